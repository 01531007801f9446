package org.laptop.cerebro.mesh.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.List;
import org.junit.jupiter.api.Test;

/** The model itself, without the protocol. */
class WifiTest {
    private final Simulation world = new Simulation(1);
    private final List<SimNode> nodes = world.add(3);
    private final Wifi wifi = world.wifi();

    @Test
    void aDownloadRunsAtTheRateThatItsSignalAllows() {
        wifi.link(nodes.get(0), nodes.get(1), Wifi.STRONG_DBM);
        BulkFlow flow = wifi.bulkFlow(nodes.get(0), nodes.get(1), 20);
        assertThat(megabits(flow)).isBetween(20.0, 30.0);

        wifi.link(nodes.get(0), nodes.get(1), -88);
        assertThat(megabits(flow)).isBetween(4.0, 7.0);

        wifi.fading(4);
        assertThat(megabits(flow)).isBetween(0.5, 4.0);
    }

    @Test
    void hiddenSendersCollideWhereOthersShareTheChannel() {
        wifi.link(nodes.get(0), nodes.get(1), -88).link(nodes.get(2), nodes.get(1), -88);
        BulkFlow flow = wifi.bulkFlow(nodes.get(0), nodes.get(1), 20);
        wifi.bulkFlow(nodes.get(2), nodes.get(1), 20);
        double hidden = megabits(flow);

        wifi.link(nodes.get(0), nodes.get(2), Wifi.STRONG_DBM);

        assertThat(megabits(flow)).isBetween(1.5, 3.0).isGreaterThan(1.5 * hidden);
    }

    private double megabits(BulkFlow flow) {
        long before = flow.bytes();
        world.runFor(2 * SECOND);
        return (flow.bytes() - before) * 8 / 2e6;
    }
}

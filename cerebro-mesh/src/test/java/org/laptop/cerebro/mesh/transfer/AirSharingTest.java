package org.laptop.cerebro.mesh.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.benchmark.FileBenchmarks.classroom;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.List;
import java.util.LongSummaryStatistics;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.mesh.benchmark.FileBenchmarks;
import org.laptop.cerebro.mesh.sim.BulkFlow;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** How files fill the air of a Wi-Fi channel, and share it with each other and with TCP. */
@Tag("slow")
class AirSharingTest {
    private static final int MIB = 1 << 20;
    private static final int FAR_DBM = -88;

    @ParameterizedTest
    @CsvSource({"19, 12, 0", "19, 12, 80", "40, 24, 0"})
    void aHandoutLeavesLittleAirIdleEvenIfItsRecipientsAreBusy(int recipients, int groupMegabits, int pauseMillis) {
        Simulation world = classroom(recipients, groupMegabits, 1);
        world.wifi().fading(2);
        world.meet().runFor(15 * SECOND);
        world.nodes()
                .subList(1, recipients + 1)
                .forEach(node -> node.antenna(Simulation.MESH).readWithPauses(pauseMillis * MILLISECOND));
        FileBenchmarks.Result result = FileBenchmarks.toAll(world, 4 * MIB);

        assertThat(result.time()).isLessThan(result.air() * 13 / 10);
        assertThat(result.bytes()).isLessThan(1.2);
    }

    @Test
    void aSleepingRecipientDelaysTheStartOnlyBriefly() {
        Simulation world = classroom(4, 12, 1);
        world.meet().runFor(15 * SECOND);
        world.nodes().get(4).sleep(4 * SECOND, false);
        Delivery delivery = Delivery.toAll(world, 10_000);

        assertThat(delivery.completeAt(world.nodes().get(1))).isLessThan(SECOND / 2);
        delivery.complete();
    }

    @Seeded(4)
    void aFarRecipientTakesOnlyItsShareOfTheAir(long seed) {
        Simulation world = roomWithOneFar(seed);
        List<SimNode> nodes = world.nodes();
        long alone =
                Delivery.to(world, nodes.get(0), nodes.subList(1, 4), 2 * MIB).complete();
        Delivery.toAll(world, MIB).complete();
        Delivery delivery = Delivery.toAll(world, 2 * MIB);

        assertThat(nodes.subList(1, 4))
                .allSatisfy(near -> assertThat(delivery.completeAt(near)).isLessThan(alone * 3 / 2));
        delivery.complete();
    }

    @Test
    void aFileOnASlowLinkTakesOnlyItsShareFromAnotherFile() {
        Simulation world = new Simulation(1);
        List<SimNode> nodes = world.add(3);
        world.wifi().room(nodes.subList(0, 2)).link(nodes.get(0), nodes.get(2), FAR_DBM);
        world.meet().runFor(15 * SECOND);
        long alone =
                Delivery.to(world, nodes.get(0), nodes.subList(1, 2), 4 * MIB).complete();
        Delivery.to(world, nodes.get(0), nodes.subList(2, 3), 8 * MIB);
        world.runFor(3 * SECOND);

        assertThat(Delivery.to(world, nodes.get(0), nodes.subList(1, 2), 4 * MIB)
                        .complete())
                .isBetween(alone * 3 / 2, alone * 3);
    }

    @ParameterizedTest
    @CsvSource({"0, 100", "0, 500", "2, 500"})
    void aFileGetsItsShareBesideTcpThatFillsAQueue(int tcpSender, int tcpWindow) {
        Simulation world = classroom(3, 12, 1);
        world.meet().runFor(15 * SECOND);
        List<SimNode> nodes = world.nodes();
        BulkFlow tcp = world.wifi().bulkFlow(nodes.get(tcpSender), nodes.get(3), tcpWindow);
        world.runFor(3 * SECOND);
        long tcpBefore = tcp.bytes();
        Delivery.to(world, nodes.get(0), nodes.subList(1, 2), 2 * MIB).complete();

        assertThat(2.0 * MIB / (tcp.bytes() - tcpBefore)).isBetween(0.25, 1.0);
    }

    @Test
    void itClaimsItsShareWhenTcpStartsMidwayAndEmptiesTheQueueWhenTcpEnds() {
        Simulation world = classroom(2, 12, 1);
        world.meet().runFor(15 * SECOND);
        List<SimNode> nodes = world.nodes();
        SimNode sender = nodes.get(0);
        Delivery.to(world, sender, nodes.subList(1, 2), 48 * MIB);
        world.runFor(SECOND);
        assertThat(queueDelayMicros(world)).isLessThan(45 * MILLISECOND);

        BulkFlow tcp = world.wifi().bulkFlow(sender, nodes.get(2), 500);
        long before = sender.count("data_bytes_sent");
        world.runFor(8 * SECOND);
        assertThat(sender.count("data_bytes_sent") - before).isGreaterThan(tcp.bytes() / 5);

        tcp.stop();
        world.runFor(4 * SECOND);
        assertThat(queueDelayMicros(world)).isLessThan(45 * MILLISECOND);
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 6})
    void severalSendersDoNotTakeEachOtherForTcp(int senders) {
        Simulation world = classroom(2 * senders - 1, 12, 1);
        world.meet().runFor(15 * SECOND);
        List<SimNode> nodes = world.nodes();
        for (int i = 0; i < senders; i++) {
            Delivery.to(world, nodes.get(2 * i), List.of(nodes.get(2 * i + 1)), 24 * MIB / senders);
        }
        world.runFor(3 * SECOND);
        LongSummaryStatistics delays = new LongSummaryStatistics();
        for (int i = 0; i < 10; i++) {
            delays.accept(queueDelayMicros(world));
            world.runFor(300 * MILLISECOND);
        }

        assertThat(delays.getAverage()).isLessThan(60 * MILLISECOND);
    }

    /** How long a frame that the first node sent now would wait, if it had no priority. */
    private static long queueDelayMicros(Simulation world) {
        BulkFlow ping =
                world.wifi().bulkFlow(world.nodes().get(0), world.nodes().get(1), 1);
        long micros = world.await("the frame", SECOND, () -> ping.bytes() > 0);
        ping.stop();
        return micros;
    }

    private static Simulation roomWithOneFar(long seed) {
        Simulation world = classroom(4, 1, seed);
        List<SimNode> nodes = world.nodes();
        nodes.subList(0, 4).forEach(near -> world.wifi().link(near, nodes.get(4), FAR_DBM));
        world.meet().runFor(15 * SECOND);
        return world;
    }
}

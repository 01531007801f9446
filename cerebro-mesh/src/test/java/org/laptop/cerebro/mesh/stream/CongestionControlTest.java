package org.laptop.cerebro.mesh.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;

import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** What the simulated radio's deep queue cannot show: loss on a path whose RTT never rises. */
class CongestionControlTest {
    private static final int SHARE = SharedWindow.MAX_SEGMENTS;

    private final Scheduler clock = new Scheduler(0);
    private final CongestionControl control = new CongestionControl(clock);

    @Test
    void aRadiosLossDoesNotHoldTheWindowBack() {
        rounds(10, Integer.MAX_VALUE, 0.08);

        assertThat(control.window(SHARE)).isEqualTo(Limits.MAX_STREAM_WINDOW);
    }

    @Test
    void aPathThatDropsAllAboveItsRateBoundsTheWindow() {
        rounds(40, 500, 0);

        assertThat(control.window(SHARE)).isBetween(500, 600);
    }

    @Test
    void heavyLossLeavesTheInitialWindow() {
        rounds(40, Integer.MAX_VALUE, 0.5);

        assertThat(control.window(SHARE))
                .isBetween(CongestionControl.INITIAL_WINDOW, 2 * CongestionControl.INITIAL_WINDOW);
    }

    private void rounds(int count, int capacity, double loss) {
        for (int round = 0; round < count; round++) {
            int flight = control.window(SHARE);
            int acked = (int) (Math.min(flight, capacity) * (1 - loss));
            clock.advanceTo(clock.now() + 300 * MILLISECOND);
            control.rtt().update(300 * MILLISECOND);
            control.onAck(acked, flight, SHARE);
            control.onDeliveries(acked, flight - acked);
        }
    }
}

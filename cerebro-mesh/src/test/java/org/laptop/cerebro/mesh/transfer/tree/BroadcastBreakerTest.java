package org.laptop.cerebro.mesh.transfer.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.runtime.Scheduler;

class BroadcastBreakerTest {
    private static final long BURST = 10 * MILLISECOND;

    private final Scheduler clock = new Scheduler(0);
    private final BroadcastBreaker breaker = new BroadcastBreaker(clock);

    @Test
    void heldBroadcastsTripItAndAreTriedAgainEverMoreRarely() {
        deliver(true, 2, 300 * MILLISECOND);
        assertThat(breaker.penalty()).isEqualTo(30);
        pass(3 * SECOND);
        assertThat(breaker.penalty()).isEqualTo(1);

        deliver(true, 2, 300 * MILLISECOND);
        pass(3 * SECOND);
        assertThat(breaker.penalty()).isEqualTo(30);
        pass(3 * SECOND);
        assertThat(breaker.penalty()).isEqualTo(1);
    }

    @Test
    void aDelayThatSlowsUnicastTooIsNoPenalty() {
        deliver(true, 6, 100 * MILLISECOND);
        deliver(false, 3, 80 * MILLISECOND);
        assertThat(breaker.penalty()).isEqualTo(1);
    }

    @Test
    void oneOutageDoesNotTripIt() {
        deliver(true, 1, MINUTE);
        deliver(true, 30, BURST);
        assertThat(breaker.penalty()).isEqualTo(1);
    }

    private void deliver(boolean broadcast, int bursts, long rttMicros) {
        for (int i = 0; i < bursts; i++) {
            long sentMicros = clock.now();
            pass(rttMicros);
            breaker.onAck(broadcast, sentMicros, BURST);
        }
    }

    private void pass(long micros) {
        clock.advanceTo(clock.now() + micros);
    }
}

package org.laptop.cerebro.mesh.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** The two ends of one direction of a circuit, joined without delay. */
class CreditTest {
    private final Scheduler clock = new Scheduler(0);
    private final MemoryQuota quota = new MemoryQuota(Limits.ALL_CIRCUIT_GROWTH_BYTES);

    private final class Direction {
        final SendCredit sender = new SendCredit(clock, this::deliver);
        final ReceiveCredit receiver = new ReceiveCredit(quota, this::deliver);

        /** Sends until the credit runs out, and returns how many bytes that was. */
        int fill() {
            int bytes = 0;
            while (sender.tryTake(TunnelMessage.MAX_DATA_BYTES)) {
                receiver.onData(TunnelMessage.MAX_DATA_BYTES);
                bytes += TunnelMessage.MAX_DATA_BYTES;
            }
            return bytes;
        }

        int fillAndDrain() {
            int bytes = fill();
            while (!receiver.isAllConsumed()) {
                receiver.onConsumed(true);
            }
            return bytes;
        }

        Direction grown() {
            IntStream.range(0, 5).forEach(round -> fillAndDrain());
            return this;
        }

        private void deliver(int kind, int bytes) {
            Decoder body = new Decoder(new Encoder().varint(bytes).done());
            switch (kind) {
                case TunnelMessage.CREDIT -> sender.onCredit(body);
                case TunnelMessage.WINDOW_GRANT -> sender.onGrant(body);
                case TunnelMessage.WINDOW_REQUEST -> receiver.onRequest();
                default -> receiver.onRelease(body);
            }
        }
    }

    @Test
    void aReaderThatKeepsUpGetsTheLargestWindow() {
        Direction direction = new Direction();

        assertThat(IntStream.range(0, 5).map(round -> direction.fillAndDrain() >> 10))
                .containsExactly(128, 512, 2048, 4096, 4096);
    }

    @Test
    void aSlowReaderKeepsItsFirstWindow() {
        Direction direction = new Direction();

        for (int read = 0; read < 1000; read++) {
            direction.fill();
            direction.receiver.onConsumed(true);
        }

        assertThat(quota.free()).isEqualTo(Limits.ALL_CIRCUIT_GROWTH_BYTES);
    }

    @Test
    void allWindowsTogetherStayInTheBudgetAndClosingReturnsIt() {
        List<Direction> all = IntStream.range(0, 40)
                .mapToObj(count -> new Direction().grown())
                .toList();

        assertThat(all.stream().mapToInt(Direction::fill).sum())
                .isLessThanOrEqualTo(Limits.ALL_CIRCUIT_GROWTH_BYTES + 40 * Limits.CIRCUIT_WINDOW_BYTES);
        all.forEach(direction -> direction.receiver.close());
        assertThat(quota.free()).isEqualTo(Limits.ALL_CIRCUIT_GROWTH_BYTES);
    }

    @Test
    void anIdleCircuitGivesItsGrowthBackAndCanGrowAgain() {
        Direction direction = new Direction().grown();

        clock.advanceTo(10 * SECOND);
        clock.runDue();

        assertThat(quota.free()).isEqualTo(Limits.ALL_CIRCUIT_GROWTH_BYTES);
        assertThat(direction.fillAndDrain()).isEqualTo(Limits.CIRCUIT_WINDOW_BYTES);
        assertThat(direction.grown().fill()).isEqualTo(Limits.MAX_CIRCUIT_WINDOW_BYTES);
    }
}

package org.laptop.cerebro.mesh.transfer.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.runtime.Scheduler;

class CongestionWindowTest {
    private static final long RTT = 10 * MILLISECOND;
    private static final long FRAME = 10;

    private final Scheduler clock = new Scheduler(0);
    private final CongestionWindow window = new CongestionWindow(clock);

    @Test
    void aFullWindowOpensAsFarAsTheLargestAck() {
        assertThat(fill()).containsExactly(4L, 8L, 12L);
        assertThat(window.hasRoom()).isFalse();

        window.onAck(8);
        window.onAck(4);

        assertThat(window.inFlight()).isEqualTo(4);
        assertThat(window.hasRoom()).isTrue();
    }

    @Test
    void slowStartAddsABurstForEachAckUpToTheMaximum() {
        ackFullWindow(RTT);
        assertThat(window.cwnd()).isEqualTo(16);
        ackFullWindow(RTT);
        assertThat(window.cwnd()).isEqualTo(21);

        growToMaximum();

        assertThat(window.cwnd()).isEqualTo(1024);
        assertThat(window.burst(FRAME)).isEqualTo(32);
    }

    @Test
    void aWindowThatIsNotFilledDoesNotGrow() {
        for (int i = 0; i < 100; i++) {
            long sequence = window.onSend(FRAME);
            clock.advanceTo(clock.now() + RTT);
            window.onAck(sequence);
        }
        assertThat(window.cwnd()).isEqualTo(12);
    }

    @Test
    void aStandingQueueShrinksItAndEndsSlowStart() {
        for (int i = 0; i < 5; i++) {
            ackFullWindow(RTT);
        }
        assertThat(changeAfterAck(RTT + 25 * MILLISECOND)).isEqualTo(16);
        assertThat(changeAfterAck(RTT + 40 * MILLISECOND)).as("one late ACK").isZero();
        ackFullWindow(RTT + 40 * MILLISECOND);
        assertThat(changeAfterAck(RTT + 40 * MILLISECOND)).isNegative();
        assertThat(changeAfterAck(RTT)).isBetween(1, 2);
    }

    @Test
    void anAckThatWasOvertakenChangesNothing() {
        growToMaximum();
        List<Long> ends = fill();
        clock.advanceTo(clock.now() + RTT);
        window.onAck(ends.get(1));
        clock.advanceTo(clock.now() + SECOND);
        window.onAck(ends.get(0));

        assertThat(window.cwnd()).isEqualTo(1024);
    }

    @Test
    void lateAcksAllowALongerQueueUntilTheyArePromptAgain() {
        ackFullWindow(RTT);
        for (int i = 0; i < 40; i++) {
            List<Long> ends = fill();
            clock.advanceTo(clock.now() + RTT + 40 * MILLISECOND);
            window.onAck(ends.get(ends.size() - 1));
            clock.advanceTo(clock.now() + 60 * MILLISECOND);
            window.onAck(ends.get(0));
        }
        assertThat(window.areAcksLate()).isTrue();
        assertThat(window.cwnd()).isGreaterThan(60);

        for (int i = 0; i < 80; i++) {
            ackFullWindow(RTT + 40 * MILLISECOND);
        }
        assertThat(window.cwnd()).isEqualTo(12);
    }

    @Test
    void unevenAcksAreLateOnlyIfTheyAreReadTogether() {
        for (int i = 0; i < 40; i++) {
            ackFullWindow(i % 2 == 0 ? RTT : RTT + 45 * MILLISECOND);
        }
        assertThat(window.areAcksLate()).isFalse();

        for (int i = 0; i < 40; i++) {
            ackFullWindow(RTT);
            List<Long> ends = fill();
            clock.advanceTo(clock.now() + RTT + 45 * MILLISECOND);
            ends.forEach(window::onAck);
        }
        assertThat(window.areAcksLate()).isTrue();
    }

    @Test
    void manyAcksForFewFramesShrinkItNoMoreThanOneWould() {
        growToMaximum();
        List<Long> ends = fill();
        clock.advanceTo(clock.now() + 2 * RTT);

        for (long frame = ends.get(0) - 31; frame <= ends.get(0); frame++) {
            window.onAck(frame);
        }

        assertThat(window.cwnd()).isEqualTo(1024 - 8);
    }

    @Test
    void slowFramesGoInShortBurstsAndFillOnlyPartOfALargeWindow() {
        growToMaximum();
        long slow = 10 * MILLISECOND;
        while (window.hasRoom()) {
            window.onSend(slow);
        }

        assertThat(window.burst(slow)).isEqualTo(4);
        assertThat(window.inFlight()).isEqualTo(14);
    }

    @Test
    void onAFastLinkNinetyQueuedFramesShrinkItLongBeforeTheDelayWould() {
        growToMaximum();

        // 1,024 * 0.9 / 10.9 is 85 frames, and 1,024 * 1 / 11 is 93.
        assertThat(changeAfterAck(RTT + 900)).isZero();
        assertThat(changeAfterAck(RTT + 1000)).isEqualTo(-8);
    }

    @Test
    void aStandingQueueShrinksItNoFurtherThanTheMinimum() {
        growToMaximum();
        for (int i = 0; i < 200; i++) {
            ackFullWindow(RTT + 30 * MILLISECOND);
        }
        assertThat(window.cwnd()).isEqualTo(12);
    }

    @Test
    void oneTimeoutCostsATenthAndFurtherOnesHalveIt() {
        growToMaximum();
        fill();

        window.onTimeout();
        assertThat(window.inFlight()).isZero();
        assertThat(window.cwnd()).isEqualTo(921);
        window.onTimeout();
        assertThat(window.cwnd()).isEqualTo(460);
    }

    @Test
    void theRtoDoublesOnEverySecondTimeoutUntilAnAck() {
        List<Long> rtoMillis = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            rtoMillis.add(window.rtoMicros() / MILLISECOND);
            window.onTimeout();
        }
        assertThat(rtoMillis).containsExactly(180L, 180L, 360L, 360L, 720L, 720L, 1440L, 1440L, 2000L, 2000L);
        assertThat(window.cwnd()).isEqualTo(12);

        // The smoothed RTT moves a quarter of the way from its initial 60 ms.
        ackFullWindow(20 * MILLISECOND);
        assertThat(window.rtoMicros()).isEqualTo((60 + 2 * 50) * MILLISECOND);
    }

    @Test
    void sequenceNumbersExpandAcrossTheWrapButOnlyForRecentFrames() {
        assertThat(window.expand(0)).isEqualTo(-1);
        for (int i = 0; i < 0x10005; i++) {
            window.onSend(FRAME);
        }
        assertThat(window.expand(5)).isEqualTo(0x10005);
        assertThat(window.expand(0xFFFF)).isEqualTo(0xFFFF);
        assertThat(window.expand(6)).as("a frame not yet sent").isEqualTo(-1);
        assertThat(window.expand(0x8000)).as("a forgotten frame").isEqualTo(-1);
    }

    /** Sends bursts while there is room, and returns the last sequence number of each. */
    private List<Long> fill() {
        List<Long> ends = new ArrayList<>();
        while (window.hasRoom()) {
            for (int i = 1; i < window.burst(FRAME); i++) {
                window.onSend(FRAME);
            }
            ends.add(window.onSend(FRAME));
        }
        return ends;
    }

    private void ackFullWindow(long rttMicros) {
        List<Long> ends = fill();
        clock.advanceTo(clock.now() + rttMicros);
        window.onAck(ends.get(ends.size() - 1));
    }

    private int changeAfterAck(long rttMicros) {
        int before = window.cwnd();
        ackFullWindow(rttMicros);
        return window.cwnd() - before;
    }

    private void growToMaximum() {
        for (int i = 0; i < 50; i++) {
            ackFullWindow(RTT);
        }
    }
}

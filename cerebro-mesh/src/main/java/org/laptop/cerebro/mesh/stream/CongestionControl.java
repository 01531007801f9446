package org.laptop.cerebro.mesh.stream;

import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Delay-based congestion control for one receiver, after FAST TCP (Wei, Jin, Low and Hegde, 2006): the window moves
 * towards the bandwidth-delay product (BDP) plus alpha, the segments that may stand in queues. Sizes are in segments.
 *
 * <p>Unlike in FAST, alpha grows with the square root of the rate. So the queue is short on a slow radio, is longer than
 * the jitter on a fast one, and flows through one queue still settle on equal rates. Beside a competitor that fills the
 * queue anyway, alpha is the flow's whole share. Where no reason is given, a value was tuned.
 */
final class CongestionControl {
    static final int INITIAL_WINDOW = 32;

    /** Gives a queue of 7 segments, or 65 ms, at 1 Mbit/s, and of 32, or 15 ms, at 20 Mbit/s. */
    private static final double ALPHA_PER_ROOT_OF_RATE = 0.7;

    private static final int MIN_ALPHA = 4;

    /** FAST's gamma: the part of the way to its target that the window grows in one round trip. */
    private static final double GAIN = 0.5;

    /** After so many round trips with a nearly empty queue, the window grows by a quarter in each. */
    private static final int ROUNDS_BEFORE_FAST_GROWTH = 3;

    private static final double FAST_GROWTH = 0.25;

    // The window grows only while it is used: up to these multiples of what was in flight a round trip ago.
    private static final double MAX_SLOW_START_LEAD = 3;
    private static final double MAX_LEAD = 1.5;

    /** A radio loses this much with no congestion. More is taken for the overflow of a queue shorter than alpha. */
    private static final double TOLERATED_LOSS = 0.1;

    private static final int MIN_LOSS_SAMPLE = 128;
    private static final double SLOW_START_PACING_GAIN = 1.25;

    /** The pacer wakes at most once in this time. It also makes up for a timer that is late by a few of them. */
    private static final long PACING_QUANTUM_MICROS = Micros.MILLISECOND;

    private static final int LATE_QUANTA = 4;

    private final Scheduler clock;
    private final PathRtt rtt;
    private final RttProbe probe;
    private double cwnd = INITIAL_WINDOW;
    private double alpha = INITIAL_WINDOW;
    private double bdp;
    private boolean slowStart = true;
    private long ackedWithoutQueue;
    private int recentlyAcked;
    private int recentlyLost;
    private double nextSendAtMicros = Micros.LONG_AGO;

    CongestionControl(Scheduler clock) {
        this.clock = clock;
        this.rtt = new PathRtt(clock);
        this.probe = new RttProbe(clock, rtt);
    }

    PathRtt rtt() {
        return rtt;
    }

    /** {@code maxQueued} is this flow's share of the node's queue. A reduced one holds at once, before any ACK. */
    int window(int maxQueued) {
        double window = maxQueued < INITIAL_WINDOW ? Math.min(cwnd, bdp + maxQueued) : cwnd;
        return Math.min((int) window, probe.window());
    }

    /** How often an ACK is needed. With fewer, the bursts that they release would be longer than alpha. */
    int segmentsPerAck() {
        return (int) Math.ceil(alpha / 2) + 1;
    }

    /** Zero if a segment may go now. A flight no larger than the initial window is never delayed. */
    long pacingDelayMicros(int inFlight) {
        long delayMicros = (long) nextSendAtMicros - clock.now();
        return inFlight < INITIAL_WINDOW || delayMicros <= 0 ? 0 : Math.max(delayMicros, PACING_QUANTUM_MICROS);
    }

    void onSend(int inFlight) {
        if (inFlight >= INITIAL_WINDOW && pacingDelayMicros(inFlight) == 0) {
            double intervalMicros = rtt.minMicros() / (cwnd * (slowStart ? SLOW_START_PACING_GAIN : 1));
            double earliestMicros = (double) (clock.now() - LATE_QUANTA * PACING_QUANTUM_MICROS);
            nextSendAtMicros = Math.max(nextSendAtMicros, earliestMicros) + intervalMicros;
        }
    }

    /**
     * Call after the ACK's RTT sample has been taken.
     *
     * @param flight the segments that were in flight when the newest one that it acknowledges was sent
     */
    void onAck(int acked, int flight, int maxQueued) {
        double rttMicros = (double) rtt.currentMicros();
        double rate = cwnd * Micros.SECOND / rttMicros;
        double wanted = probe.hasCompetitor() ? maxQueued : ALPHA_PER_ROOT_OF_RATE * Math.sqrt(rate);
        alpha = Math.min(maxQueued, Math.max(MIN_ALPHA, wanted));
        if (probe.isRunning()) {
            probe.onSample(flight);
            ackedWithoutQueue = 0;
            return;
        }
        bdp = flight * (rtt.minMicros() / rttMicros);
        double queued = flight - bdp;
        // The initial window leaves in one burst. It fits the path if it queued for less than a round trip.
        boolean initialBurst = slowStart && flight <= INITIAL_WINDOW && queued < bdp;
        if (queued > alpha && !initialBurst) {
            shrink(acked);
        } else {
            grow(acked, flight, queued);
        }
        probe.startIfDue(!slowStart && queued > alpha / 2, bdp);
    }

    /** Loss alone never takes the window below the initial one, as a lossy route needs that much to keep ACKs coming. */
    void onDeliveries(int acked, int lost) {
        recentlyAcked += acked;
        recentlyLost += lost;
        if (recentlyAcked + recentlyLost < Math.max(MIN_LOSS_SAMPLE, cwnd)) {
            return;
        }
        double delivered = (double) recentlyAcked / (recentlyAcked + recentlyLost);
        if (delivered < 1 - TOLERATED_LOSS && cwnd > INITIAL_WINDOW) {
            cwnd = Math.max(INITIAL_WINDOW, cwnd * delivered / (1 - TOLERATED_LOSS));
            slowStart = false;
            ackedWithoutQueue = 0;
        }
        recentlyAcked = 0;
        recentlyLost = 0;
    }

    private void shrink(int acked) {
        double excess = Math.max(0, cwnd - (bdp + alpha));
        cwnd -= excess * (slowStart ? 1 : Math.min(1, acked / cwnd));
        slowStart = false;
        ackedWithoutQueue = 0;
        // What this queue dropped is answered for.
        recentlyLost = 0;
    }

    private void grow(int acked, int flight, double queued) {
        ackedWithoutQueue = queued < alpha / 2 ? ackedWithoutQueue + acked : 0;
        double perSegment = Math.min(1, GAIN * (alpha - queued) / cwnd);
        if (slowStart) {
            perSegment = 1;
        } else if (ackedWithoutQueue > ROUNDS_BEFORE_FAST_GROWTH * cwnd) {
            perSegment = Math.max(perSegment, FAST_GROWTH);
        }
        double used = flight * (slowStart ? MAX_SLOW_START_LEAD : MAX_LEAD) + segmentsPerAck();
        double limit = Math.min(Limits.MAX_STREAM_WINDOW, used);
        cwnd = Math.max(cwnd, Math.min(limit, cwnd + acked * perSegment));
    }
}

package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.RttEstimator;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Delay-based congestion control for all files on one medium, after TCP Vegas (Brakmo and Peterson, 1995). Loss says
 * nothing about a radio's load, so the window shrinks when the RTT shows a queue, which keeps chat and beacons prompt.
 * As in Copa, the queue is judged by the least of the recent RTTs, since one late ACK shows only a busy receiver.
 */
final class CongestionWindow {
    // Sizes are in frames. The values are tuned, except where a reason is given.
    private static final int MIN_CWND = 12;
    private static final int MAX_CWND = 1024;
    private static final int MIN_BURSTS_PER_WINDOW = 3;
    private static final int MIN_BURST = MIN_CWND / MIN_BURSTS_PER_WINDOW;
    private static final int MAX_BURST = 32;
    private static final double DECREASE_DIVISOR = 4;
    private static final double INCREASE_DIVISOR = 12;
    private static final long MAX_QUEUEING_DELAY_MICROS = 25 * Micros.MILLISECOND;
    private static final long STANDING_RTT_PERIOD_MICROS = 50 * Micros.MILLISECOND;
    private static final long MIN_RTO_MICROS = 60 * Micros.MILLISECOND;
    private static final long MAX_RTO_MICROS = 2 * Micros.SECOND;
    private static final int TIMEOUTS_PER_DOUBLING = 2;
    private static final int MAX_RTO_DOUBLINGS = 4;
    private static final int RTT_INVERSE_ALPHA = 4;
    static final long MAX_BURST_MICROS = 16 * Micros.MILLISECOND;

    // ACKs are late when the hosts at either end delay them by this much on average. The queue must then outlast the
    // pauses of busy hosts, so it may be longer by a multiple of the excess. That also lets them read in batches.
    private static final long LATE_ACK_MICROS = 10 * Micros.MILLISECOND;
    private static final int DELAY_PER_LATENESS = 4;
    private static final long MAX_LATE_QUEUEING_DELAY_MICROS = 125 * Micros.MILLISECOND;
    private static final int LATENESS_INVERSE_ALPHA = 16;
    private static final double LATE_INCREASE_DIVISOR = 2;

    /** A window that suited fast frames must not fill with slow ones, when the method or the receiver changes. */
    private static final long MAX_IN_FLIGHT_MICROS = 120 * Micros.MILLISECOND;

    /** Half of the 1,000 frames that Linux queues for an interface. */
    private static final int MAX_COMPETING_CWND = 500;

    /** One timeout may be just a lost ACK, so it costs little. Further ones in a row halve the window. */
    private static final double FIRST_TIMEOUT_FACTOR = 0.9;

    /** What a default socket buffer holds. On a fast link it overflows long before the delay limit is reached. */
    private static final int MAX_QUEUED_FRAMES = 90;

    private static final long NONE = -1;

    private final Scheduler clock;
    private final RttEstimator rtt;
    private final CrossTraffic crossTraffic;
    private final long[] sentMicros = new long[4 * MAX_CWND];

    /** For each frame, the air time of all frames up to and including it. */
    private final long[] totalAirMicros = new long[sentMicros.length];

    private long sequence;

    /** An ACK from any child is taken to show that every earlier frame has left the queue. */
    private long largestAcked;

    /** Frames up to this one are acknowledged, or counted as lost. */
    private long largestSettled;

    /** The first frame after a drain, until its ACK. The very first frame is one too. */
    private long firstAfterDrain = 1;

    private long periodStartMicros = Micros.LONG_AGO;
    private long periodMinRttMicros = Long.MAX_VALUE;
    private long previousMinRttMicros = Long.MAX_VALUE;
    private long latenessMicros;
    private long lastAckMicros = Micros.LONG_AGO;
    private long lastSampleMicros;
    private double cwnd = MIN_CWND;
    private boolean slowStart = true;
    private boolean draining;
    private int timeouts;

    CongestionWindow(Scheduler clock) {
        this.clock = clock;
        this.rtt = RttEstimator.startingAt(clock, MIN_RTO_MICROS, RTT_INVERSE_ALPHA);
        this.crossTraffic = new CrossTraffic(clock);
    }

    /** How many frames of that air time to send at once. The last of them requests an ACK. */
    int burst(long frameMicros) {
        return draining ? MIN_BURST : (int) Math.min(burst(), Math.max(MIN_BURST, MAX_BURST_MICROS / frameMicros));
    }

    int cwnd() {
        return (int) cwnd;
    }

    int inFlight() {
        return (int) (sequence - largestSettled);
    }

    boolean hasRoom() {
        if (draining) {
            return inFlight() == 0;
        }
        long maxMicros = MAX_IN_FLIGHT_MICROS + 2 * crossTraffic.delayMicros();
        return inFlight() + burst() <= cwnd
                && (inFlight() + MIN_BURST <= MIN_CWND || airBetween(largestSettled, sequence) < maxMicros);
    }

    /** Returns the frame's sequence number. */
    long onSend(long airMicros) {
        if (draining && inFlight() == 0) {
            draining = false;
            firstAfterDrain = sequence + 1;
        }
        long total = totalAirMicros[slot(sequence)] + airMicros;
        sequence++;
        sentMicros[slot(sequence)] = clock.now();
        totalAirMicros[slot(sequence)] = total;
        return sequence;
    }

    /** The full sequence number for its low 16 bits, or -1 if that frame is too old to be remembered. */
    long expand(int truncated) {
        long age = (sequence - truncated) & 0xFFFF;
        return age < Math.min(sentMicros.length, sequence) ? sequence - age : -1;
    }

    void onAck(long frame) {
        long sampleMicros = clock.since(sentMicros[slot(frame)]);
        rtt.update(sampleMicros);
        timeouts = 0;
        boolean overtaken = frame <= largestAcked;
        updateLateness(sampleMicros, overtaken);
        if (overtaken) {
            return;
        }
        if (firstAfterDrain != NONE && frame >= firstAfterDrain) {
            crossTraffic.onDrainedRtt(sampleMicros - airBetween(firstAfterDrain - 1, frame));
        }
        // An earlier frame's ACK shows that a timeout ended the drain too soon, so its RTT would be of our own queue.
        firstAfterDrain = NONE;
        crossTraffic.onRtt(sampleMicros);
        long standingMicros = standingRtt(sampleMicros);
        long inFlightMicros = airBetween(largestAcked, sequence);
        double frameMicros = Math.max(1, (double) inFlightMicros / (sequence - largestAcked));
        double competingCwnd = Math.min(MAX_COMPETING_CWND, crossTraffic.shareMicros(standingMicros) / frameMicros);
        adjust(Math.min(burst(), frame - largestAcked), sampleMicros, standingMicros, competingCwnd);
        largestAcked = frame;
        largestSettled = Math.max(largestSettled, frame);
        if (!draining && firstAfterDrain == NONE && crossTraffic.needsDrain(standingMicros, inFlightMicros)) {
            draining = true;
            // The whole window is sent at once afterwards.
            slowStart |= cwnd > MAX_QUEUED_FRAMES;
            cwnd = Math.min(cwnd, MAX_QUEUED_FRAMES);
        }
    }

    /** Whether ACKs take much longer on average than the queue explains, because hosts are busy. */
    boolean areAcksLate() {
        return latenessMicros > LATE_ACK_MICROS;
    }

    long smoothedRttMicros() {
        return rtt.smoothed();
    }

    long rtoMicros() {
        return Backoff.doubling(MIN_RTO_MICROS + 2 * rtt.smoothed(), MAX_RTO_MICROS)
                .delay(Math.min(MAX_RTO_DOUBLINGS, timeouts / TIMEOUTS_PER_DOUBLING));
    }

    /** For frames of unknown air time, of which the window found so far might queue up seconds. */
    void restart() {
        cwnd = MIN_CWND;
        slowStart = true;
    }

    /** Counts everything in flight as lost. */
    void onTimeout() {
        largestSettled = sequence;
        cwnd = Math.max(MIN_CWND, cwnd * (timeouts++ == 0 ? FIRST_TIMEOUT_FACTOR : 0.5));
    }

    /**
     * An ACK that another has overtaken waited in its sender, and one that is read together with the next waited here.
     * Other variation is not counted: it may come from a contended channel, which a longer queue would make worse.
     */
    private void updateLateness(long sampleMicros, boolean overtaken) {
        long heldMicros = overtaken ? sampleMicros : clock.now() == lastAckMicros ? lastSampleMicros : 0;
        long lateMicros = heldMicros - Math.min(periodMinRttMicros, previousMinRttMicros);
        lateMicros = Math.max(0, Math.min(MAX_LATE_QUEUEING_DELAY_MICROS, lateMicros));
        latenessMicros += (lateMicros - latenessMicros) / LATENESS_INVERSE_ALPHA;
        lastAckMicros = clock.now();
        lastSampleMicros = sampleMicros;
    }

    /** Steps go by the frames acknowledged, as a whole class answers one tail loss probe. */
    private void adjust(long acked, long sampleMicros, long standingMicros, double competingCwnd) {
        boolean cwndLimited = !draining && inFlight() + 2 * burst() > cwnd;
        long queueMicros = sampleMicros - rtt.min();
        long maxQueueMicros = Math.min(
                MAX_LATE_QUEUEING_DELAY_MICROS,
                MAX_QUEUEING_DELAY_MICROS + DELAY_PER_LATENESS * Math.max(0, latenessMicros - LATE_ACK_MICROS));
        // Vegas's estimate of the frames in the queue is cwnd * (RTT - minimum RTT) / RTT.
        boolean overflows = cwnd * queueMicros > (double) MAX_QUEUED_FRAMES * sampleMicros;
        if (cwnd < competingCwnd) {
            cwnd = cwndLimited ? Math.min(competingCwnd, 2 * cwnd) : cwnd;
        } else if (overflows || standingMicros - rtt.min() > maxQueueMicros) {
            slowStart = false;
            cwnd = Math.max(Math.max(MIN_CWND, competingCwnd), cwnd - acked / DECREASE_DIVISOR);
        } else if (cwndLimited && queueMicros <= maxQueueMicros) {
            double divisor =
                    areAcksLate() && 2 * queueMicros < maxQueueMicros ? LATE_INCREASE_DIVISOR : INCREASE_DIVISOR;
            cwnd = Math.min(MAX_CWND, cwnd + acked / (slowStart ? 1 : divisor));
        }
    }

    /** The least RTT of this period and the one before. */
    private long standingRtt(long sampleMicros) {
        if (clock.since(periodStartMicros) >= STANDING_RTT_PERIOD_MICROS) {
            periodStartMicros = clock.now();
            previousMinRttMicros = periodMinRttMicros;
            periodMinRttMicros = sampleMicros;
        }
        periodMinRttMicros = Math.min(periodMinRttMicros, sampleMicros);
        return Math.min(periodMinRttMicros, previousMinRttMicros);
    }

    private int burst() {
        return (int) Math.min(MAX_BURST, cwnd / MIN_BURSTS_PER_WINDOW);
    }

    /** Of the frames after the first, up to and including the last. Forgotten frames are left out. */
    private long airBetween(long first, long last) {
        long remembered = Math.max(first, sequence - sentMicros.length + 1);
        return totalAirMicros[slot(last)] - totalAirMicros[slot(remembered)];
    }

    private int slot(long frame) {
        return (int) (frame % sentMicros.length);
    }
}

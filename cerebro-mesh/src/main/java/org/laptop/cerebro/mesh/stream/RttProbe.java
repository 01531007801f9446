package org.laptop.cerebro.mesh.stream;

import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Drains a flow's queue for a moment, as BBR's ProbeRTT does. Flows that started behind that queue then see the true
 * minimum RTT. And if the delay stays, it is a competitor's, such as TCP's, and giving way would only starve this flow.
 * The values are tuned.
 */
final class RttProbe {
    /** Probes start at multiples of this, so that all flows of a node drain together. */
    private static final long INTERVAL_MICROS = 5 * Micros.SECOND;

    // A flow also joins what looks like another node's probe, since only a common one empties a shared queue.
    private static final double DRAINING_SHARE = 0.85;
    private static final long MIN_DRAINED_MICROS = 15 * Micros.MILLISECOND;
    private static final long MIN_GAP_TO_JOIN_MICROS = 3500 * Micros.MILLISECOND;

    /** On a longer path, a probe that chance has started costs too much. */
    private static final long MAX_RTT_TO_JOIN_MICROS = 250 * Micros.MILLISECOND;

    /** So a probe that was joined replaces the next scheduled one. */
    private static final long MIN_GAP_MICROS = 4500 * Micros.MILLISECOND;

    private static final long MIN_DURATION_MICROS = 150 * Micros.MILLISECOND;
    private static final long MAX_QUEUE_MICROS = 500 * Micros.MILLISECOND;
    private static final int MAX_DURATION_RTTS = 3;
    private static final int MIN_WINDOW = 2;

    /** A BDP below this may be mostly queue, if the flow started behind others. So one probe empties the whole path. */
    private static final int MAX_DOUBTFUL_BDP = 128;

    // A competitor holds at least this much delay, and this share of the queue.
    private static final long MIN_FOREIGN_DELAY_MICROS = 30 * Micros.MILLISECOND;
    private static final double MIN_FOREIGN_SHARE = 0.8;

    private final Scheduler clock;
    private final PathRtt rtt;
    private long interval;
    private long startMicros = Micros.LONG_AGO;
    private long earliestEndMicros;
    private long endMicros = Micros.LONG_AGO;
    private long rttBeforeMicros;
    private int window;
    private boolean hadQueue;
    private boolean wasEmptied;
    private boolean hasCompetitor;

    RttProbe(Scheduler clock, PathRtt rtt) {
        this.clock = clock;
        this.rtt = rtt;
    }

    boolean isRunning() {
        return clock.now() < endMicros;
    }

    int window() {
        return isRunning() ? window : Integer.MAX_VALUE;
    }

    boolean hasCompetitor() {
        return hasCompetitor;
    }

    void startIfDue(boolean hasQueue, double bdp) {
        long present = Math.floorDiv(clock.now(), INTERVAL_MICROS);
        boolean scheduled = present != interval;
        boolean due = scheduled
                ? hasQueue && clock.since(startMicros) > MIN_GAP_MICROS
                : hadQueue && isQueueDraining() && clock.since(startMicros) > MIN_GAP_TO_JOIN_MICROS;
        interval = present;
        hadQueue = hasQueue;
        hasCompetitor &= hasQueue || !scheduled;
        if (due) {
            startMicros = clock.now();
            window = !wasEmptied && bdp < MAX_DOUBTFUL_BDP ? MIN_WINDOW : (int) Math.max(MIN_WINDOW, bdp / 2);
            wasEmptied |= window == MIN_WINDOW;
            rttBeforeMicros = rtt.currentMicros();
            // Long enough for the other flows to notice, and then to drain.
            long queueMicros = Math.min(MAX_QUEUE_MICROS, rttBeforeMicros - rtt.minMicros());
            earliestEndMicros = clock.now() + MIN_DURATION_MICROS + 2 * queueMicros;
            endMicros = earliestEndMicros + MAX_DURATION_RTTS * rtt.smoothedMicros();
        }
    }

    /** Call while it runs, after each sample. {@code flight} is what was in flight when that segment was sent. */
    void onSample(int flight) {
        if (flight <= window) {
            endMicros = earliestEndMicros;
            long foreignMicros = rtt.currentMicros() - rtt.minMicros();
            hasCompetitor = foreignMicros > MIN_FOREIGN_DELAY_MICROS
                    && foreignMicros > MIN_FOREIGN_SHARE * (rttBeforeMicros - rtt.minMicros());
        }
    }

    private boolean isQueueDraining() {
        return rtt.minMicros() < MAX_RTT_TO_JOIN_MICROS
                && rtt.currentMicros() - rtt.minMicros() < DRAINING_SHARE * (rtt.smoothedMicros() - rtt.minMicros())
                && rtt.smoothedMicros() - rtt.currentMicros() > MIN_DRAINED_MICROS;
    }
}

package org.laptop.cerebro.mesh.stream;

import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.RttEstimator;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** The round-trip time to one receiver: its minimum, which has no queue in it, its current value and its mean. */
final class PathRtt {
    /** A longer sample more likely shows a lost ACK than a slow path, and must not slow the polls down. */
    private static final long MAX_SMOOTHED_SAMPLE_MICROS = 2 * Micros.SECOND;

    /** The minimum is that of the last one or two such periods, as a path can grow longer with no change of route. */
    private static final long MIN_RTT_PERIOD_MICROS = 30 * Micros.SECOND;

    private static final int INVERSE_ALPHA = 8;
    private static final int CURRENT_PERIODS_PER_RTT = 8;

    /** The least sample of this period and the one before. A period starts with its first sample. */
    private final class RecentMin {
        private long latestMicros = Long.MAX_VALUE;
        private long previousMicros;
        private long startMicros = Micros.LONG_AGO;

        void update(long sampleMicros, long periodMicros) {
            if (clock.since(startMicros) > periodMicros) {
                previousMicros = latestMicros;
                latestMicros = sampleMicros;
                startMicros = clock.now();
            }
            latestMicros = Math.min(latestMicros, sampleMicros);
        }

        long micros() {
            return Math.min(latestMicros, previousMicros);
        }
    }

    private final Scheduler clock;
    private final RecentMin min = new RecentMin();
    private final RecentMin current = new RecentMin();
    private @Nullable RttEstimator smoothed;

    PathRtt(Scheduler clock) {
        this.clock = clock;
    }

    void update(long measuredMicros) {
        long sampleMicros = Math.max(1, measuredMicros);
        long boundedMicros = Math.min(sampleMicros, MAX_SMOOTHED_SAMPLE_MICROS);
        if (smoothed == null) {
            smoothed = RttEstimator.startingAt(clock, boundedMicros, INVERSE_ALPHA);
        }
        smoothed.update(boundedMicros);
        min.update(sampleMicros, MIN_RTT_PERIOD_MICROS);
        current.update(sampleMicros, min.micros() / CURRENT_PERIODS_PER_RTT);
    }

    /** Zero before the first sample. */
    long minMicros() {
        return min.micros();
    }

    /** Zero before the first sample. */
    long smoothedMicros() {
        return smoothed == null ? 0 : smoothed.smoothed();
    }

    /** The least of the latest samples, so that one late ACK does not look like a queue. */
    long currentMicros() {
        return Math.max(min.micros(), current.micros());
    }
}

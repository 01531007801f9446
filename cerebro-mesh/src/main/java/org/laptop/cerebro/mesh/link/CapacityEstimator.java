package org.laptop.cerebro.mesh.link;

import java.util.ArrayList;
import java.util.List;

/**
 * Estimates the speed of one link, or of one medium's broadcasts. Samples come in short series, and the estimate changes
 * only when a t-test on a series rejects it, so that noise moves no route.
 */
public final class CapacityEstimator {
    /** A frame's air time within this factor of the estimate fits it. */
    private static final double TOLERANCE = 1.25;

    // The t statistic must exceed BASE + SMALL_SERIES / n^2. Noise alone does that less than once in 100 tests with
    // four samples, and less than once in 300 with eight or more.
    private static final double T_BASE = 3.5;
    private static final double T_SMALL_SERIES = 64;

    private final int minSamples;
    private final List<Double> series = new ArrayList<>();
    private AirTime estimate;
    private boolean measured;

    /** No change rests on fewer than {@code minSamples}, which is at least two. */
    public CapacityEstimator(AirTime assumed, int minSamples) {
        this.estimate = assumed;
        this.minSamples = minSamples;
    }

    public AirTime airTime() {
        return estimate;
    }

    /** False while the estimate is only what was assumed, or a bound on it. */
    public boolean isMeasured() {
        return measured;
    }

    public void startSeries() {
        series.clear();
    }

    /** Whether these samples, in microseconds for each byte, show a lower speed than the estimate tolerates. */
    public boolean isSlowerBy(List<Double> samples) {
        return estimate.at(mean(samples)).ofFullFrame() > TOLERANCE * estimate.ofFullFrame();
    }

    /** Adds at least one sample. Returns whether the series has now confirmed the estimate or replaced it. */
    public boolean add(List<Double> samples) {
        series.addAll(samples);
        double mean = mean(series);
        boolean fits = fits(estimate.at(mean).ofFullFrame());
        if (!fits && !rejectsEstimate(mean)) {
            return false;
        }
        estimate = fits ? estimate : estimate.at(mean);
        measured = true;
        return true;
    }

    /**
     * Notes that full frames were delivered at this pace. Contention, a window or a busy host may have slowed them, so
     * it can only show that the link is faster than estimated. Returns whether it leaves the estimate beyond doubt.
     */
    public boolean onDelivery(double microsPerFrame) {
        if (microsPerFrame * TOLERANCE < estimate.ofFullFrame()) {
            estimate = estimate.withFullFrame(microsPerFrame);
        }
        return measured && microsPerFrame <= TOLERANCE * estimate.ofFullFrame();
    }

    private boolean fits(long frameMicros) {
        return frameMicros <= TOLERANCE * estimate.ofFullFrame() && frameMicros * TOLERANCE >= estimate.ofFullFrame();
    }

    private boolean rejectsEstimate(double mean) {
        int n = series.size();
        if (n < minSamples) {
            return false;
        }
        double squares =
                series.stream().mapToDouble(x -> (x - mean) * (x - mean)).sum();
        double standardError = Math.sqrt(squares / (n - 1) / n);
        return Math.abs(mean - estimate.microsPerByte()) > (T_BASE + T_SMALL_SERIES / (n * n)) * standardError;
    }

    private static double mean(List<Double> samples) {
        return samples.stream().mapToDouble(x -> x).average().orElseThrow();
    }
}

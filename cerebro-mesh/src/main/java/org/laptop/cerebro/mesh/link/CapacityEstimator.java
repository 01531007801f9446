package org.laptop.cerebro.mesh.link;

import java.util.ArrayList;
import java.util.List;

/**
 * Estimates the speed of one link, or of one medium's broadcasts. Samples gather until they confirm the estimate or a
 * t-test rejects it, so that noise moves no route.
 */
public final class CapacityEstimator {
    /**
     * One measurement, in microseconds for each byte.
     *
     * @param background what was subtracted to get it, which grows with the load on the channel
     */
    public record Sample(double microsPerByte, double background) {}

    /** A frame's air time within this factor of the estimate fits it. */
    private static final double TOLERANCE = 1.25;

    // The t statistic that rejects the estimate. It is high, as the test is repeated after each train, and higher for a
    // change that is smaller than the background. T_FEW is added for the fewest samples, and less with more.
    private static final double T_QUIET = 3;
    private static final double T_BUSY = 6;
    private static final double T_FEW = 5;

    /** Above this t statistic, more samples are likely to reject the estimate. */
    private static final double T_DOUBT = 1.5;

    private static final int MIN_SAMPLES = 4;
    private static final int MAX_SAMPLES = 48;
    private static final double MAX_DEVIATION_IN_MEDIANS = 3;

    /** Frames that take less than this are too close together for a daemon to time reliably. */
    private static final long RESOLUTION_MICROS = 700;

    /** Broadcast frames that take longer than this are costly, and so easy to time that one train is enough. */
    private static final long SLOW_FRAME_MICROS = 8000;

    private final int samplesToChange;
    private final int slowSamplesToChange;
    private final List<Sample> samples = new ArrayList<>();
    private AirTime estimate;
    private boolean measured;

    private CapacityEstimator(AirTime assumed, int samplesToChange, int slowSamplesToChange) {
        this.estimate = assumed;
        this.samplesToChange = samplesToChange;
        this.slowSamplesToChange = slowSamplesToChange;
    }

    /** A change moves routes, so it needs more samples. */
    public static CapacityEstimator ofLink(AirTime assumed) {
        return new CapacityEstimator(assumed, 2 * MIN_SAMPLES, 2 * MIN_SAMPLES);
    }

    /** Samples are costly, and a wrong estimate affects only this node's own choices. */
    static CapacityEstimator ofBroadcasts(AirTime assumed) {
        return new CapacityEstimator(assumed, MIN_SAMPLES, MIN_SAMPLES / 2);
    }

    public AirTime airTime() {
        return estimate;
    }

    /** False while the estimate is only what was assumed, or a bound on it. */
    public boolean isMeasured() {
        return measured;
    }

    /** Whether the samples so far speak against the estimate, though not yet enough to change it. */
    public boolean isInDoubt() {
        return samples.size() > 1 && tStatistic(deviations()) > T_DOUBT;
    }

    public void discardSamples() {
        samples.clear();
    }

    /** Whether these samples show a lower speed than the estimate tolerates. */
    public boolean isSlowerBy(List<Sample> more) {
        double mean = mean(more.stream().map(Sample::microsPerByte).toList());
        return mean > estimate.microsPerByte() && !fits(mean);
    }

    /** Adds at least one sample. Returns whether those so far have confirmed the estimate or replaced it. */
    public boolean add(List<Sample> more) {
        samples.addAll(more);
        samples.subList(0, Math.max(0, samples.size() - MAX_SAMPLES)).clear();
        List<Double> deviations = deviations();
        double mean = estimate.microsPerByte() + mean(deviations);
        int needed = estimate.at(mean).ofFullFrame() > SLOW_FRAME_MICROS ? slowSamplesToChange : samplesToChange;
        boolean enough = samples.size() >= needed;
        if (enough && !fits(mean) && isSignificant(deviations, needed)) {
            estimate = estimate.at(mean);
        } else if (!fits(mean) || !(enough || measured)) {
            return false;
        }
        measured = true;
        samples.clear();
        return true;
    }

    /**
     * Notes that full frames were delivered at this pace. Contention, a window or a busy host may have slowed them, so
     * it can only show that the link is faster than estimated. Returns whether it bears a measured estimate out.
     */
    public boolean onDelivery(double microsPerFrame) {
        if (microsPerFrame * TOLERANCE < estimate.ofFullFrame()) {
            estimate = estimate.withFullFrame(microsPerFrame);
        }
        boolean borneOut = microsPerFrame <= TOLERANCE * estimate.ofFullFrame();
        measured |= borneOut && microsPerFrame < RESOLUTION_MICROS;
        return measured && borneOut;
    }

    /** As {@link #onDelivery}, for a train. Returns whether the bound is so low that samples could add nothing. */
    public boolean onBound(double microsPerFrame) {
        onDelivery(microsPerFrame);
        boolean fast = microsPerFrame < RESOLUTION_MICROS;
        measured |= fast;
        return fast;
    }

    private boolean fits(double microsPerByte) {
        long frameMicros = estimate.at(microsPerByte).ofFullFrame();
        return frameMicros <= TOLERANCE * estimate.ofFullFrame() && frameMicros * TOLERANCE >= estimate.ofFullFrame();
    }

    /** From the estimate, and winsorised, so that a stalled sender or one long run of retries cannot outweigh the rest. */
    private List<Double> deviations() {
        List<Double> deviations = samples.stream()
                .map(sample -> sample.microsPerByte - estimate.microsPerByte())
                .toList();
        double median = deviations.stream().map(Math::abs).sorted().toList().get(deviations.size() / 2);
        double limit = MAX_DEVIATION_IN_MEDIANS * median;
        return deviations.stream()
                .map(x -> Math.max(-limit, Math.min(limit, x)))
                .toList();
    }

    private boolean isSignificant(List<Double> deviations, int fewest) {
        double background = mean(samples.stream().map(Sample::background).toList());
        double base = Math.abs(mean(deviations)) > background ? T_QUIET : T_BUSY;
        return tStatistic(deviations) > base + T_FEW * Math.pow((double) fewest / samples.size(), 2);
    }

    /** Infinite for equal values, other than zeros. */
    private static double tStatistic(List<Double> values) {
        double mean = mean(values);
        double squares =
                values.stream().mapToDouble(x -> (x - mean) * (x - mean)).sum();
        return mean == 0 ? 0 : Math.abs(mean) / Math.sqrt(squares / (values.size() - 1) / values.size());
    }

    private static double mean(List<Double> values) {
        return values.stream().mapToDouble(x -> x).average().orElseThrow();
    }
}

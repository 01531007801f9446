package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Collects the figures of one run. */
final class Report {
    /** A measurement, which fails by throwing. */
    interface Run {
        void measure(Report report) throws IOException, InterruptedException;
    }

    private final String benchmark;
    private final String scenario;
    private final List<Figure> figures;
    private final List<String> failures;

    Report(String benchmark) {
        this(benchmark, "", new ArrayList<>(), new ArrayList<>());
    }

    private Report(String benchmark, String scenario, List<Figure> figures, List<String> failures) {
        this.benchmark = benchmark;
        this.scenario = scenario;
        this.figures = figures;
        this.failures = failures;
    }

    /** The same report, for adding the figures of one case. */
    Report about(String scenario) {
        return new Report(benchmark, scenario, figures, failures);
    }

    /** Runs one case. If it fails it gives no figure, and the benchmark's other cases still count. */
    void attempt(String scenario, Run run) throws IOException, InterruptedException {
        List<Figure> own = new ArrayList<>();
        try {
            run.measure(new Report(benchmark, scenario, own, failures));
            figures.addAll(own);
        } catch (AssertionError failure) {
            failures.add(scenario + ": " + failure.getMessage());
        }
    }

    void add(String series, double value, String unit) {
        add(series, value, unit, Target.NONE);
    }

    void add(String series, double value, String unit, Target target) {
        figures.add(new Figure(benchmark, scenario, series, Figure.rounded(value), unit, target));
    }

    void addMoreThan(String series, double value, String unit) {
        figures.add(new Figure(benchmark, scenario, series, ">" + Figure.rounded(value), unit, Target.NONE));
    }

    void addMedianAndWorst(String series, Samples samples, String unit) {
        addMedianAndWorst(series, samples, unit, Target.NONE);
    }

    /** The target is for the median. */
    void addMedianAndWorst(String series, Samples samples, String unit, Target target) {
        add(series, samples.median(), unit, target);
        if (samples.count() > 1) {
            add(series + ", worst of " + samples.count(), samples.percentile(100), unit);
        }
    }

    List<Figure> figures() {
        return List.copyOf(figures);
    }

    List<String> failures() {
        return List.copyOf(failures);
    }
}

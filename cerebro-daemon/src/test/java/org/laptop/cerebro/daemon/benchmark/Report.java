package org.laptop.cerebro.daemon.benchmark;

import java.util.ArrayList;
import java.util.List;

/** Collects the figures of one run. */
final class Report {
    private final String benchmark;
    private final String scenario;
    private final List<Figure> figures;

    Report(String benchmark) {
        this(benchmark, "", new ArrayList<>());
    }

    private Report(String benchmark, String scenario, List<Figure> figures) {
        this.benchmark = benchmark;
        this.scenario = scenario;
        this.figures = figures;
    }

    /** The same report, for adding the figures of one case. */
    Report about(String scenario) {
        return new Report(benchmark, scenario, figures);
    }

    void add(String series, double value, String unit) {
        figures.add(new Figure(benchmark, scenario, series, Figure.rounded(value), unit));
    }

    void addMoreThan(String series, double value, String unit) {
        figures.add(new Figure(benchmark, scenario, series, ">" + Figure.rounded(value), unit));
    }

    void addMedianAndWorst(String series, Samples samples, String unit) {
        add(series, samples.median(), unit);
        if (samples.count() > 1) {
            add(series + ", worst of " + samples.count(), samples.percentile(100), unit);
        }
    }

    List<Figure> figures() {
        return List.copyOf(figures);
    }
}

package org.laptop.cerebro.mesh.benchmark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Locale;

/** Prints each figure, and appends it to a file of tab-separated rows if one is given. */
final class Figures {
    private final Path results;

    Figures(Path results) {
        this.results = results;
    }

    void add(String benchmark, Object variant, String series, double value, String unit) {
        System.out.printf(Locale.ROOT, "%-10s %-14s %-34s %10.3f %s%n", benchmark, variant, series, value, unit);
        if (results != null) {
            String row = String.format(Locale.ROOT, "%s\t%s\t%s\t%.3f\t%s%n", benchmark, variant, series, value, unit);
            try {
                Files.writeString(results, row, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    /** The median and the worst of some times in microseconds. */
    void addTimes(String benchmark, Object variant, String prefix, List<Long> times) {
        List<Long> sorted = times.stream().sorted().toList();
        add(benchmark, variant, prefix + "median", sorted.get(sorted.size() / 2) / 1e6, "s");
        add(benchmark, variant, prefix + "worst", sorted.get(sorted.size() - 1) / 1e6, "s");
    }
}

package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The figures of the latest run of each case, in a file of tab-separated rows. */
final class Results {
    private static final List<String> HEADING = List.of("benchmark", "case", "series", "value", "unit", "target");

    private final Path file;

    Results(Path file) {
        this.file = file;
    }

    List<Figure> read() throws IOException {
        List<String> lines = Files.exists(file) ? Files.readAllLines(file) : List.of();
        List<Figure> figures = new ArrayList<>();
        for (int at = 0; at < lines.size(); at++) {
            String line = lines.get(at);
            try {
                if (!line.isBlank() && !line.startsWith(String.join("\t", HEADING.subList(0, 2)))) {
                    figures.add(Figure.parse(line));
                }
            } catch (IllegalArgumentException wrong) {
                throw new IOException("%s, line %d: %s".formatted(file, at + 1, wrong.getMessage()), wrong);
            }
        }
        return figures;
    }

    /** Puts these in the place of their cases' earlier figures, and a new case after the rest of its benchmark. */
    void update(List<Figure> fresh) throws IOException {
        List<Figure> earlier = read();
        Map<String, Map<String, List<Figure>>> cases = grouped(earlier);
        grouped(fresh)
                .forEach((benchmark, ofBenchmark) -> cases.computeIfAbsent(benchmark, name -> new LinkedHashMap<>())
                        .putAll(ofBenchmark));
        List<Figure> all = cases.values().stream()
                .flatMap(ofBenchmark -> ofBenchmark.values().stream())
                .flatMap(List::stream)
                .toList();
        Path next = Path.of(file + ".new");
        Files.write(next, rows(all).stream().map(row -> String.join("\t", row)).toList());
        Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
    }

    /** In columns, for a terminal, with each missed target marked. */
    static String table(List<Figure> figures) {
        List<List<String>> rows = rows(figures);
        Object[] widths = IntStream.range(0, 5)
                .mapToObj(column -> rows.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElseThrow())
                .toArray();
        String format = "%%-%ds  %%-%ds  %%-%ds  %%%ds %%-%ds  %%s".formatted(widths);
        return IntStream.range(0, rows.size())
                .mapToObj(at -> format.formatted(rows.get(at).toArray()).stripTrailing()
                        + (at > 0 && figures.get(at - 1).missesTarget() ? " MISSED\n" : "\n"))
                .collect(Collectors.joining());
    }

    private static List<List<String>> rows(List<Figure> figures) {
        return Stream.concat(Stream.of(HEADING), figures.stream().map(Figure::fields))
                .toList();
    }

    private static Map<String, Map<String, List<Figure>>> grouped(List<Figure> figures) {
        return figures.stream()
                .collect(Collectors.groupingBy(
                        Figure::benchmark,
                        LinkedHashMap::new,
                        Collectors.groupingBy(Figure::scenario, LinkedHashMap::new, Collectors.toList())));
    }
}

package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ResultsTest {
    @TempDir
    Path folder;

    @Test
    void aRerunReplacesItsOwnCasesAndLeavesTheRest() throws IOException {
        Results results = new Results(folder.resolve("results.tsv"));
        results.update(figures("room a air 1 s", "room a gone >150 s", "room b air 2 s", "call a time 3 s"));

        results.update(figures("room c air 4 s", "room a air 5 s"));

        assertThat(results.read())
                .isEqualTo(figures("room a air 5 s", "room b air 2 s", "room c air 4 s", "call a time 3 s"));
    }

    @Test
    void aDamagedFileIsNamedWithItsLineAndLeftAsItIs() throws IOException {
        String content = "room\ta\tair\t1\ts\nroom\tb\tair\tmany\ts\n";
        Path file = Files.writeString(folder.resolve("results.tsv"), content);

        assertThatThrownBy(() -> new Results(file).update(figures("call a time 3 s")))
                .hasMessage(file + ", line 2: the value is not a number");
        assertThat(file).hasContent(content);
    }

    @Test
    void targetsAreKeptAndOnlyTheMissedOnesAreMarked() throws IOException {
        Results results = new Results(folder.resolve("results.tsv"));
        results.update(figures("a b even 1 x <=1", "a b tie 1 x <1", "a b low 0.1 x >=0.2", "a b free 9 x"));

        assertThat(Results.table(results.read()).lines().filter(line -> line.endsWith("MISSED")))
                .satisfiesExactly(
                        line -> assertThat(line).contains("tie", "<1"),
                        line -> assertThat(line).contains("low", ">=0.2"));
    }

    @Test
    void aCaseThatFailsGivesNoFigureAndLeavesTheOthers() throws Exception {
        Report report = new Report("room");

        report.attempt("a", figures -> {
            figures.add("air", 1, "s");
            throw new AssertionError("starved");
        });
        report.attempt("b", figures -> figures.add("air", 2, "s"));

        assertThat(report.figures()).isEqualTo(figures("room b air 2 s"));
        assertThat(report.failures()).containsExactly("a: starved");
    }

    private static List<Figure> figures(String... rows) {
        return Stream.of(rows).map(row -> Figure.parse(row.replace(' ', '\t'))).toList();
    }
}

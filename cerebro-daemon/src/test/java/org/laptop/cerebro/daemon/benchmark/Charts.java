package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Result;

/** Draws the results with gnuplot. A chart for which there are no figures is left out. */
final class Charts {
    private static final String OURS = "0x1b6ca8";
    private static final String THEIRS = "0xb0b7bd";
    private static final String STYLE = """
            set encoding utf8
            set terminal svg size %d,%d font "sans-serif,13" background "white" noenhanced
            set datafile separator tab
            set tics nomirror scale 0 textcolor "black"
            """;

    private record Panel(String series, String title) {}

    private final List<Figure> figures;

    Charts(List<Figure> figures) {
        this.figures = figures;
    }

    void drawInto(Path folder) throws IOException {
        draw(
                folder.resolve("presence.svg"),
                bars(
                        "presence",
                        new Panel(Presence.AIR, "Idle air of a node, µs a second"),
                        new Panel(Presence.GONE, "A vanished node is gone, s"),
                        new Panel(Presence.MEMORY, "RSS, MiB")));
        draw(
                folder.resolve("handout.svg"),
                bars(
                        "handout",
                        new Panel(FileDistribution.BYTES, "Bytes on the air, over the file's size"),
                        new Panel(FileDistribution.TIME, "Until all 20 have it, s")));
        draw(
                folder.resolve("wifi-room.svg"),
                bars(
                        "wifi-room",
                        new Panel(FileDistribution.TIME, "Until all have it, s"),
                        new Panel(WifiRoom.AIR, "Air time, s")));
        draw(folder.resolve("rooms.svg"), airByRoomSize());
    }

    /** Panels side by side, with a bar for each case of the benchmark. */
    private String bars(String benchmark, Panel... panels) {
        int cases = series(benchmark, panels[0].series).size();
        if (cases == 0) {
            return "";
        }
        int height = 50 + 30 * cases;
        StringBuilder script = new StringBuilder(
                STYLE.formatted(860, height) + """
                set multiplot layout 1,%d margins 0.13,0.99,%s,%s spacing 0.02
                unset key; unset xtics; set border 2 linecolor "gray50"
                set style fill solid noborder
                set yrange [%d-0.4:-0.6]
                """.formatted(panels.length, 10.0 / height, 1 - 36.0 / height, cases));
        for (Panel panel : panels) {
            List<Figure> bars = series(benchmark, panel.series);
            script.append(block(
                            "bars",
                            bars.stream()
                                    .map(bar -> List.of(
                                            bar.scenario(),
                                            bar.number(),
                                            (bar.value().startsWith(">") ? "over " : "") + Figure.rounded(bar.number()),
                                            bar.scenario().startsWith("Cerebro") ? OURS : THEIRS))))
                    .append("""
                            set title "%s" offset 0,-0.6
                            set xrange [0:1.35*%s]
                            plot $bars using 2:0:(0):2:($0-0.35):($0+0.35):4:ytic(1) with boxxyerror fillcolor rgb variable, \\
                                 $bars using 2:0:3 with labels left offset 0.4,0
                            unset ytics
                            """.formatted(
                            panel.title,
                            bars.stream().mapToDouble(Figure::number).max().orElse(1)));
        }
        return script + "unset multiplot\n";
    }

    private String airByRoomSize() {
        List<Figure> simulated = series("idle", "air");
        List<Figure> ours = real("Cerebro");
        List<Figure> serf = real("Serf");
        if (simulated.isEmpty() || ours.isEmpty() || serf.isEmpty()) {
            return "";
        }
        return STYLE.formatted(860, 300)
                + points("simulated", simulated)
                + points("ours", ours)
                + points("serf", serf)
                + """
                set border 3 linecolor "gray50"; set grid ytics linetype 1 linecolor "gray90"
                set xlabel "Nodes in the room"; set ylabel "Idle air of a node, µs a second"
                set xrange [0:*]; set yrange [0:*]; set ytics 200; set key top right
                plot $serf with linespoints pointtype 5 linewidth 2 linecolor "gray50" title "Serf, real", \\
                     $ours with points pointtype 7 linecolor rgb %1$s title "Cerebro, real", \\
                     $simulated with linespoints pointtype 6 dashtype 2 linecolor rgb %1$s title "Cerebro, simulated"
                """.formatted(OURS);
    }

    private List<Figure> real(String program) {
        return series("presence", Presence.AIR).stream()
                .filter(figure -> figure.scenario().startsWith(program))
                .toList();
    }

    private List<Figure> series(String benchmark, String series) {
        return figures.stream()
                .filter(figure ->
                        figure.benchmark().equals(benchmark) && figure.series().equals(series))
                .toList();
    }

    /** The size of the room is the number in the case's name. */
    private static String points(String name, List<Figure> figures) {
        return block(
                name,
                figures.stream().map(figure -> List.of(figure.scenario().replaceAll("\\D", ""), figure.number())));
    }

    /** As data, which gnuplot never takes for commands. */
    private static String block(String name, Stream<List<?>> rows) {
        return rows.map(row -> row.stream().map(String::valueOf).collect(Collectors.joining("\t", "", "\n")))
                .collect(Collectors.joining("", "$" + name + " << END\n", "END\n"));
    }

    private static void draw(Path file, String script) throws IOException {
        if (script.isEmpty()) {
            return;
        }
        try (Lab lab = new Lab()) {
            Result drawn = lab.spawn("gnuplot", "--default-settings", "/dev/stdin")
                    .type(script)
                    .finish();
            if (drawn.status() != 0) {
                throw new IOException(
                        "gnuplot could not draw " + file + ": " + drawn.err().strip());
            }
            Files.writeString(file, drawn.out());
        }
        System.out.println("Drew " + file);
    }
}

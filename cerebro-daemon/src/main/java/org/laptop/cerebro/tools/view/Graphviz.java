package org.laptop.cerebro.tools.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs Graphviz's dot program. An exception's message is one line for the user. */
final class Graphviz {
    static final double POINTS_PER_INCH = 72;

    /** A line of the format "plain": the name, the centre and the size. */
    private static final Pattern NODE =
            Pattern.compile("^node \"?(\\w+)\"? (\\S+) (\\S+) (\\S+) (\\S+) ", Pattern.MULTILINE);

    private Graphviz() {}

    static String svg(String dot) throws IOException, InterruptedException {
        return run(dot, "-Tsvg");
    }

    /** Where it puts each node, by the node's name. */
    static Map<String, Box> layout(String dot) throws IOException, InterruptedException {
        Map<String, Box> boxes = new HashMap<>();
        for (Matcher node = NODE.matcher(run(dot, "-Tplain")); node.find(); ) {
            boxes.put(node.group(1), new Box(points(node, 2), points(node, 3), points(node, 4), points(node, 5)));
        }
        return boxes;
    }

    private static double points(Matcher line, int field) {
        return Double.parseDouble(line.group(field)) * POINTS_PER_INCH;
    }

    private static String run(String dot, String format) throws IOException, InterruptedException {
        Process process;
        try {
            // -q, because its warnings would print nicknames on the terminal.
            process = new ProcessBuilder("dot", "-q", format)
                    .redirectError(Redirect.INHERIT)
                    .start();
        } catch (IOException e) {
            throw new IOException(
                    "SVG needs Graphviz, and its \"dot\" cannot be run: install the package graphviz,"
                            + " or use --format dot",
                    e);
        }
        try {
            String output = exchange(process, dot);
            if (process.waitFor() != 0) {
                throw new IOException("Graphviz failed with status " + process.exitValue());
            }
            return output;
        } finally {
            process.destroy();
        }
    }

    /** It writes nothing until it has read the whole graph, so one thread can do both. */
    private static String exchange(Process process, String dot) throws IOException {
        try {
            try (OutputStream input = process.getOutputStream()) {
                input.write(dot.getBytes(UTF_8));
            }
            return new String(process.getInputStream().readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new IOException("Graphviz failed: " + e.getMessage(), e);
        }
    }
}

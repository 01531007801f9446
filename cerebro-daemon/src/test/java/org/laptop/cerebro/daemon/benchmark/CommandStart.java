package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Result;

/** How long cerebroctl nodes takes, by turns with a Java program that does nothing. */
final class CommandStart {
    private static final int RUNS = 9;

    private CommandStart() {}

    static void measure(Report report) throws IOException {
        try (Lab lab = new Lab()) {
            String tools = System.getProperty("java.home") + "/bin/";
            Path source = Files.writeString(
                    lab.folder().resolve("Empty.java"), "class Empty { public static void main(String[] none) {} }");
            lab.run(tools + "javac", source.toString()).checked();
            LabDaemon daemon = Member.meeting(lab.start("ana", "ben")).get(0).daemon;
            Samples ours = new Samples();
            Samples empty = new Samples();
            for (int run = 0; run < RUNS; run++) {
                ours.add(secondsOf(() -> daemon.cerebroctl("nodes")));
                empty.add(secondsOf(
                        () -> lab.run(tools + "java", "-cp", lab.folder().toString(), "Empty")));
            }
            Report figures = report.about("cerebroctl nodes");
            figures.addMedianAndWorst("time", ours, "s");
            figures.add("an empty Java program", empty.median(), "s");
            figures.add("ratio", ours.median() / empty.median(), "x", Target.atMost(5));
        }
    }

    private static double secondsOf(Supplier<Result> command) {
        Stopwatch watch = new Stopwatch();
        command.get().checked();
        return watch.seconds();
    }
}

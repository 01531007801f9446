package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.Lab;

/** The benchmarks of cerebro-mesh, whose test classes are run in a JVM of their own. */
record Simulator(String classPath) {
    List<String> names() {
        try (Lab lab = new Lab()) {
            return List.of(lab.run(command("--list")).checked().strip().split("\\s+"));
        }
    }

    /** A file of links, or a generated topology such as sparse:300. */
    static boolean isTopology(String argument) {
        return Files.isRegularFile(Path.of(argument)) || argument.matches("[a-z]+:\\d+");
    }

    /** It prints its own lines as it goes. */
    List<Figure> run(String name) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            Path rows = lab.folder().resolve("results.tsv");
            int status = new ProcessBuilder(command("--results", rows.toString(), name))
                    .inheritIO()
                    .start()
                    .waitFor();
            if (status != 0) {
                throw new IOException("the simulator ended with status " + status);
            }
            return new Results(rows).read();
        }
    }

    private String[] command(String... arguments) {
        return Stream.concat(
                        Stream.of(
                                "setpriv",
                                "--pdeathsig=KILL",
                                System.getProperty("java.home") + "/bin/java",
                                "-XX:+UseSerialGC",
                                "-cp",
                                classPath,
                                "org.laptop.cerebro.mesh.benchmark.Benchmarks"),
                        Stream.of(arguments))
                .toArray(String[]::new);
    }
}

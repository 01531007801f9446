package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Lab;

/** What a running process takes of the machine. */
record Usage(ChildProcess process) {
    double residentMebibytes() {
        return residentMebibytes(process.pid());
    }

    static double residentMebibytes(long pid) {
        return status(pid, "VmRSS") / 1024.0;
    }

    /** As the resident size, but a page that several processes share is divided among them. */
    static double proportionalMebibytes(long pid) {
        return number(read(file(pid, "smaps_rollup")), "Pss:\\s+(\\d+)") / 1024.0;
    }

    /** How long its threads have run. Finer than {@link #processorSeconds}, which counts ticks of 10 ms. */
    static long runNanos(long pid) {
        return Stream.of(file(pid, "task").toFile().list())
                .mapToLong(thread -> number(read(file(pid, "task/" + thread + "/schedstat")), "(\\d+)"))
                .sum();
    }

    double peakMebibytes() {
        return status(process.pid(), "VmHWM") / 1024.0;
    }

    long threads() {
        return status(process.pid(), "Threads");
    }

    int descriptors() {
        return file(process.pid(), "fd").toFile().list().length;
    }

    double processorSeconds() {
        return ProcessHandle.of(process.pid())
                        .flatMap(handle -> handle.info().totalCpuDuration())
                        .orElseThrow(() -> new AssertionError(process + " has ended: " + process.err()))
                        .toNanos()
                / 1e9;
    }

    /** Of a JVM, which collects its garbage first. */
    double liveHeapMebibytes(Lab lab) {
        String objects = lab.run(
                        System.getProperty("java.home") + "/bin/jcmd", "" + process.pid(), "GC.class_histogram")
                .checked();
        return number(objects, "Total +\\d+ +(\\d+)") / (double) (1 << 20);
    }

    private static long status(long pid, String field) {
        return number(read(file(pid, "status")), field + ":\\s+(\\d+)");
    }

    private static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Path file(long pid, String name) {
        return Path.of("/proc/" + pid, name);
    }

    private static long number(String text, String pattern) {
        return Long.parseLong(Pattern.compile(pattern)
                .matcher(text)
                .results()
                .findFirst()
                .orElseThrow()
                .group(1));
    }
}

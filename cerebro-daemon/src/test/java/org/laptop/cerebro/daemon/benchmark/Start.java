package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** From the start of a new node's launcher until it owns its bus name, and the memory of the others in its room. */
final class Start {
    private static final int ROOM = 30;
    private static final int STARTS = 9;
    private static final Duration SETTLING = Duration.ofSeconds(3);

    /** A daemon gives its compiler's memory back after a minute. */
    private static final Duration TRIMMED = Duration.ofSeconds(62);

    private Start() {}

    static void measure(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            List<Host> hosts = Room.of(lab, ROOM, Addressing.BOTH).hosts();
            List<LabDaemon> others = lab.startOn(hosts.subList(1, ROOM));
            Stopwatch running = new Stopwatch();
            Samples seconds = new Samples();
            for (int start = 0; start < STARTS; start++) {
                LabDaemon daemon = lab.daemon(hosts.get(0), "newcomer");
                Bus bus = new Bus(daemon.address());
                Thread.sleep(SETTLING.toMillis());
                CompletableFuture<Void> named = bus.nameTaken();
                Stopwatch watch = new Stopwatch();
                daemon.launch();
                named.join();
                seconds.add(watch.seconds());
                daemon.stop();
            }
            running.sleepUntil(TRIMMED);
            Samples memory = new Samples();
            others.forEach(daemon -> memory.add(new Usage(daemon.process()).residentMebibytes()));
            Report figures = report.about("among " + ROOM);
            figures.addMedianAndWorst("owns its name", seconds, "s", Target.atMost(1));
            figures.addMedianAndWorst("RSS after a minute", memory, "MiB", Target.below(71.5));
        }
    }
}

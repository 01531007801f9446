package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** From the start of a new node's launcher until it owns its bus name, in a room where all the others run. */
final class Start {
    private static final int ROOM = 30;
    private static final int STARTS = 9;
    private static final Duration SETTLING = Duration.ofSeconds(3);

    private Start() {}

    static void measure(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            List<Host> hosts = Room.of(lab, ROOM, Addressing.BOTH).hosts();
            lab.startOn(hosts.subList(1, ROOM));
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
            report.about("among " + ROOM).addMedianAndWorst("owns its name", seconds, "s");
        }
    }
}

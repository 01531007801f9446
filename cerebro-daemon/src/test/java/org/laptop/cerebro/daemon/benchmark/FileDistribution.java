package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Meter;
import org.laptop.cerebro.daemon.lab.Radio;

/** One sender, on a throttled link, hands a file to the rest of its room. Each run has a new room. */
final class FileDistribution {
    static final String BYTES = "bytes on the air";
    static final String TIME = "all have it";

    private static final int MEGABITS = 20;
    private static final int RECIPIENTS = 20;
    private static final int FILE_MEBIBYTES = 4;
    private static final Duration SETTLING = Duration.ofSeconds(3);
    private static final Duration LIMIT = Duration.ofSeconds(150);

    /** A program that is ready to carry a file from the room's first host to the others. */
    interface Distributor {
        void send() throws IOException;

        int delivered();

        List<byte[]> copies() throws IOException, InterruptedException;
    }

    private interface Setup {
        Distributor ready(Room<?> room, Path file) throws IOException;
    }

    private final Supplier<Lab> labs;
    private final Samples copiesSent = new Samples();
    private final Samples airSeconds = new Samples();
    private final Samples seconds = new Samples();

    private FileDistribution(Supplier<Lab> labs) {
        this.labs = labs;
    }

    /** The programs take turns, so that a change in the machine's load falls on all of them. */
    static void measure(Report report, Supplier<Lab> labs, int runs) throws IOException, InterruptedException {
        FileDistribution cerebro = new FileDistribution(labs);
        FileDistribution uftp = new FileDistribution(labs);
        FileDistribution udpcast = new FileDistribution(labs);
        for (int run = 0; run < runs; run++) {
            cerebro.run(Addressing.BOTH, CerebroDistributor::new);
            uftp.run(Addressing.IPV4_ONLY, (room, file) -> ToolDistributor.uftp(room, file, MEGABITS));
            udpcast.run(Addressing.IPV4_ONLY, (room, file) -> ToolDistributor.udpcast(room, file, MEGABITS));
        }
        Report ours = report.about("Cerebro");
        cerebro.report(ours, Target.atMost(1.3));
        ours.add("over udpcast's time", cerebro.seconds.median() / udpcast.seconds.median(), "x", Target.below(1));
        uftp.report(report.about("UFTP"), Target.NONE);
        udpcast.report(report.about("udpcast"), Target.NONE);
    }

    static byte[] randomBytes(int mebibytes) {
        byte[] content = new byte[mebibytes << 20];
        new Random().nextBytes(content);
        return content;
    }

    static void requireIntact(Distributor distributor, byte[] content, int copies)
            throws IOException, InterruptedException {
        assertThat(distributor.copies().stream()
                        .filter(copy -> Arrays.equals(copy, content))
                        .count())
                .as("intact copies")
                .isEqualTo(copies);
    }

    private void run(Addressing addressing, Setup setup) throws IOException, InterruptedException {
        byte[] content = randomBytes(FILE_MEBIBYTES);
        try (Lab lab = labs.get()) {
            Room<Radio> room = Room.of(lab, 1 + RECIPIENTS, addressing);
            Host sender = room.host(0);
            sender.throttle(Room.DEVICE, MEGABITS + "mbit", "16k", "100ms");
            Distributor distributor =
                    setup.ready(room, Files.write(room.home(sender).resolve("book"), content));
            Thread.sleep(SETTLING.toMillis());
            Meter meter = room.radio().meter();
            Stopwatch watch = new Stopwatch();
            distributor.send();
            seconds.add(watch.secondsUntil("all had the file", () -> distributor.delivered() == RECIPIENTS, LIMIT));
            Meter.Reading used = meter.read();
            copiesSent.add((double) used.bytes() / content.length);
            airSeconds.add(used.airMicros() / 1e6);
            requireIntact(distributor, content, RECIPIENTS);
        }
    }

    private void report(Report report, Target copies) {
        report.addMedianAndWorst(BYTES, copiesSent, "x the file", copies);
        report.addMedianAndWorst("air time", airSeconds, "s");
        report.addMedianAndWorst(TIME, seconds, "s");
    }
}

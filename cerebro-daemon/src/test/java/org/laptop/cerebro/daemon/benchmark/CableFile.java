package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Radio;

/** From cerebroctl send to a saved and synced file, between new daemons, against a TCP copy that is hashed and synced. */
final class CableFile {
    private static final int FILE_MEBIBYTES = 256;
    private static final Duration SETTLING = Duration.ofSeconds(2);

    private final Samples tcpSeconds = new Samples();
    private final Samples sendSeconds = new Samples();
    private final Samples totalSeconds = new Samples();

    private CableFile() {}

    static void measure(Report report, Supplier<Lab> labs, int runs) throws IOException, InterruptedException {
        CableFile all = new CableFile();
        for (int run = 0; run < runs; run++) {
            try (Lab lab = labs.get()) {
                all.run(lab);
            }
        }
        Report figures = report.about(FILE_MEBIBYTES + " MiB");
        figures.addMedianAndWorst("TCP", all.tcpSeconds, "s");
        figures.addMedianAndWorst("sent", all.sendSeconds, "s");
        figures.addMedianAndWorst("sent and saved", all.totalSeconds, "s");
        figures.add("ratio", all.totalSeconds.median() / all.tcpSeconds.median(), "x", Target.atMost(1.5));
    }

    private void run(Lab lab) throws IOException, InterruptedException {
        Room<Radio> room = Room.lossless(lab, 2, Addressing.BOTH);
        List<Member> both = Member.meeting(lab.startOn(room.hosts()));
        both.forEach(Member::close);
        Path book = lab.folder().resolve("book");
        Path saved = lab.folder().resolve("saved");
        lab.run("dd", "if=/dev/urandom", "of=" + book, "bs=1M", "count=" + FILE_MEBIBYTES, "conv=fsync")
                .checked();
        Tcp tcp = new Tcp(room, room.host(1), lab.folder().resolve("by-tcp").toString());
        Thread.sleep(SETTLING.toMillis());

        Stopwatch theirs = new Stopwatch();
        tcp.copy(room.host(0), book);
        tcpSeconds.add(theirs.seconds());

        Stopwatch ours = new Stopwatch();
        both.get(0).daemon.cerebroctl("send", book.toString()).checked();
        sendSeconds.add(ours.seconds());
        both.get(1).daemon.cerebroctl("receive", saved.toString()).checked();
        totalSeconds.add(ours.seconds());
        assertThat(Files.mismatch(book, saved.resolve("book"))).isEqualTo(-1);
    }
}

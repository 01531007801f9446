package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** Sends 100 MiB and then 1 GiB to one neighbour, unthrottled, each between daemons that have just started. */
final class Bulk {
    private Bulk() {}

    static void measure(Report report) throws IOException, InterruptedException {
        for (int mebibytes : List.of(100, 1024)) {
            try (Lab lab = new Lab()) {
                measure(report.about(mebibytes + " MiB"), lab, mebibytes);
            }
        }
    }

    private static void measure(Report report, Lab lab, int mebibytes) throws IOException, InterruptedException {
        Path book = lab.folder().resolve("book");
        Path copy = lab.folder().resolve("copy");
        lab.run("dd", "if=/dev/urandom", "of=" + book, "bs=1M", "count=" + mebibytes, "conv=fsync")
                .checked();
        List<Host> hosts = lab.hosts("ana", "ben");
        lab.radio(hosts);
        List<LabDaemon> daemons = lab.startOn(hosts);
        try (Cerebro sender = Cerebro.connect(daemons.get(0).address());
                Cerebro recipient = Cerebro.connect(daemons.get(1).address())) {
            Lab.await()
                    .until(() -> !sender.nodes().isEmpty() && !recipient.nodes().isEmpty());
            long start = System.nanoTime();
            Transfer sent = sender.send(OutgoingFile.of(book));
            long written = System.nanoTime();
            assertThat(sent.await().state()).isEqualTo(TransferStatus.State.DONE);
            long done = System.nanoTime();
            report.add("on the mesh", Files.size(book) * 1e3 / (done - written), "MB/s");
            report.add("with the copy into the daemon", Files.size(book) * 1e3 / (done - start), "MB/s");
            report.add("sender's peak RSS", new Usage(daemons.get(0).process()).peakMebibytes(), "MiB");
            report.add("recipient's peak RSS", new Usage(daemons.get(1).process()).peakMebibytes(), "MiB");
            recipient.inbox().get(0).saveTo(copy, bytes -> {});
        }
        assertThat(Files.mismatch(book, copy)).isEqualTo(-1);
    }
}

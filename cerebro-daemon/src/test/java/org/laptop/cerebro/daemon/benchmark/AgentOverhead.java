package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.tools.desktop.agent.DunstSession;

/** What all processes of cerebroctl agent take together, with and without a notification on the screen. */
final class AgentOverhead {
    private static final Duration SAMPLE_TIME = Duration.ofSeconds(20);

    /** For the last of the JVM's work after an event. */
    private static final Duration SETTLE_TIME = Duration.ofSeconds(2);

    private AgentOverhead() {}

    static void measure(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            List<LabDaemon> daemons = lab.start("ana", "ben");
            try (Cerebro ana = Cerebro.connect(daemons.get(0).address());
                    DunstSession session = new DunstSession(lab, DunstSession.startDisplay(lab))) {
                Lab.await().until(() -> !ana.nodes().isEmpty());
                session.startDunst();
                ChildProcess agent = session.startAgent(daemons.get(1));
                DunstSession.awaitIdle(agent);
                sample(report.about("idle"), agent);

                ana.send(OutgoingFile.of("book.pdf", 0, InputStream.nullInputStream()));
                session.await("book.pdf");
                sample(report.about("a notification waits"), agent);
            }
        }
    }

    private static void sample(Report report, ChildProcess agent) throws InterruptedException {
        Thread.sleep(SETTLE_TIME.toMillis());
        List<Long> pids =
                DunstSession.processesOf(agent).stream().map(ProcessHandle::pid).toList();
        long beforeNanos = pids.stream().mapToLong(Usage::runNanos).sum();
        Thread.sleep(SAMPLE_TIME.toMillis());
        long ranNanos = pids.stream().mapToLong(Usage::runNanos).sum() - beforeNanos;
        report.add("processes", pids.size(), "processes");
        report.add("RSS", pids.stream().mapToDouble(Usage::residentMebibytes).sum(), "MiB");
        report.add(
                "PSS", pids.stream().mapToDouble(Usage::proportionalMebibytes).sum(), "MiB");
        report.add("processor time", ranNanos / 1e6 / SAMPLE_TIME.toSeconds(), "ms/s");
    }
}

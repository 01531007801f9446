package org.laptop.cerebro.daemon.ctl;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.MeshListener;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "receive",
        description = "Move the inbox's files into a folder, waiting for those on their way. It never overwrites.")
final class ReceiveCommand implements Subcommand {
    /** How often the bar of a file on its way is drawn, and so how long another that has arrived may wait. */
    private static final long LOOK_MILLIS = 250;

    @Parameters(
            arity = "0..1",
            paramLabel = "DIR",
            description = "Created if missing. The default is the current folder.")
    String folder = ".";

    @Option(names = "--follow", description = "Go on saving files as they come, until interrupted.")
    boolean follow;

    private final Set<Transfer> unsaved = new HashSet<>();
    private int lost;

    @Override
    public void run(Session session) throws InterruptedException {
        Semaphore news = new Semaphore(0);
        session.cerebro().addListener(new News(news));
        Set<Transfer> pending = new LinkedHashSet<>(session.cerebro().inbox());
        if (follow) {
            session.remark(Line.of("Saving files in " + folder + " as they come. Ctrl-C ends."));
        } else if (pending.isEmpty()) {
            session.remark(Line.of("The inbox is empty."));
        }
        Interruption.allow(() -> receive(session, pending, news));
        if (lost > 0) {
            throw new Failure(Failure.FAILED, Text.count(lost, "file") + " could not be received");
        }
    }

    private void receive(Session session, Set<Transfer> pending, Semaphore news) throws InterruptedException {
        try (ProgressBar bar = session.progressBar()) {
            while (follow || !pending.isEmpty()) {
                Map<Transfer, TransferStatus> now = TransferView.read(List.copyOf(pending));
                pending.retainAll(now.keySet());
                for (Map.Entry<Transfer, TransferStatus> entry : now.entrySet()) {
                    if (entry.getValue().state().hasEnded()) {
                        take(session, entry.getKey(), entry.getValue(), bar);
                        pending.remove(entry.getKey());
                    }
                }
                if (!pending.isEmpty()) {
                    TransferStatus first =
                            requireNonNull(now.get(pending.iterator().next()));
                    bar.show(first.name(), first.transferred(), first.size());
                    news.tryAcquire(LOOK_MILLIS, TimeUnit.MILLISECONDS);
                } else if (follow) {
                    news.acquire();
                }
                news.drainPermits();
                if (follow) {
                    pending.addAll(session.cerebro().inbox());
                    pending.removeAll(unsaved);
                }
            }
        }
    }

    /** A file leaves the inbox only once its copy is synced. One that cannot be saved stays, and the rest are tried. */
    private void take(Session session, Transfer transfer, TransferStatus status, ProgressBar bar)
            throws InterruptedException {
        Line from = Roster.read(session.cerebro()).name(status.source(), session::nickOf);
        if (status.state() != TransferStatus.State.DONE) {
            bar.clear();
            lose(session, Roster.fitted(status.name()) + " from " + from + " did not arrive: " + status.error());
            transfer.close();
            return;
        }
        Path saved;
        try {
            Path into = Path.of(folder);
            if (!Files.isDirectory(into)) {
                Files.createDirectories(into);
            }
            saved = transfer.saveIn(into, bytes -> bar.show("Saving " + status.name(), bytes, status.size()));
        } catch (IOException | CerebroException.IoError e) {
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            bar.clear();
            unsaved.add(transfer);
            lose(
                    session,
                    Roster.fitted(status.name()) + " stays in the inbox, as it cannot be saved in " + folder + ": "
                            + Failure.reason(e));
            return;
        }
        transfer.close();
        bar.clear();
        if (session.wantsJson()) {
            session.out()
                    .printDocument(
                            Json.oneLine(TransferView.json(status, Json.object().with("path", saved.toString()))));
        } else {
            session.out()
                    .print(Line.of(saved.toString())
                            .plus(Line.dim("  " + Text.bytes(status.size()) + " from " + from)));
        }
    }

    private void lose(Session session, String message) {
        lost++;
        session.remark(Line.of("cerebroctl: " + message));
    }

    private record News(Semaphore permits) implements MeshListener {
        @Override
        public void fileIncoming(Transfer transfer, NodeId from) {
            permits.release();
        }

        @Override
        public void transferFinished(Transfer transfer, TransferStatus.State state) {
            permits.release();
        }

        @Override
        public void daemonStopped() {
            permits.release();
        }

        @Override
        public void disconnected(String cause) {
            permits.release();
        }
    }
}

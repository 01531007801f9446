package org.laptop.cerebro.tools.ctl.files;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.DaemonWatch;
import org.laptop.cerebro.tools.ctl.command.Subcommand;
import org.laptop.cerebro.tools.ctl.terminal.CtrlC;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import org.laptop.cerebro.tools.ctl.terminal.ProgressBar;
import org.laptop.cerebro.tools.folders.SaveTarget;
import org.laptop.cerebro.tools.view.RawText;
import org.laptop.cerebro.tools.view.Text;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "receive",
        description =
                "Move the inbox's files and folders into DIR, waiting for those on their way. It never overwrites.")
public final class ReceiveCommand implements Subcommand {
    /** How often incomplete files are polled, to draw their progress and to find those that have arrived. */
    private static final long POLL_INTERVAL_MILLIS = 250;

    /** After a refusal, as when the user has stopped being an owner. No signal says when access returns. */
    private static final long RETRY_INTERVAL_MILLIS = 5000;

    @Parameters(
            arity = "0..1",
            paramLabel = "DIR",
            description = "Created if missing. The default is the current folder.")
    Path folder = Path.of(".");

    @Option(names = "--follow", description = "Go on saving files as they come, until interrupted.")
    boolean follow;

    @Option(names = "--by-sender", description = "Give each sender a folder of its own in DIR, named by its nickname.")
    boolean bySender;

    @Option(
            names = "--only",
            arity = "1..*",
            paramLabel = "NAME",
            description = "Take only the files of these names or IDs, as inbox shows them, and leave the rest.")
    List<String> only = new ArrayList<>();

    @Option(names = "--no-unpack", description = "Save a folder as the ZIP archive in which it came.")
    boolean keepArchives;

    @Override
    public void run(CommandContext context) throws InterruptedException {
        try (ProgressBar bar = new ProgressBar(context.err())) {
            InboxSaver saver = new InboxSaver(context, new SaveTarget(folder, bySender, !keepArchives), bar);
            CtrlC.interrupts(follow ? () -> follow(context, saver, bar) : () -> receiveOnce(context, saver));
        }
    }

    private void receiveOnce(CommandContext context, InboxSaver saver) throws InterruptedException {
        List<Transfer> pending = new InboxChoice(only).resolve(saver.waiting());
        if (pending.isEmpty()) {
            context.remark("The inbox is empty.");
        }
        if (only.isEmpty()) {
            requireNoFileIsMeant(pending);
        }
        for (pending = saver.takeEnded(pending); !pending.isEmpty(); pending = saver.takeEnded(pending)) {
            Thread.sleep(POLL_INTERVAL_MILLIS);
        }
        if (saver.failures() > 0) {
            throw Failure.failed(Text.count(saver.failures(), "file") + " could not be received");
        }
    }

    /** Refuses "receive book.pdf", which would move every file into a new folder of that name. */
    private void requireNoFileIsMeant(List<Transfer> inbox) {
        String given = RawText.of(folder);
        if (Files.exists(folder)) {
            return;
        }
        TransferView.read(inbox).forEach((transfer, status) -> {
            boolean byName = given.equals(status.name()) && given.matches("[^/]+\\.[^/]+");
            if (byName || given.equals(TransferView.shortId(transfer))) {
                String cause = "is a file in the inbox, but receive takes a folder, and moves all files there";
                throw Failure.usage("\"" + given + "\" " + cause).hint("For that file alone, put --only before it.");
            }
        });
    }

    private void follow(CommandContext context, InboxSaver saver, ProgressBar bar) throws InterruptedException {
        InboxWatch watch = new InboxWatch(context);
        watch.start();
        InboxChoice choice = new InboxChoice(only);
        List<Transfer> pending = choice.filter(saver.waiting());
        context.remark("Saving files in " + RawText.of(folder) + " as they come. Ctrl-C ends.");
        boolean listAgain = false;
        String waitingNotice = "";
        while (true) {
            try {
                if (listAgain) {
                    pending = choice.filter(saver.waiting());
                }
                if (!waitingNotice.isEmpty()) {
                    waitingNotice = "";
                    context.remark("Saving files again.");
                }
                pending = saver.takeEnded(pending);
                listAgain = watch.await(pending.isEmpty() ? Long.MAX_VALUE : POLL_INTERVAL_MILLIS);
            } catch (CerebroException failure) {
                boolean away =
                        failure instanceof CerebroException.NotRunning || failure instanceof CerebroException.NoBus;
                String now = away ? "Waiting for cerebrod to come back." : "Waiting, as " + failure.getMessage();
                if (!now.equals(waitingNotice)) {
                    waitingNotice = now;
                    bar.clear();
                    context.remark(now);
                }
                watch.await(away ? Long.MAX_VALUE : RETRY_INTERVAL_MILLIS);
                listAgain = true;
            }
        }
    }

    /** Collects the events after which the inbox must be listed again. */
    private static final class InboxWatch extends DaemonWatch {
        private final Semaphore events = new Semaphore(0);
        private volatile @Nullable Failure end;

        InboxWatch(CommandContext context) {
            super(context);
        }

        /** Returns whether an event came within the timeout. */
        boolean await(long millis) throws InterruptedException {
            boolean any = events.tryAcquire(millis, TimeUnit.MILLISECONDS);
            any |= events.drainPermits() > 0;
            Failure failure = end;
            if (failure != null) {
                throw failure;
            }
            return any;
        }

        @Override
        public void fileIncoming(Transfer transfer, NodeId from) {
            events.release();
        }

        @Override
        public void transferFinished(Transfer transfer, TransferStatus.State state) {
            events.release();
        }

        @Override
        protected void daemonChanged(boolean isRunning) {
            events.release();
        }

        @Override
        protected void busLost(Failure failure) {
            end = failure;
            events.release();
        }
    }
}

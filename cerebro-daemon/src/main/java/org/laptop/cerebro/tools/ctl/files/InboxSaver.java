package org.laptop.cerebro.tools.ctl.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.zip.ZipException;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Notice;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.terminal.Line;
import org.laptop.cerebro.tools.ctl.terminal.ProgressBar;
import org.laptop.cerebro.tools.folders.FileErrors;
import org.laptop.cerebro.tools.folders.SaveTarget;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.NodeLabel;
import org.laptop.cerebro.tools.view.RawText;
import org.laptop.cerebro.tools.view.Roster;
import org.laptop.cerebro.tools.view.Text;

/** Moves files from the inbox into a folder, and reports each. */
final class InboxSaver {
    private final CommandContext context;
    private final SaveTarget target;
    private final ProgressBar bar;
    private final Set<Transfer> unsavable = new HashSet<>();

    /** If the daemon stops between saving and closing, it lists the file again. It must not be saved twice. */
    private final Set<Transfer> saved = new HashSet<>();

    private int failures;

    InboxSaver(CommandContext context, SaveTarget target, ProgressBar bar) {
        this.context = context;
        this.target = target;
        this.bar = bar;
    }

    /** How many files did not arrive, or could not be saved. */
    int failures() {
        return failures;
    }

    /** The files in the inbox, except those that could not be saved. */
    List<Transfer> waiting() {
        Set<Transfer> inbox = new LinkedHashSet<>(context.cerebro().inbox());
        saved.retainAll(inbox);
        unsavable.retainAll(inbox);
        inbox.removeAll(unsavable);
        return List.copyOf(inbox);
    }

    /** Saves or reports each transfer that has ended. Returns the rest, and draws the progress of the first. */
    List<Transfer> takeEnded(List<Transfer> transfers) throws InterruptedException {
        Map<Transfer, TransferStatus> inProgress = new LinkedHashMap<>();
        Roster roster = null;
        for (Map.Entry<Transfer, TransferStatus> entry :
                TransferView.read(transfers).entrySet()) {
            TransferStatus status = entry.getValue();
            if (status.state().hasEnded()) {
                // Read at most once for all the files, and not at all by a poll that finds none complete.
                roster = roster != null ? roster : Roster.read(context.cerebro());
                take(entry.getKey(), status, roster.label(status.source(), context::nickOf));
            } else {
                inProgress.put(entry.getKey(), status);
            }
        }
        inProgress.values().stream()
                .findFirst()
                .ifPresentOrElse(first -> bar.show(first.name(), first.transferred(), first.size()), bar::clear);
        return List.copyOf(inProgress.keySet());
    }

    /** A file leaves the inbox only once its copy is synced. One that cannot be saved stays, and the rest are tried. */
    private void take(Transfer transfer, TransferStatus status, NodeLabel from) throws InterruptedException {
        if (saved.contains(transfer)) {
            transfer.close();
            return;
        }
        String name = Text.fitted(status.name());
        if (status.state() != TransferStatus.State.DONE) {
            reportFailure(name + " from " + from + " did not arrive: " + status.error());
            transfer.close();
            return;
        }
        Path copy;
        Optional<String> notice;
        try {
            notice = Notice.isNotice(status) ? Notice.read(transfer) : Optional.empty();
            copy = target.save(
                    context.cerebro(),
                    transfer,
                    status,
                    bytes -> bar.show("Saving " + status.name(), bytes, status.size()));
        } catch (IOException | CerebroException.IoError | CerebroException.UnknownTransfer e) {
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            if (TransferView.read(List.of(transfer)).isEmpty()) {
                bar.clear();
                context.remark("Another program took " + name + " first.");
            } else {
                unsavable.add(transfer);
                reportUnsaved(transfer, name, e);
            }
            return;
        }
        saved.add(transfer);
        try {
            transfer.close();
        } finally {
            show(RawText.of(copy), status, from, notice);
        }
    }

    private void reportUnsaved(Transfer transfer, String name, Exception cause) {
        if (cause instanceof ZipException) {
            reportFailure(name + " stays in the inbox, as it cannot be unpacked: " + cause.getMessage());
            context.remark(
                    "To save the archive: cerebroctl receive --no-unpack --only " + TransferView.shortId(transfer));
        } else {
            reportFailure(name + " stays in the inbox, as it cannot be saved in " + RawText.of(target.folder()) + ": "
                    + (Files.isRegularFile(target.folder()) ? "Not a directory" : FileErrors.reason(cause)));
        }
    }

    /** A notice is saved like any file, and its text is shown too, as it has now left the inbox. */
    private void show(String path, TransferStatus status, NodeLabel from, Optional<String> notice) {
        bar.clear();
        Line line = Line.of(path).plus(Line.dim("  " + Text.bytes(status.size()) + " from " + from));
        Json.Fields json = TransferView.json(status, Json.object().with("path", path));
        if (notice.isPresent()) {
            context.printEvent(
                    json.with("notice", notice.get()), line.plus(": ").plus(notice.get()));
        } else {
            context.printEvent(json, line);
        }
    }

    private void reportFailure(String message) {
        failures++;
        bar.clear();
        context.remark("cerebroctl: " + message);
    }
}

package org.laptop.cerebro.tools.desktop.user;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.zip.ZipException;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.desktop.text.Catalogue;
import org.laptop.cerebro.tools.folders.FileErrors;
import org.laptop.cerebro.tools.folders.SaveTarget;
import org.laptop.cerebro.tools.folders.UserFolders;
import org.laptop.cerebro.tools.view.RawText;
import org.laptop.cerebro.tools.view.Text;

/**
 * Moves files from the inbox to the user's disk. A file leaves the inbox only once its copy is synced, and nothing is
 * overwritten. Each method waits for a file that is on its way, and returns empty if another program took it first.
 */
public final class Downloads {
    private final UserFolders folders;
    private final Catalogue catalogue;
    private final LastSaved lastSaved;

    Downloads(UserFolders folders, Catalogue catalogue, LastSaved lastSaved) {
        this.folders = folders;
        this.catalogue = catalogue;
        this.lastSaved = lastSaved;
    }

    /** Into the download folder. */
    public Optional<Path> save(Cerebro cerebro, Transfer transfer) throws UserFailure, InterruptedException {
        return move(cerebro, transfer, new SaveTarget(folders.downloads(), false, true));
    }

    /** Into the sender's own folder within {@code parent}, which is created if it is missing. */
    public Optional<Path> saveBySender(Cerebro cerebro, Transfer transfer, Path parent)
            throws UserFailure, InterruptedException {
        return move(cerebro, transfer, new SaveTarget(parent, true, true));
    }

    private Optional<Path> move(Cerebro cerebro, Transfer transfer, SaveTarget target)
            throws UserFailure, InterruptedException {
        Path copy;
        try {
            TransferStatus status = transfer.status();
            copy = copy(cerebro, transfer, status, target);
            lastSaved.put(status.source(), Instant.now());
        } catch (IOException | CerebroException.IoError | CerebroException.UnknownTransfer failure) {
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            if (!cerebro.inbox().contains(transfer)) {
                return Optional.empty();
            }
            throw new UserFailure(explain(failure, target.folder()));
        }
        transfer.close();
        return Optional.of(copy);
    }

    /** A folder that cannot be unpacked is saved as its archive, since the user has no other way to get at it. */
    private static Path copy(Cerebro cerebro, Transfer transfer, TransferStatus status, SaveTarget target)
            throws IOException, InterruptedException {
        try {
            return target.save(cerebro, transfer, status, bytes -> {});
        } catch (ZipException damaged) {
            return new SaveTarget(target.folder(), target.bySender(), false)
                    .save(cerebro, transfer, status, bytes -> {});
        }
    }

    /** Java has no errno, but the launcher runs the JVM in a locale whose messages are English. */
    private String explain(Exception failure, Path folder) {
        String cause = FileErrors.reason(failure);
        String key = switch (cause) {
            case "No space left on device", "Disk quota exceeded" -> "save.diskFull";
            case "Permission denied", "Read-only file system" -> "save.notAllowed";
            default -> "save.failed";
        };
        return catalogue.text(key, Map.of("folder", Text.safe(RawText.of(folder)), "cause", Text.safe(cause)));
    }
}

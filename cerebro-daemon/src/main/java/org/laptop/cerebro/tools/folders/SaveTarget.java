package org.laptop.cerebro.tools.folders;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.LongConsumer;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.SenderFolders;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.view.Roster;

/**
 * Where and in what form received files are saved.
 *
 * @param folder is created if it is missing
 * @param bySender whether each sender has a folder of its own in it
 * @param unpacks whether a received folder is unpacked, or stays the archive in which it came
 */
public record SaveTarget(Path folder, boolean bySender, boolean unpacks) {
    /** Returns where the synced copy is. It overwrites nothing, and leaves the transfer in the inbox. */
    public Path save(Cerebro cerebro, Transfer transfer, TransferStatus status, LongConsumer progress)
            throws IOException, InterruptedException {
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        Path parent = bySender
                ? SenderFolders.open(folder, status.source(), Roster.lastKnownNick(cerebro, status.source()))
                : folder;
        return status.isFolder() && !unpacks ? transfer.saveIn(parent, progress) : transfer.restoreIn(parent, progress);
    }
}

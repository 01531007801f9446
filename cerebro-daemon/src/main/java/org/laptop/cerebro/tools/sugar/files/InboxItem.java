package org.laptop.cerebro.tools.sugar.files;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.LongConsumer;
import java.util.zip.ZipException;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.FolderReader;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.tools.folders.UserFolders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What one offer in the Frame stands for: a file of the inbox, or one file within a folder there.
 *
 * @param id the transfer's, which unlike a {@link Transfer} outlasts a restart of the daemon
 * @param fileNumber its place among the folder's files, from 0
 */
record InboxItem(String id, OptionalInt fileNumber) {
    private static final Logger LOG = LoggerFactory.getLogger(InboxItem.class);

    static InboxItem whole(Transfer transfer) {
        return new InboxItem(transfer.id(), OptionalInt.empty());
    }

    /** It blocks. A folder that goes whole is also unpacked into Documents, as no activity opens its archive. */
    void copyTo(Cerebro cerebro, OutputStream out, LongConsumer progress) throws IOException, InterruptedException {
        Transfer transfer = cerebro.inbox().stream()
                .filter(listed -> listed.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new IOException("it is no longer in the inbox"));
        if (fileNumber.isPresent()) {
            copyFromFolder(transfer, fileNumber.getAsInt(), out, progress);
            return;
        }
        transfer.copyTo(out, progress);
        Optional<Path> documents =
                transfer.status().isFolder() ? UserFolders.current().documents() : Optional.empty();
        if (documents.isPresent()) {
            try {
                transfer.restoreIn(documents.get(), bytes -> {});
            } catch (ZipException unsound) {
                LOG.warn("A folder goes to the Journal only as its archive, as {}", unsound.getMessage());
            }
        }
    }

    private static void copyFromFolder(Transfer transfer, int number, OutputStream out, LongConsumer progress)
            throws IOException, InterruptedException {
        try (FolderReader reader = transfer.openFolder()) {
            for (int passed = 0; passed <= number; passed++) {
                if (reader.nextFile().isEmpty()) {
                    throw new IOException("the folder has lost a file");
                }
            }
            reader.copyTo(new FilterOutputStream(out) {
                private long written;

                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    this.out.write(bytes, offset, length);
                    written += length;
                    progress.accept(written);
                }
            });
        }
    }
}

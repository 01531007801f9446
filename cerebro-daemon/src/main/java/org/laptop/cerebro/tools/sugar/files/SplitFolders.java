package org.laptop.cerebro.tools.sugar.files;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.FolderReader;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.folders.UserFolders;
import org.laptop.cerebro.tools.sugar.base.SugarLimits;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The inbox's folders that are offered file by file, since the Journal has no folders. Such a folder stays in the inbox
 * until each file is saved or declined. An empty file on disk marks each that is, so the next login offers only the
 * rest. It blocks, and is for one {@link InboxScan} at a time.
 */
final class SplitFolders {
    private static final Logger LOG = LoggerFactory.getLogger(SplitFolders.class);

    private final Path marks = UserFolders.current().state().resolve("taken");

    /** By the transfer's ID, for folders in the inbox only. */
    private final Map<String, Map<InboxItem, FileOffer>> untaken = new HashMap<>();

    /** The files still to offer, if the folder has been split. */
    Optional<Map<InboxItem, FileOffer>> untaken(Transfer transfer) {
        return Optional.ofNullable(untaken.get(transfer.id()));
    }

    /** Returns false for a folder that must go whole: one with no files or too many, or a damaged archive. */
    boolean split(Transfer transfer, TransferStatus status) throws InterruptedException {
        List<FileOffer> files = list(transfer, status);
        if (files.isEmpty()) {
            return false;
        }
        Map<InboxItem, FileOffer> rest = new LinkedHashMap<>();
        for (int number = 0; number < files.size(); number++) {
            InboxItem item = new InboxItem(transfer.id(), OptionalInt.of(number));
            if (!Files.exists(markOf(item))) {
                rest.put(item, files.get(number));
            }
        }
        untaken.put(transfer.id(), rest);
        return true;
    }

    void markTaken(InboxItem item) {
        Map<InboxItem, FileOffer> rest = untaken.get(item.id());
        if (rest != null && rest.remove(item) != null) {
            try {
                Files.createDirectories(marks);
                Files.write(markOf(item), new byte[0]);
            } catch (IOException failure) {
                LOG.warn("A file of a folder may be offered again at the next login", failure);
            }
        }
    }

    /** Forgets the folders that have left the inbox. */
    void retain(Set<String> ids) {
        untaken.keySet().retainAll(ids);
        if (!Files.isDirectory(marks)) {
            return;
        }
        try (Stream<Path> all = Files.list(marks)) {
            for (Path mark : all.toList()) {
                if (!ids.contains(String.valueOf(mark.getFileName()).replaceFirst("\\.\\d+$", ""))) {
                    Files.deleteIfExists(mark);
                }
            }
        } catch (IOException | UncheckedIOException failure) {
            LOG.warn("Cannot tidy {}", marks, failure);
        }
    }

    private Path markOf(InboxItem item) {
        return marks.resolve(item.id() + "." + item.fileNumber().orElseThrow());
    }

    private static List<FileOffer> list(Transfer transfer, TransferStatus status) throws InterruptedException {
        List<FileOffer> files = new ArrayList<>();
        try (FolderReader reader = transfer.openFolder()) {
            for (Optional<String> path = reader.nextFile(); path.isPresent(); path = reader.nextFile()) {
                if (files.size() == SugarLimits.FOLDER_OFFERS) {
                    return List.of();
                }
                files.add(FileOffer.inFolder(status, path.get(), reader.copyTo(OutputStream.nullOutputStream())));
            }
            return files;
        } catch (IOException | CerebroException.IoError unsound) {
            LOG.warn("A folder is offered as its archive, as {}", unsound.getMessage());
            return List.of();
        }
    }
}

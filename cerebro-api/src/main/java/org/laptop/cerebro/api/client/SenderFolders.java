package org.laptop.cerebro.api.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Gives each sender a folder of its own, named by its nickname. A hidden file in the folder holds the sender's ID, so
 * namesakes stay apart from one run to the next, and a sender keeps its folder if either is renamed.
 *
 * <pre>{@code
 * NodeId sender = transfer.status().source();
 * transfer.restoreIn(SenderFolders.open(homework, sender, cerebro.profile(sender).nick()), bytes -> {});
 * }</pre>
 */
public final class SenderFolders {
    /** No sender can supply this file: a received file is never hidden, and unpacking renames it at a folder's top. */
    static final String ID_FILE = ".cerebro-sender";

    private static final int SHORT_ID_DIGITS = 8;

    private SenderFolders() {}

    /**
     * {@return the sender's folder, which is created if it has none} If the nickname is taken, by another sender or by
     * anything but an empty folder, the start of the ID follows it, as in "Bao (851f0b28)".
     *
     * @param parent must exist
     * @param nick any text; it is made safe as a file's name is
     * @throws IOException if the parent cannot be read or written
     */
    public static Path open(Path parent, NodeId sender, String nick) throws IOException {
        byte[] id = (sender.hex() + "\n").getBytes(US_ASCII);
        List<Path> siblings = list(parent);
        for (Path sibling : siblings) {
            if (belongsTo(sibling, id)) {
                return sibling;
            }
        }
        String shortId = sender.hex().substring(0, SHORT_ID_DIGITS);
        SafeName plain =
                SafeName.ofFolder(nick.equals(sender.hex()) ? shortId : nick.replaceAll("[/\\\\]", "_"), shortId);
        SafeName withId = new SafeName(plain.stem(), " (" + shortId + ")");
        for (int attempt = 0; ; attempt++) {
            Path folder = parent.resolve(attempt == 0 ? plain.numbered(1) : withId.numbered(attempt));
            boolean hasLookalike = siblings.stream()
                    .anyMatch(other -> !other.equals(folder) && folded(other).equals(folded(folder)));
            if (!hasLookalike && claim(folder, id)) {
                return folder;
            }
        }
    }

    private static boolean belongsTo(Path folder, byte[] id) {
        Path file = folder.resolve(ID_FILE);
        if (!Files.isDirectory(folder, NOFOLLOW_LINKS) || !Files.isRegularFile(file, NOFOLLOW_LINKS)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return Arrays.equals(in.readNBytes(id.length), id);
        } catch (IOException unreadable) {
            return false;
        }
    }

    /** A folder that holds anything is not taken over: a nickname could otherwise choose "bin" or "Documents". */
    private static boolean claim(Path folder, byte[] id) throws IOException {
        try {
            if (!Files.isDirectory(folder, NOFOLLOW_LINKS)) {
                Files.createDirectory(folder);
            } else if (!Files.isReadable(folder) || !list(folder).isEmpty()) {
                return belongsTo(folder, id);
            }
            Files.write(folder.resolve(ID_FILE), id, StandardOpenOption.CREATE_NEW, StandardOpenOption.SYNC);
            return true;
        } catch (FileAlreadyExistsException taken) {
            return belongsTo(folder, id);
        }
    }

    private static List<Path> list(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.sorted().toList();
        } catch (UncheckedIOException failure) {
            throw new IOException(failure.getMessage(), failure);
        }
    }

    /** Names that differ only in case or composition look alike, and become one on a USB stick. */
    private static String folded(Path path) {
        return Normalizer.normalize(String.valueOf(path.getFileName()), Normalizer.Form.NFKC)
                .toLowerCase(Locale.ROOT);
    }
}

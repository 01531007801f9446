package org.laptop.cerebro.api.client;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;

/**
 * A file or folder to pass to {@link Cerebro#send} or {@link Activity#send}. Immutable.
 *
 * <pre>{@code
 * Transfer transfer = cerebro.send(OutgoingFile.of(Path.of("book.pdf")).to(List.of(pupil)));
 * TransferStatus result = transfer.await(status -> bar.show(status.transferred(), status.size()));
 * transfer.close();
 * }</pre>
 */
public final class OutgoingFile {
    /** The most that any daemon can be configured to take. */
    static final long MAX_BYTES = 64L << 30;

    private interface Source {
        InputStream open() throws IOException;
    }

    /** {@code marks} is metadata that describes the bytes, and that {@link #withMetadata} therefore leaves alone. */
    private record Content(Source source, Map<String, Value> marks) {}

    private final Content content;
    private final String name;
    private final long size;
    private final List<NodeId> recipients;
    private final Map<String, Value> metadata;
    private final LongConsumer progress;

    private OutgoingFile(
            Content content,
            String name,
            long size,
            List<NodeId> recipients,
            Map<String, Value> metadata,
            LongConsumer progress) {
        this.content = content;
        this.name = name;
        this.size = size;
        this.recipients = recipients;
        this.metadata = metadata;
        this.progress = progress;
    }

    /**
     * {@return a file for everyone, named as it is on disk}
     *
     * @param path a regular file, which is read when it is sent. If it is written to meanwhile, the sending fails
     * @throws IOException if there is no such file
     */
    public static OutgoingFile of(Path path) throws IOException {
        BasicFileAttributes stat = Files.readAttributes(path, BasicFileAttributes.class);
        if (!stat.isRegularFile()) {
            throw new FileSystemException(path.toString(), null, "Not a regular file");
        }
        String name = String.valueOf(path.getFileName());
        // UnchangedFile needs to seek, which a channel of another file system, such as a ZIP file, may not do.
        Source source = path.getFileSystem().equals(FileSystems.getDefault())
                ? () -> new UnchangedFile(path)
                : () -> Files.newInputStream(path);
        return of(new Content(source, Map.of()), name, stat.size());
    }

    /**
     * {@return a file for everyone, which can be sent once}
     *
     * @param name what the recipients see, up to 256 bytes
     * @param size exactly how many bytes the stream holds
     * @param content read to its end when the file is sent, and then closed
     */
    public static OutgoingFile of(String name, long size, InputStream content) {
        if (size < 0) {
            throw new IllegalArgumentException("a size cannot be negative: " + size);
        }
        return of(new Content(() -> content, Map.of()), name, size);
    }

    /**
     * {@return a file for everyone, which can be sent once} This reads the stream to its end, to learn its size.
     *
     * @param name what the recipients see, up to 256 bytes
     * @param content is left open
     * @param temporaryFolder where a copy is kept, in a file with no name, until it is sent
     * @throws IOException if the stream fails, or would fill over half of that folder's free space
     */
    public static OutgoingFile ofStream(String name, InputStream content, Path temporaryFolder) throws IOException {
        SpooledStream copy = SpooledStream.of(content, temporaryFolder);
        return of(name, copy.size(), copy.content());
    }

    /**
     * {@return a folder for everyone, named as it is on disk} See {@link #ofFolder(Path, String, Consumer)}.
     *
     * @throws IOException if anything in it is unreadable, or it is over a limit
     */
    public static OutgoingFile ofFolder(Path folder, Consumer<Path> leftOut) throws IOException {
        Path real = folder.toRealPath();
        return ofFolder(folder, real.getFileName() == null ? "" : FolderListing.nameOf(real), leftOut);
    }

    /**
     * {@return a folder for everyone, as a ZIP archive that {@link Transfer#restoreIn} unpacks} It keeps its tree, empty
     * folders and dates. An unchanged folder always gives the same bytes.
     *
     * @param folder listed now, and read when it is sent. If a listed file changes meanwhile, the sending fails
     * @param name what the recipients call the folder. The archive's name is that and ".zip"
     * @param leftOut told of each symbolic link, device, pipe and socket in it. These are neither sent nor followed
     * @throws IOException if anything in it is unreadable, or it is over a limit
     */
    public static OutgoingFile ofFolder(Path folder, String name, Consumer<Path> leftOut) throws IOException {
        List<FolderListing.Entry> entries =
                FolderListing.of(folder, SafeName.ofFolder(name, "folder").numbered(1), leftOut);
        Content content = new Content(() -> new FolderArchive(entries), Map.of(FileMarks.FOLDER, FileMarks.ZIP));
        String label = new SafeName(name.isEmpty() ? "folder" : name, FileMarks.ZIP_EXTENSION).numbered(1);
        return of(content, label, FolderArchive.sizeOf(entries));
    }

    private static OutgoingFile of(Content content, String name, long size) {
        return new OutgoingFile(content, name, size, List.of(), Map.of(), bytes -> {});
    }

    /**
     * {@return the same file for these nodes alone, encrypted so that only they can read it}
     *
     * @param nodes at least one, so that a list that turns out empty never sends a file to everyone
     */
    public OutgoingFile to(Collection<NodeId> nodes) {
        if (nodes.isEmpty()) {
            throw new IllegalArgumentException("name at least one recipient");
        }
        return new OutgoingFile(content, name, size, List.copyOf(nodes), metadata, progress);
    }

    /**
     * {@return the same file under another name}
     *
     * @param label what the recipients see, up to 256 bytes
     */
    public OutgoingFile named(String label) {
        return new OutgoingFile(content, label, size, recipients, metadata, progress);
    }

    /**
     * {@return the same file with metadata}
     *
     * @param values up to 4 KiB, such as a MIME type
     */
    public OutgoingFile withMetadata(Map<String, ? extends Value> values) {
        return new OutgoingFile(content, name, size, recipients, Map.copyOf(values), progress);
    }

    /**
     * {@return the same file with a date, which {@link Transfer#restoreIn} gives to the copy}
     *
     * @param modified when it was last modified; it is sent in whole seconds, as part of the metadata
     */
    public OutgoingFile withDate(Instant modified) {
        Map<String, Value> marks = new HashMap<>(content.marks());
        marks.put(FileMarks.MODIFIED, new Value.Int64(modified.getEpochSecond()));
        return new OutgoingFile(new Content(content.source(), marks), name, size, recipients, metadata, progress);
    }

    /**
     * {@return the same file, with a listener for the copy to the daemon} {@link Transfer#await} reports the rest.
     *
     * @param bytesWritten called on the sending thread
     */
    public OutgoingFile withProgress(LongConsumer bytesWritten) {
        return new OutgoingFile(content, name, size, recipients, metadata, bytesWritten);
    }

    /** {@return its size in bytes} */
    public long size() {
        return size;
    }

    /** {@code start} calls send_file with the arguments that it is given. A failure leaves no transfer behind. */
    Transfer send(String aid, Function<Object[], Transfer> start) throws IOException {
        try (InputStream in = content.source().open()) {
            Map<String, Value> marked = new TreeMap<>(metadata);
            marked.putAll(content.marks());
            List<String> ids = recipients.stream().map(NodeId::hex).toList();
            // An empty file is sent as soon as its transfer exists, so check first that it is empty.
            requireEnd(in, 0);
            Transfer transfer = start.apply(new Object[] {aid, ids, name, size, Encode.dictionary(marked)});
            try {
                copy(in, transfer);
                return transfer;
            } catch (IOException | RuntimeException failure) {
                transfer.close();
                throw failure;
            }
        }
    }

    private void copy(InputStream in, Transfer transfer) throws IOException {
        ChunkWriter writer = new ChunkWriter(transfer, progress);
        for (long written = 0; written < size; ) {
            byte[] chunk = new byte[(int) Math.min(Transfer.CHUNK_BYTES, size - written)];
            if (written + chunk.length == size) {
                // So that the listener has heard of all the rest before the file is checked for the last time.
                writer.flush();
            }
            int read = in.readNBytes(chunk, 0, chunk.length);
            if (read < chunk.length) {
                throw new EOFException(name + " ended after " + (written + read) + " of " + size + " bytes");
            }
            requireEnd(in, written + read);
            writer.write(written, chunk);
            written += read;
        }
        writer.flush();
    }

    /** Runs before the last write, which starts the sending, so that a file that grew or changed is never sent. */
    private void requireEnd(InputStream in, long position) throws IOException {
        if (position == size && in.read() >= 0) {
            throw new IOException(name + " has more than the " + size + " bytes that were expected");
        }
    }
}

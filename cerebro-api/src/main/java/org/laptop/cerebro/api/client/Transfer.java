package org.laptop.cerebro.api.client;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.Member;

/**
 * One incoming or outgoing file. Thread-safe. It takes disk space in the daemon until it is {@linkplain #close closed}.
 * It is not AutoCloseable, because closing after a failed save would delete the only copy.
 *
 * <p>It belongs to one run of the daemon: after a restart, get the inbox's files again from {@link Cerebro#inbox}.
 */
public final class Transfer {
    /** For a message of 64 KiB or more, dbus-daemon takes memory from the kernel anew, which nearly triples its work. */
    static final int CHUNK_BYTES = 60 << 10;

    /** Enough to keep this program, the bus and the daemon all busy with a copy. */
    static final int CHUNKS_IN_FLIGHT = 8;

    private static final String INTERFACE = DaemonProxy.NAME + ".Transfer";

    /** A connection that learnt the path from a broadcast gets no PropertiesChanged, so {@link #await} also polls. */
    private static final long POLL_INTERVAL_SECONDS = 1;

    private final DaemonProxy daemon;
    private final TransferProxies transfers;
    private final String instance;
    private final String path;

    Transfer(DaemonProxy daemon, TransferProxies transfers, String instance, String path) {
        this.daemon = daemon;
        this.transfers = transfers;
        this.instance = instance;
        this.path = path;
    }

    /** {@return what names it on this node: the last part of its object path} */
    public String id() {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    /**
     * {@return its current status}
     *
     * @throws CerebroException.UnknownTransfer once it has been closed
     * @throws CerebroException.AccessDenied if it is not open to the calling user
     */
    public TransferStatus status() {
        return Decode.transfer(properties());
    }

    /**
     * {@return the bytes of an outgoing file that each active recipient has} One that is not known to have any is left
     * out. The figure of a recipient behind a relay is renewed about every 10 s.
     *
     * @throws CerebroException.UnknownTransfer once it has been closed
     */
    public Map<NodeId, Long> recipientBytes() {
        return Decode.recipientBytes(properties());
    }

    /**
     * {@return how it ended, once it has} A listener that waits here holds up the others.
     *
     * @throws InterruptedException if the thread is; the transfer goes on
     */
    public TransferStatus await() throws InterruptedException {
        return await(status -> {});
    }

    /**
     * {@return how it ended, once it has}
     *
     * @param progress called on this thread with the first status, each that differs, and the last
     * @throws InterruptedException if the thread is; the transfer goes on
     */
    public TransferStatus await(Consumer<TransferStatus> progress) throws InterruptedException {
        Semaphore changes = transfers.watch(path);
        try {
            TransferStatus reported = null;
            while (true) {
                TransferStatus status = status();
                if (!status.equals(reported)) {
                    reported = status;
                    progress.accept(status);
                }
                if (status.state().hasEnded()) {
                    return status;
                }
                if (changes.tryAcquire(POLL_INTERVAL_SECONDS, TimeUnit.SECONDS)) {
                    changes.drainPermits();
                }
            }
        } finally {
            transfers.unwatch(changes);
        }
    }

    /**
     * Waits for an incoming file, and writes it to a stream.
     *
     * @param out is left open
     * @param progress told the bytes written so far
     * @throws IOException if the transfer failed, the stream did, or the bytes do not have the sender's SHA-256
     * @throws InterruptedException if the thread is
     */
    public void copyTo(OutputStream out, LongConsumer progress) throws IOException, InterruptedException {
        Download download = new Download(awaitDone(), bytes -> {});
        try {
            for (byte[] chunk = download.nextBlock(); chunk.length > 0; chunk = download.nextBlock()) {
                out.write(chunk);
                progress.accept(download.offset);
            }
        } catch (InterruptedIOException failure) {
            throwIfInterrupted();
            throw failure;
        }
    }

    /**
     * Waits for an incoming file, and saves it. It appears whole, verified and synced, or not at all.
     *
     * @param target must not exist
     * @param progress told the bytes saved so far
     * @throws IOException as {@link #copyTo} does, and FileAlreadyExistsException rather than overwrite
     * @throws InterruptedException if the thread is
     */
    public void saveTo(Path target, LongConsumer progress) throws IOException, InterruptedException {
        if (Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
            throw new FileAlreadyExistsException(target.toString());
        }
        awaitDone();
        try (PartialFile partial =
                new PartialFile(requireNonNull(target.toAbsolutePath().getParent()))) {
            copyTo(partial.stream(), progress);
            partial.publish(target);
        }
    }

    /**
     * As {@link #saveTo}, under a name derived from the sender's. It is never hidden, outside the folder, or in use.
     *
     * @param folder must exist
     * @param progress told the bytes saved so far
     * @return where it is
     * @throws IOException as {@link #copyTo} does
     * @throws InterruptedException if the thread is
     */
    public Path saveIn(Path folder, LongConsumer progress) throws IOException, InterruptedException {
        return saveFile(folder, awaitDone().name(), Optional.empty(), progress);
    }

    private Path saveFile(Path folder, String name, Optional<Instant> date, LongConsumer progress)
            throws IOException, InterruptedException {
        try (PartialFile partial = new PartialFile(folder)) {
            copyTo(partial.stream(), progress);
            date.ifPresent(partial::date);
            return partial.publish(SafeName.of(name));
        }
    }

    /**
     * As {@link #saveIn}, but restores what was sent: a file gets its date, and a {@linkplain TransferStatus#isFolder
     * folder} is unpacked into a new folder, which appears whole or not at all. Unpacking makes only plain files and
     * folders, none of the files executable, and writes no more than the transfer's size.
     *
     * @param folder must exist
     * @param progress told the bytes read so far
     * @return where it is
     * @throws java.util.zip.ZipException if the archive is damaged or breaks a rule; {@link #saveIn} still saves it
     * @throws IOException as {@link #copyTo} does
     * @throws InterruptedException if the thread is
     */
    public Path restoreIn(Path folder, LongConsumer progress) throws IOException, InterruptedException {
        TransferStatus status = awaitDone();
        if (!status.isFolder()) {
            return saveFile(folder, status.name(), status.date(), progress);
        }
        try {
            SafeName name = SafeName.ofFolder(status.plainName(), "folder");
            return FolderUnpacker.unpack(new Download(status, progress), status.size(), folder, name);
        } catch (IOException failure) {
            throwIfInterrupted();
            throw failure;
        }
    }

    /**
     * {@return a reader of an incoming {@linkplain TransferStatus#isFolder folder}'s files, once it has arrived}
     *
     * @throws IOException if the transfer failed
     * @throws InterruptedException if the thread is
     */
    public FolderReader openFolder() throws IOException, InterruptedException {
        TransferStatus status = awaitDone();
        return new FolderReader(new Download(status, bytes -> {}), status.size());
    }

    /** Cancels it if it is under way, and frees it and its data. Does nothing if it has gone. */
    public void close() {
        try {
            call(new Member(path, INTERFACE, "close"), "");
        } catch (CerebroException.NoBus | CerebroException.NotRunning | CerebroException.UnknownTransfer gone) {
            // The transfer is gone, unless it is an inbox file, which Cerebro.inbox will list again.
        }
    }

    @Override
    @SuppressWarnings("exports") // A caller needs no JSpecify to compile or run.
    public boolean equals(@Nullable Object other) {
        return other instanceof Transfer transfer && path.equals(transfer.path);
    }

    @Override
    public int hashCode() {
        return path.hashCode();
    }

    @Override
    public String toString() {
        return id();
    }

    byte[] readChunk(long offset) {
        return callRetrying("read", "tu", offset, CHUNK_BYTES).read("ay").bytes(0);
    }

    /** Sends a read or a write, which is not tried again if the daemon is busy. */
    PendingReply begin(String method, String signature, Object... arguments) {
        return daemon.begin(instance, new Member(path, INTERFACE, method), signature, arguments);
    }

    void write(long offset, byte[] chunk) throws InterruptedIOException {
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("interrupted");
        }
        callRetrying("write", "tay", offset, chunk);
    }

    private TransferStatus awaitDone() throws IOException, InterruptedException {
        TransferStatus status = await();
        if (status.state() != TransferStatus.State.DONE) {
            throw new IOException("the file did not arrive: " + status.error());
        }
        return status;
    }

    private Body properties() {
        return call(new Member(path, DaemonProxy.PROPERTIES, "GetAll"), "s", INTERFACE);
    }

    private Body callRetrying(String method, String signature, Object... arguments) {
        return DaemonProxy.retryOnTimeout(() -> call(new Member(path, INTERFACE, method), signature, arguments));
    }

    private Body call(Member method, String signature, Object... arguments) {
        try {
            return daemon.call(instance, method, signature, arguments);
        } catch (CerebroException.AccessDenied unopened) {
            // A user gains access to the inbox's files by calling get_inbox, and this one may be known from a signal
            // only.
            daemon.call(instance, DaemonProxy.method("get_inbox"), "");
            return daemon.call(instance, method, signature, arguments);
        }
    }

    private static void throwIfInterrupted() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    private static MessageDigest newSha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this JVM has no SHA-256", e);
        }
    }

    /** The daemon's copy of a file that is done. It throws at its end unless the bytes have the sender's SHA-256. */
    private final class Download extends BlockStream {
        private final TransferStatus status;
        private final LongConsumer progress;
        private final MessageDigest sha256 = newSha256();
        private final Queue<PendingReply> readsAhead = new ArrayDeque<>();
        private long offset;
        private boolean verified;

        Download(TransferStatus status, LongConsumer progress) {
            this.status = status;
            this.progress = progress;
        }

        @Override
        byte[] nextBlock() throws IOException {
            if (offset < status.size()) {
                if (Thread.currentThread().isInterrupted()) {
                    throw new InterruptedIOException("interrupted");
                }
                byte[] chunk = nextChunk();
                if (chunk.length > 0) {
                    sha256.update(chunk);
                    offset += chunk.length;
                    progress.accept(offset);
                    return chunk;
                }
            }
            verified = verified || HexFormat.of().formatHex(sha256.digest()).equals(status.sha256());
            if (!verified) {
                throw new IOException("the daemon's copy has been damaged: its SHA-256 is not the sender's");
            }
            return new byte[0];
        }

        private byte[] nextChunk() {
            long ahead = offset + (long) readsAhead.size() * CHUNK_BYTES;
            for (; readsAhead.size() < CHUNKS_IN_FLIGHT && ahead < status.size(); ahead += CHUNK_BYTES) {
                readsAhead.add(begin("read", "tu", ahead, CHUNK_BYTES));
            }
            boolean inStep = false;
            try {
                byte[] chunk = readsAhead.remove().await().read("ay").bytes(0);
                inStep = chunk.length == CHUNK_BYTES;
                return chunk;
            } catch (CerebroException.Timeout | CerebroException.LimitsExceeded busy) {
                // The later reads must first give their room in the daemon back.
                readsAhead.forEach(PendingReply::settle);
                return readChunk(offset);
            } finally {
                if (!inStep) {
                    readsAhead.clear();
                }
            }
        }
    }
}

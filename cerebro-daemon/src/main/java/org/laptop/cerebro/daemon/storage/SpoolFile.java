package org.laptop.cerebro.daemon.storage;

import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.daemon.storage.DiskQuota.Reservation;
import org.laptop.cerebro.mesh.Spool;
import org.laptop.cerebro.mesh.base.Octets;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One file's content on disk. It has up to two holders: the protocol until {@link #release}, and, after {@link #keep},
 * a local user until {@link #discard}. Its space is freed when neither holds it. Only {@link #key}, {@link #hasUser} and {@link #isResumed}
 * may be called off the files thread.
 */
public final class SpoolFile implements Spool {
    /** Where a complete file is moved so that it survives a restart: the inbox or the value cache. */
    interface Destination {
        Path moveIn(SpoolFile file, Path whole) throws IOException;

        default void removeMetadata(SpoolFile file) throws IOException {}
    }

    /** How a file that does not arrive whole is kept, to be resumed. */
    record Resumption(RangeLog log, InterruptedFiles folder) {}

    private static final Logger LOG = LoggerFactory.getLogger(SpoolFile.class);

    /** What link(2) fails with on FAT, and on some FUSE and network file systems. */
    private static final Set<String> NO_HARD_LINKS =
            Set.of("Operation not permitted", "Operation not supported", "Function not implemented");

    private final String key;
    private final Reservation reservation;
    private final @Nullable Destination destination;
    private final boolean hasUser;
    private final @Nullable Executor syncs;
    private Path path;

    /** Null after {@link #release}, so that a full inbox holds no file descriptors. */
    private @Nullable FileChannel channel;

    private CompletableFuture<?> syncing = CompletableFuture.completedFuture(true);
    private @Nullable Resumption resumption;
    /** Set if the file is whole from the start, and only read. It runs if the content turns out to be damaged. */
    private @Nullable Runnable onDamaged;

    private long unsyncedBytes;
    private boolean abandoned;
    private boolean kept;
    private boolean discarded;
    private boolean reservationReleased;

    private SpoolFile(
            Path path,
            Reservation reservation,
            @Nullable Destination destination,
            boolean hasUser,
            @Nullable Executor syncs) {
        this.key = path.getFileName().toString();
        this.path = path;
        this.reservation = reservation;
        this.destination = destination;
        this.hasUser = hasUser;
        this.syncs = syncs;
    }

    /** A file that no user sees. It is temporary, unless it is a large profile value and so has a cache to move to. */
    static SpoolFile internal(Path path, Reservation reservation, @Nullable Destination cache) throws IOException {
        return new SpoolFile(path, reservation, cache, false, null).create();
    }

    /** A file for a user. Without a destination it lasts until the daemon stops. */
    static SpoolFile incoming(
            Path path,
            Reservation reservation,
            @Nullable Destination destination,
            Executor syncs,
            @Nullable Resumption resumption)
            throws IOException {
        SpoolFile file = new SpoolFile(path, reservation, destination, true, destination == null ? null : syncs);
        file.resumption = resumption;
        return file.create();
    }

    /** A view of a whole file that belongs to something else. It stays readable if that file is deleted. */
    static SpoolFile readOnly(Path path, DiskQuota diskQuota, Runnable onDamaged) throws IOException {
        FileChannel opened = FileChannel.open(path);
        SpoolFile file = new SpoolFile(path, diskQuota.forExistingTransfer(0), null, false, null);
        file.channel = opened;
        file.kept = true;
        file.onDamaged = onDamaged;
        return file;
    }

    /** A file that an earlier run kept. */
    static SpoolFile existing(Path path, Reservation reservation, Destination destination) {
        SpoolFile file = new SpoolFile(path, reservation, destination, true, null);
        file.kept = true;
        return file;
    }

    /** Its local name in hex, which is stable across restarts. It is random, never chosen by another node. */
    public String key() {
        return key;
    }

    public boolean hasUser() {
        return hasUser;
    }

    /** Gives the complete content a second name, which outlasts this one and takes no more space. */
    void linkAt(Path target) throws IOException {
        if (!kept) {
            requireNonNull(channel).force(true);
        }
        try {
            Files.createLink(target, path);
        } catch (FileSystemException e) {
            if (NO_HARD_LINKS.contains(String.valueOf(e.getReason()))) {
                throw new StorageException("handouts need a state folder on a file system that has hard links");
            }
            throw e;
        }
    }

    @Override
    public boolean isResumed() {
        return onDamaged != null || (resumption != null && resumption.log.earlierBytes() > 0);
    }

    @Override
    public boolean hasEarlier(long offset, int length) throws IOException {
        if (onDamaged != null) {
            return true;
        }
        return resumption != null
                && resumption.log.lists(offset, length)
                && offset + length <= path.toFile().length()
                && resumption.log.matches(offset, read(offset, length));
    }

    @Override
    public void abandon() {
        abandoned = true;
        if (onDamaged != null) {
            onDamaged.run();
        }
    }

    @Override
    public Octets read(long offset, int length) throws IOException {
        ByteBuffer data = ByteBuffer.allocate(length);
        try {
            if (channel != null) {
                fill(data, channel, offset);
            } else {
                try (FileChannel opened = FileChannel.open(path)) {
                    fill(data, opened, offset);
                }
            }
        } catch (IOException e) {
            throw StorageException.withoutPath("read the file", e);
        }
        return Octets.wrap(data.array());
    }

    @Override
    public void write(long offset, Octets data) throws IOException {
        try {
            FileChannel target = requireOpen();
            reservation.consume(data.size());
            ByteBuffer rest = ByteBuffer.wrap(data.array());
            while (rest.hasRemaining()) {
                target.write(rest, offset + rest.position());
            }
            if (resumption != null) {
                resumption.log.add(offset, data);
            }
            syncInBackground(target, data.size());
        } catch (IOException e) {
            abandoned = true;
            throw StorageException.withoutPath("write the file", e);
        }
    }

    @Override
    public void keep() throws IOException {
        if (!hasUser && destination == null) {
            return;
        }
        try {
            FileChannel whole = requireOpen();
            // Without a destination it would not outlast a crash anyway.
            if (destination != null) {
                awaitSync();
                whole.force(true);
            }
            if (resumption != null) {
                Files.deleteIfExists(resumption.log.path);
            }
            if (destination != null) {
                path = destination.moveIn(this, path);
            }
            kept = true;
        } catch (IOException e) {
            abandoned = true;
            throw StorageException.withoutPath("store the file", e);
        }
    }

    @Override
    public void release() {
        RangeLog log = resumption == null ? null : resumption.log;
        try (FileChannel closing = channel;
                log) {
            channel = null;
            if (closing != null && !kept) {
                retainOrDelete();
            }
        } catch (IOException e) {
            LOG.warn("{}", new StorageException("remove a partial file", e).getMessage());
        }
        releaseIfUnused();
    }

    /** Deletes the file for its user. Neighbours that still fetch it are served through the open descriptor. */
    public void discard() throws IOException {
        if (kept && !discarded) {
            try {
                Files.deleteIfExists(path);
                if (destination != null) {
                    destination.removeMetadata(this);
                }
            } catch (IOException e) {
                throw StorageException.withoutPath("remove the file", e);
            }
        }
        discarded = true;
        releaseIfUnused();
    }

    private void retainOrDelete() throws IOException {
        if (resumption != null && !abandoned && !discarded && !resumption.log.isEmpty()) {
            resumption.folder.retain(resumption.log.path);
        } else if (resumption != null) {
            Files.deleteIfExists(resumption.log.path);
        }
        Files.deleteIfExists(path);
    }

    private SpoolFile create() throws IOException {
        try {
            Files.createDirectories(requireNonNull(path.getParent()), DurableFiles.PRIVATE_FOLDER);
            channel = FileChannel.open(
                    path,
                    Set.of(
                            resumption == null ? StandardOpenOption.CREATE_NEW : StandardOpenOption.CREATE,
                            StandardOpenOption.READ,
                            StandardOpenOption.WRITE),
                    DurableFiles.PRIVATE_FILE);
            return this;
        } catch (IOException e) {
            reservation.release();
            throw StorageException.withoutPath("create the file", e);
        }
    }

    private void releaseIfUnused() {
        if (channel == null && !reservationReleased && !(kept && hasUser && !discarded)) {
            reservationReleased = true;
            reservation.release();
        }
    }

    private FileChannel requireOpen() throws IOException {
        if (channel == null || discarded) {
            throw new StorageException("the transfer was closed");
        }
        return channel;
    }

    /** Syncs as the file grows. One final sync of a large file would block the files thread, and so all transfers. */
    private void syncInBackground(FileChannel target, int bytes) throws IOException {
        unsyncedBytes += bytes;
        if (syncs != null && unsyncedBytes >= StorageLimits.UNSYNCED_BYTES && syncing.isDone()) {
            awaitSync();
            unsyncedBytes = 0;
            syncing = CompletableFuture.runAsync(() -> sync(target), syncs);
        }
    }

    private static void sync(FileChannel target) {
        try {
            target.force(false);
        } catch (IOException e) {
            throw new CompletionException(e);
        }
    }

    /** Linux reports a failed write-back only once, so no sync's result may be dropped. */
    private void awaitSync() throws IOException {
        try {
            syncing.join();
        } catch (CompletionException e) {
            throw new IOException(requireNonNull(e.getCause()).getMessage(), e);
        }
    }

    private static void fill(ByteBuffer data, FileChannel source, long offset) throws IOException {
        while (data.hasRemaining()) {
            if (source.read(data, offset + data.position()) < 0) {
                throw new EOFException("it was cut short on disk");
            }
        }
    }
}

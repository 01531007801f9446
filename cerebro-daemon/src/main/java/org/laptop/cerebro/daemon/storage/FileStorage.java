package org.laptop.cerebro.daemon.storage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.laptop.cerebro.mesh.activity.ActivityId;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.profile.Profile;
import org.laptop.cerebro.mesh.profile.Value;
import org.laptop.cerebro.mesh.transfer.FileDetails;
import org.laptop.cerebro.mesh.transfer.FileId;
import org.laptop.cerebro.mesh.transfer.FileStore;
import org.laptop.cerebro.mesh.transfer.Spool;
import org.laptop.cerebro.mesh.wire.Malformed;
import org.laptop.cerebro.mesh.wire.Octets;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Files in the state folder: those under way, the inbox and the cache of large values. It has a thread of its own, so
 * that profiles never wait behind a file. Methods that touch the disk are for jobs of {@link #run} and {@link #submit}.
 */
public final class FileStorage implements FileStore, AutoCloseable {
    /** Work for the store's thread. */
    @FunctionalInterface
    public interface Work<T> {
        T perform() throws IOException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(FileStorage.class);
    private static final long IDLE_SECONDS = 5;

    private final Storage storage;
    private final FileQuotas quotas;
    private final Executor protocolThread;
    private final Path spools;
    private final Ledger ledger;
    private final InboxFolder inbox;
    private final ValueCache values;
    private final SecureRandom random = new SecureRandom();
    private final ThreadPoolExecutor thread = onDemand("files");
    private final ThreadPoolExecutor syncs = onDemand("sync");
    private List<InboxFile> found = List.of();
    private volatile Function<ActivityId, Optional<String>> objection = aid -> Optional.of("the daemon is starting");

    /** Removes what a crash left, and reads the inbox. A disk that fails is logged, and stops no presence. */
    public FileStorage(Storage storage, FileQuotas quotas, Executor protocolThread) {
        StateFolder folder = storage.folder();
        this.storage = storage;
        this.quotas = quotas;
        this.protocolThread = protocolThread;
        this.spools = folder.spoolFolder();
        this.ledger = new Ledger(quotas, folder.volume());
        this.inbox = new InboxFolder(folder.inboxFolder());
        this.values = new ValueCache(folder.valueFolder(), StorageLimits.VALUE_CACHE_BYTES);
        removeSpools();
        try {
            found = inbox.load(ledger);
            values.load();
        } catch (IOException e) {
            LOG.warn("Carrying on, but {}", new StorageException("read the stored files", e).getMessage());
        }
    }

    public FileQuotas quotas() {
        return quotas;
    }

    /** Hands over the inbox as it was at the start, oldest first. */
    public List<InboxFile> takeInbox() {
        List<InboxFile> taken = found;
        found = List.of();
        return taken;
    }

    /** Sets who says, on the store's thread, why a file for an activity cannot be taken. */
    public void screenWith(Function<ActivityId, Optional<String>> objections) {
        objection = objections;
    }

    @Override
    public void run(Job job) {
        thread.execute(() -> protocolThread.execute(job.perform()));
    }

    /** Runs in order with the protocol's jobs, and completes on {@code caller}, which bounds what it queues. */
    public <T> CompletableFuture<T> submit(Work<T> work, Executor caller) {
        CompletableFuture<T> result = new CompletableFuture<>();
        thread.execute(() -> {
            try {
                T value = work.perform();
                caller.execute(() -> result.complete(value));
            } catch (IOException e) {
                caller.execute(() -> result.completeExceptionally(e));
            }
        });
        return result;
    }

    public SpoolFile createOutgoing(long size) throws IOException {
        return SpoolFile.passing(newPath(), ledger.forTransfer(size));
    }

    @Override
    public SpoolFile createIncoming(FileId id, NodeId from, FileDetails details) throws IOException {
        ActivityId aid = details.aid();
        if (aid == null && inbox.hadAtStart(from, id)) {
            // It has to be taken for its sender to be told "done", but no user sees this copy.
            return createOutgoing(details.size());
        }
        if (aid == null) {
            return SpoolFile.incoming(
                    newPath(), ledger.forInbox(from, details.size()), inbox.placeFor(from, details, id), syncs);
        }
        Optional<String> refusal = objection.apply(aid);
        if (refusal.isPresent()) {
            throw new StorageException(refusal.get());
        }
        return SpoolFile.incoming(newPath(), ledger.forTransfer(details.size()), null, syncs);
    }

    @Override
    public Spool createRelayed(long size) throws IOException {
        return createOutgoing(size);
    }

    @Override
    public Spool createValue(Octets sha256, long size) throws IOException {
        return SpoolFile.forCache(newPath(), ledger.forValue(size), values.placeFor(sha256));
    }

    @Override
    public Optional<Octets> ownValue(Octets sha256) {
        return storage.ownProfile().flatMap(profile -> profile.encodedValue(sha256));
    }

    /** Another node's large value, if the cache has it intact. */
    public Optional<Value> cachedValue(Octets sha256) throws IOException {
        try {
            return values.read(sha256).map(Profile::decodeValue);
        } catch (Malformed e) {
            throw new StorageException("the node announced a value that cannot be read: " + e.getMessage());
        }
    }

    /** Finishes what is queued, for a few seconds at most, and removes all but the inbox and the cache. */
    @Override
    public void close() {
        thread.execute(this::removeSpools);
        thread.shutdown();
        try {
            thread.awaitTermination(StorageLimits.DRAIN.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private Path newPath() {
        return spools.resolve(HexFormat.of().toHexDigits(random.nextLong()));
    }

    /** Only what {@link #newPath} could have named: the state folder may be one that holds other things too. */
    private void removeSpools() {
        try {
            for (Path file : DurableFiles.list(spools)) {
                if (file.getFileName().toString().matches("[0-9a-f]{16}")) {
                    Files.delete(file);
                }
            }
        } catch (IOException e) {
            LOG.warn("Carrying on, but {}", new StorageException("remove partial files", e).getMessage());
        }
    }

    private static ThreadPoolExecutor onDemand(String name) {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                1,
                1,
                IDLE_SECONDS,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                task -> {
                    Thread thread = new Thread(task, name);
                    thread.setDaemon(true);
                    return thread;
                },
                new ThreadPoolExecutor.DiscardPolicy());
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }
}

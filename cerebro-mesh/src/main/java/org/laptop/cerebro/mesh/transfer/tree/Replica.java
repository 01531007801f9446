package org.laptop.cerebro.mesh.transfer.tree;

import static java.util.Objects.requireNonNull;

import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.DeliveryMethod;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.fec.BlockCodec;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;

/**
 * What one node holds of one file, as its origin, a recipient or a relay. It fetches through its {@link Upstream}, and
 * passes whole, verified generations on to its children through one {@link Downstream} for each medium.
 */
public final class Replica {
    /** The transfer at the origin or a recipient. A replica that is only relayed has no owner. */
    public interface Owner {
        /** A generation was stored, or a child got one. */
        void progressed();

        void failed(String cause);
    }

    /** How long a file waits for a slot before its children get QUEUED, and how often that is passed on. */
    static final long QUEUED_INTERVAL_MICROS = 30 * Micros.SECOND;

    private static final long SWEEP_INTERVAL_MICROS = 2 * Micros.SECOND;

    /** How long a relay keeps its replica after the last child has gone, unless another file needs the slot. */
    private static final long LINGER_TIMEOUT_MICROS = 6 * Micros.SECOND;

    final Manifest manifest;
    final boolean isRelay;
    final Upstream upstream;
    final GenerationCache cache;
    final MethodTally sent = new MethodTally();
    private final TransferContext env;
    private final ReplicaTable replicas;
    private final BitSet held = new BitSet();
    private final BitSet wanted = new BitSet();
    /** Generations from an earlier transfer. They lack this one's signatures, so they are fetched if a child needs them. */
    private final BitSet recovered = new BitSet();

    private final Map<String, Downstream> downstreams = new LinkedHashMap<>();
    private final Scheduler.Timer sweep;
    private @Nullable BlockCodec codec;
    private @Nullable Owner owner;
    private boolean sending = true;
    private boolean closed;
    private int maxChildren;
    private long lastNeededMicros;
    private long lastQueuedMicros = Micros.LONG_AGO;

    Replica(TransferContext env, ReplicaTable replicas, Manifest manifest, MemoryQuota memory, @Nullable Owner owner) {
        this.env = env;
        this.replicas = replicas;
        this.manifest = manifest;
        this.cache = replicas.cache;
        this.owner = owner;
        this.isRelay = owner == null;
        this.upstream = new Upstream(env, replicas, this, memory);
        this.sweep = env.timer(this::sweep);
        this.lastNeededMicros = env.now();
        sweep.after(SWEEP_INTERVAL_MICROS);
    }

    /** As the origin. Nothing is sent until {@link #startSending}. */
    public void openAsOrigin(BlockCodec whole) {
        codec = whole;
        held.set(0, manifest.generations());
        sending = false;
    }

    /** As a recipient or a relay, once there is room on disk. {@code earlier} is what the spool has already. */
    public void startFetching(BlockCodec target, BitSet earlier) {
        if (closed) {
            env.disk().release(target.spool());
            return;
        }
        codec = target;
        recovered.or(earlier);
        if (owner != null) {
            wantWhatIsLacking();
        }
        upstream.wantsMore();
    }

    public void startSending() {
        sending = true;
        replicas.wake();
    }

    /** The owner is done with it. It stays while children need it. */
    public void disown() {
        owner = null;
        lastNeededMicros = Micros.LONG_AGO;
        sweep.after(0);
    }

    public BlockCodec codec() {
        return requireNonNull(codec);
    }

    /** Neither this node nor any neighbour needs it now. */
    boolean isUnwanted() {
        return owner == null
                && children().stream()
                        .map(child -> env.neighbours().hopTo(child.shortId))
                        .allMatch(Optional::isEmpty);
    }

    /** When the parent last sent QUEUED. */
    public long lastQueuedMicros() {
        return lastQueuedMicros;
    }

    public boolean isSending() {
        return sending;
    }

    boolean isClosed() {
        return closed;
    }

    /** How many generations the spool has. */
    public int storedCount() {
        BitSet stored = (BitSet) held.clone();
        stored.or(recovered);
        return stored.cardinality();
    }

    /** Whether this node is a recipient whose own copy is arriving fast from the origin, on that medium. */
    boolean isFetchingFastOn(String medium) {
        return owner != null && upstream.isFetchingFastOn(medium);
    }

    int nextHeld(int from) {
        return held.nextSetBit(from);
    }

    boolean wants(int generation) {
        return codec != null && wanted.get(generation);
    }

    BitSet wanted() {
        return codec == null ? new BitSet() : (BitSet) wanted.clone();
    }

    public DeliveryMethod sendMethod() {
        return sent.prevailing();
    }

    public DeliveryMethod receiveMethod() {
        return upstream.method();
    }

    /** The mean over the children. Those that have unsubscribed count as complete. */
    public long bytesSent() {
        List<Child> children = children();
        maxChildren = Math.max(maxChildren, children.size());
        double missing = children.stream()
                .mapToDouble(child -> Math.min(1, (double) child.nack.missingCount() / manifest.generations()))
                .sum();
        return maxChildren == 0 ? 0 : (long) (manifest.size() * (1 - missing / maxChildren));
    }

    /** How much each child has, by its latest NACK. */
    public Map<ShortId, Long> bytesAtChildren() {
        Map<ShortId, Long> bytes = new HashMap<>();
        children()
                .forEach(child ->
                        bytes.put(child.shortId, manifest.offset(child.nack.heldCount(manifest.generations()))));
        return bytes;
    }

    List<Child> children() {
        return downstreams.values().stream()
                .flatMap(downstream -> downstream.children().stream())
                .toList();
    }

    /** Evicts a block that no child lacks. If it stayed, the JVM would tenure it and need a full GC to free it. */
    void served(int generation) {
        if (children().stream().noneMatch(child -> child.nack.misses(generation))) {
            cache.forget(this, generation);
        }
    }

    void onNack(Contact child, Nack nack) {
        downstreams.forEach((medium, downstream) -> {
            if (!medium.equals(child.medium())) {
                downstream.remove(child.shortId());
            }
        });
        downstreams
                .computeIfAbsent(
                        child.medium(), medium -> new Downstream(env, this, medium, replicas.scheduler(medium)))
                .onNack(child, nack);
        lastNeededMicros = env.now();
        if (followsChildren()) {
            wantWhatIsLacking();
        }
        if (owner != null && codec != null) {
            owner.progressed();
        }
        if (owner == null && !isRelay && children().isEmpty()) {
            // Do not linger: a recipient's replica holds a slot that its next file may be waiting for.
            close();
        }
    }

    void onQueued() {
        if (env.since(lastQueuedMicros) >= QUEUED_INTERVAL_MICROS) {
            lastQueuedMicros = env.now();
            children().forEach(child -> replicas.sendQueued(manifest.id(), child.contact));
        }
    }

    /** Whether what it fetches depends on its children. An ordinary recipient fetches everything anyway. */
    private boolean followsChildren() {
        return owner == null || !recovered.isEmpty();
    }

    private void wantWhatIsLacking() {
        BitSet lacking = new BitSet();
        if (owner != null) {
            lacking.set(0, manifest.generations());
            lacking.andNot(recovered);
        }
        children().forEach(each -> each.nack.addMissingTo(lacking, manifest.generations()));
        lacking.andNot(held);
        int known = wanted.cardinality();
        wanted.or(lacking);
        if (wanted.cardinality() > known) {
            upstream.wantsMore();
        }
        wanted.and(lacking);
        upstream.dropUnwanted();
    }

    /** Decodes, verifies and writes a generation on the disk thread. */
    void store(int generation, Supplier<Octets> decode) {
        BlockCodec target = codec();
        boolean hash = owner != null;
        DiskJobs.Work<Optional<Octets>> work = store -> {
            Octets block = decode.get();
            boolean valid = target.store(generation, block, env.context().signatures(), hash);
            return valid ? Optional.of(block) : Optional.empty();
        };
        Consumer<Optional<Octets>> done = valid -> {
            valid.ifPresent(block -> stored(generation, block));
            upstream.onStored(generation, valid.isPresent());
        };
        env.disk().run(work, done, cause -> {
            diskFailed(cause);
            upstream.onStored(generation, false);
        });
    }

    void diskFailed(String cause) {
        fail(owner == null ? "the relay " + env.context().identity().id() + " cannot store the file: " + cause : cause);
    }

    private void stored(int generation, Octets block) {
        held.set(generation);
        wanted.clear(generation);
        if (!children().isEmpty()) {
            cache.put(this, generation, block);
        }
        if (owner != null && !closed) {
            owner.progressed();
        }
    }

    /** A relay sends its children a REFUSAL. A recipient does not: its children resubscribe, and it relays for them. */
    void fail(String cause) {
        if (closed) {
            return;
        }
        if (owner == null) {
            replicas.refuse(manifest.id(), children().stream().map(child -> child.contact), cause);
            close();
        } else {
            close();
            owner.failed(cause);
        }
    }

    public void close() {
        if (!closed) {
            closed = true;
            sweep.cancel();
            upstream.close();
            downstreams.values().forEach(Downstream::close);
            replicas.closed(this);
            if (codec != null) {
                env.disk().release(codec.spool());
            }
        }
    }

    private void sweep() {
        downstreams.values().forEach(Downstream::expireChildren);
        sweep.after(SWEEP_INTERVAL_MICROS);
        if (owner == null && children().isEmpty() && env.since(lastNeededMicros) >= LINGER_TIMEOUT_MICROS) {
            close();
        } else if (followsChildren()) {
            wantWhatIsLacking();
        }
    }
}

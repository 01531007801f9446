package org.laptop.cerebro.mesh.transfer.tree;

import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.link.PartDispatcher;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.fec.BlockCodec;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;

/** This node's replicas, and the dispatch of the parts that neighbours exchange about them. */
public final class ReplicaTable {
    private static final long REFUSAL_LIFETIME_MICROS = 10 * Micros.SECOND;
    private static final int REMEMBERED_MEDIA = 16;

    private record Refused(String cause, long refusedMicros) {}

    final GenerationCache cache;
    private final TransferContext env;
    private final MemoryQuota memory = new MemoryQuota(Limits.ALL_PARTIAL_GENERATIONS);
    private final RelayQueue relayQueue;
    private final Predicate<FileId> isWithdrawn;
    private final Map<FileId, Replica> byId = new LinkedHashMap<>();
    private final Map<String, FairScheduler> schedulers = new LinkedHashMap<>();

    /** Unlike a scheduler, a breaker outlasts the files on its medium, so the next file need not trip it again. */
    private final Map<String, BroadcastBreaker> breakers = BoundedMaps.lru(REMEMBERED_MEDIA);

    /** A child that missed a REFUSAL gets it again, instead of starting another attempt. */
    private final Map<FileId, Refused> refused = BoundedMaps.fifo(Limits.RELAYED_FILES);

    private Consumer<FileId> onClosed = file -> {};
    private int relaySpoolsPending;

    public ReplicaTable(TransferContext env, PartDispatcher dispatcher, Predicate<FileId> isWithdrawn) {
        this.isWithdrawn = isWithdrawn;
        this.env = env;
        this.cache = new GenerationCache(env.disk(), this::wake);
        this.relayQueue = new RelayQueue(env, this);
        dispatcher.on(PartType.QUEUED, (from, in) -> onQueued(from, new FileId(in.i64())));
        dispatcher.on(PartType.WANT, (from, in) -> onNack(from, Nack.read(in)));
        dispatcher.on(PartType.DATA, (from, in) -> onData(from, DataHeader.read(in), in));
        dispatcher.on(PartType.MARK, (from, in) -> onData(from, DataHeader.read(in), null));
        dispatcher.on(PartType.REFUSAL, this::onRefusal);
    }

    public void onClosed(Consumer<FileId> listener) {
        onClosed = listener;
    }

    /** The replicas that this node holds only for others. */
    List<Replica> relayed() {
        return byId.values().stream().filter(replica -> replica.isRelay).toList();
    }

    /** Preemption can free slots faster than the disk creates spools, and those jobs must not pile up. */
    boolean isDiskBehind() {
        return relaySpoolsPending >= Limits.RELAYED_FILES;
    }

    /** Called before a slot or disk space is taken, so that a lingering replica keeps no other file out. */
    public void closeUnwanted() {
        byId.values().stream().filter(Replica::isUnwanted).toList().forEach(Replica::close);
    }

    /** If the file is being relayed, replaces that replica, which lacks the key, and takes over its children. */
    public Replica create(Manifest manifest, Replica.@Nullable Owner owner) {
        Replica relayed = byId.get(manifest.id());
        List<Child> children = relayed == null ? List.of() : relayed.children();
        if (relayed != null) {
            relayed.close();
        }
        relayQueue.remove(manifest.id());
        Replica replica = new Replica(env, this, manifest, memory, owner);
        byId.put(manifest.id(), replica);
        children.forEach(child -> replica.onNack(child.contact, child.nack));
        return replica;
    }

    void closed(Replica replica) {
        byId.remove(replica.manifest.id(), replica);
        cache.forget(replica);
        schedulers.values().removeIf(FairScheduler::isIdle);
        relayQueue.scheduleAdmission();
        onClosed.accept(replica.manifest.id());
    }

    /** The one that holds the most partly received generations. */
    Upstream largestUpstream() {
        return byId.values().stream()
                .map(replica -> replica.upstream)
                .max(Comparator.comparingInt(Upstream::partialCount))
                .orElseThrow();
    }

    public void closeAll() {
        relayQueue.clear();
        List.copyOf(byId.values()).forEach(Replica::close);
    }

    FairScheduler scheduler(String medium) {
        Scheduler clock = env.context().clock();
        return schedulers.computeIfAbsent(
                medium,
                absent -> new FairScheduler(
                        clock, breakers.computeIfAbsent(medium, same -> new BroadcastBreaker(clock))));
    }

    void wake() {
        schedulers.values().forEach(FairScheduler::wake);
    }

    void refuse(FileId file, Stream<Contact> children, String cause) {
        refused.putIfAbsent(file, new Refused(cause, env.now()));
        Part part = PartType.REFUSAL.part(new Encoder().i64(file.bits()).text(Outcome.shortened(cause)));
        children.forEach(child -> env.packer().send(child, part));
    }

    /** Tells a child that the file waits for a slot, here or nearer to its origin. */
    void sendQueued(FileId file, Contact child) {
        env.packer().send(child, PartType.QUEUED.part(new Encoder().i64(file.bits())));
    }

    private void onNack(Contact from, Nack nack) {
        Optional<Contact> child = env.neighbours().hopTo(from.shortId()).map(Hop::contact);
        if (child.isEmpty() || !env.disk().isReady()) {
            return;
        }
        refused.values().removeIf(refusal -> env.since(refusal.refusedMicros) > REFUSAL_LIFETIME_MICROS);
        Refused refusal = refused.get(nack.file());
        Replica replica = byId.get(nack.file());
        if (replica != null) {
            replica.onNack(child.get(), nack);
            if (nack.isUnsubscribe()) {
                relayQueue.scheduleAdmission();
            }
        } else if (refusal != null && !nack.isUnsubscribe()) {
            refuse(nack.file(), child.stream(), refusal.cause);
        } else if (!isWithdrawn.test(nack.file())) {
            // No REFUSAL for a withdrawn file: it would hide the real cause, which a WITHDRAWAL carries.
            relayQueue.onNack(child.get(), nack);
        }
    }

    void relay(Manifest manifest, Contact child, Nack nack) {
        Replica replica = create(manifest, null);
        replica.onNack(child, nack);
        env.context().count(Counter.FILES_RELAYED);
        relaySpoolsPending++;
        env.disk()
                .run(
                        store -> new BlockCodec(manifest, store.createRelayed(manifest.size()), null, null),
                        codec -> spoolDone(() -> replica.startFetching(codec, new BitSet())),
                        cause -> spoolDone(() -> replica.diskFailed(cause)));
    }

    private void spoolDone(Runnable then) {
        relaySpoolsPending--;
        then.run();
        relayQueue.scheduleAdmission();
    }

    private void onData(Contact from, DataHeader header, @Nullable Decoder symbol) {
        Replica replica = byId.get(header.file());
        if (replica != null) {
            if (symbol != null) {
                int generation = symbol.varint(replica.manifest.generations() - 1);
                replica.upstream.onSymbol(from, header, generation, symbol.u8(), symbol.rest());
            }
            replica.upstream.onHeader(from, header);
        } else if (header.requestsAckFrom(env.context().self())) {
            // The NACK that unsubscribed this node was lost, so the parent still counts it as a child.
            Part part = Nack.unsubscribe(header.file()).part();
            env.neighbours().hopTo(from.shortId()).ifPresent(hop -> env.packer().send(hop.contact(), part));
        }
    }

    private void onQueued(Contact from, FileId file) {
        Replica replica = byId.get(file);
        if (replica != null && replica.upstream.isParent(from.shortId())) {
            replica.onQueued();
        }
    }

    private void onRefusal(Contact from, Decoder in) {
        Replica replica = byId.get(new FileId(in.i64()));
        String cause = in.text(Limits.CAUSE_BYTES);
        if (replica != null && replica.upstream.isParent(from.shortId())) {
            replica.fail(cause);
        }
    }
}

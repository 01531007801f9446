package org.laptop.cerebro.mesh.transfer.tree;

import static java.util.Objects.requireNonNull;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.DeliveryMethod;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.fec.ErasureCode;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;

/**
 * The receiving side of a replica. It sends NACKs to its parent, the next hop towards the file's origin, and collects
 * symbols. Every node doing so is what builds the distribution tree, and repairs it when a route changes.
 */
final class Upstream {
    private static final Backoff NACK_BACKOFF_MICROS = Backoff.doubling(250 * Micros.MILLISECOND, 2 * Micros.SECOND);

    /** After so many NACKs without data, the next hop is probed. */
    private static final int NACKS_BEFORE_ROUTE_CHECK = 4;

    /** Receiving a broadcast does not prove that the parent knows this child: only a request for an ACK does. */
    private static final long RESUBSCRIBE_TIMEOUT_MICROS = 3 * Micros.SECOND;

    /** After so many bad signatures, overheard symbols are ignored, in case another neighbour forges them. */
    private static final int PARENT_ONLY_AFTER_CORRUPT = 2;

    private static final int MAX_CORRUPT_GENERATIONS = 32;

    /** A factor of 1.41 in cost, which is about the error of a measured link. */
    private static final int MAX_DIRECT_EXCESS_LEVELS = 1;

    /** A cost of 2. */
    private static final int MAX_FAST_LEVELS = 2;

    // Flow control, in generations that wait for the disk. The maximum leaves room for those in flight at a pause.
    private static final int PAUSE_AT = Limits.GENERATIONS_AT_DISK;
    private static final int RESUME_BELOW = PAUSE_AT / 2 + 1;
    private static final int MAX_STORING = 3 * PAUSE_AT;

    private final TransferContext env;
    private final ReplicaTable replicas;
    private final Replica replica;
    private final Manifest manifest;
    private final MemoryQuota memory;
    private final NavigableMap<Integer, Map<Integer, byte[]>> partial = new TreeMap<>();
    private final BitSet storing = new BitSet();
    private final MethodTally received = new MethodTally();
    private final Scheduler.Timer nackTimer;
    private final Scheduler.Timer ackTimer;
    private @Nullable Contact parent;
    private @Nullable DataHeader lastHeader;
    private long lastDataMicros = Micros.LONG_AGO;
    private long lastAckRequestMicros = Micros.LONG_AGO;
    private long lastNackMicros = Micros.LONG_AGO;
    private int nackRetries;
    private int broadcastsReceived;
    private int corruptGenerations;
    private boolean paused;

    Upstream(TransferContext env, ReplicaTable replicas, Replica replica, MemoryQuota memory) {
        this.env = env;
        this.replicas = replicas;
        this.replica = replica;
        this.manifest = replica.manifest;
        this.memory = memory;
        this.nackTimer = env.timer(this::onNackTimer);
        this.ackTimer = env.timer(() -> sendNack(true));
    }

    DeliveryMethod method() {
        return received.prevailing();
    }

    boolean isParent(ShortId neighbour) {
        return parent != null && parent.shortId().equals(neighbour);
    }

    /** Whether the file is arriving straight from the origin, over a fast link on that medium. */
    boolean isFetchingFastOn(String medium) {
        return parent != null
                && parent.medium().equals(medium)
                && isParent(manifest.origin().shortId())
                && levelsTo(parent.shortId()) <= MAX_FAST_LEVELS
                && env.since(lastDataMicros) < NACK_BACKOFF_MICROS.initial();
    }

    /** The replica wants more than the parent has been told. */
    void wantsMore() {
        lastNackMicros = Micros.LONG_AGO;
        lastDataMicros = Micros.LONG_AGO;
        nackRetries = 0;
        nackTimer.within(0);
    }

    int partialCount() {
        return partial.size();
    }

    /** A generation that no child wants any more would never be finished, and would keep later ones out. */
    void dropUnwanted() {
        int before = partial.size();
        partial.keySet().removeIf(generation -> !replica.wants(generation));
        memory.release(before - partial.size());
    }

    void close() {
        nackTimer.cancel();
        ackTimer.cancel();
        memory.release(partial.size());
        partial.clear();
        setParent(null);
    }

    void onHeader(Contact from, DataHeader header) {
        if (isParent(from.shortId())) {
            lastDataMicros = env.now();
            nackRetries = 0;
            boolean ackRequested = header.requestsAckFrom(env.context().self());
            // A pending ACK may move on to a later frame, but not from a broadcast to a unicast or back.
            if (ackRequested || !ackTimer.isSet() || requireNonNull(lastHeader).broadcast() == header.broadcast()) {
                lastHeader = header;
            }
            if (ackRequested) {
                lastAckRequestMicros = env.now();
                ackTimer.within(0);
            }
        }
    }

    /** Any neighbour's symbols are equally useful, so those overheard from other parents are taken too. */
    void onSymbol(Contact from, DataHeader header, int generation, int index, Octets symbol) {
        ErasureCode code = manifest.code(generation);
        Malformed.unless(symbol.size() == code.symbolBytes(), "a symbol has the wrong size");
        boolean fromParent = isParent(from.shortId());
        broadcastsReceived += fromParent && header.broadcast() ? 1 : 0;
        if ((!fromParent && corruptGenerations >= PARENT_ONLY_AFTER_CORRUPT)
                || !replica.wants(generation)
                || storing.get(generation)) {
            return;
        }
        if (!partial.containsKey(generation) && !makeRoom(generation)) {
            env.context().count(Counter.DROPPED_NO_ROOM);
            return;
        }
        received.count(header.broadcast(), 1);
        Map<Integer, byte[]> symbols = partial.computeIfAbsent(generation, absent -> new HashMap<>());
        symbols.put(index, symbol.array());
        if (symbols.size() == code.sources()) {
            partial.remove(generation);
            storing.set(generation);
            replica.store(generation, () -> code.decode(symbols));
        }
    }

    private boolean makeRoom(int generation) {
        if (storing.cardinality() >= MAX_STORING) {
            return false;
        }
        if (partial.size() < Limits.PARTIAL_GENERATIONS && takeMemory()) {
            return true;
        }
        // Evict the highest generation: repairs are sent lowest first, so it is the least likely to finish soon.
        return partial.higherKey(generation) != null && partial.pollLastEntry() != null;
    }

    /** At the limit it evicts from the file that holds most, so that stalled files cannot keep all the memory. */
    private boolean takeMemory() {
        if (memory.take(1, false)) {
            return true;
        }
        Upstream largest = replicas.largestUpstream();
        if (largest.partial.size() > partial.size() + storing.cardinality() + 1) {
            largest.partial.pollLastEntry();
            return true;
        }
        return memory.take(1, partial.isEmpty() && storing.isEmpty());
    }

    private boolean isDiskBehind(int generations) {
        return storing.cardinality() >= (memory.isFull() ? 1 : generations);
    }

    /** The disk job for a decoded generation has ended. */
    void onStored(int generation, boolean valid) {
        memory.release(1);
        storing.clear(generation);
        if (replica.isClosed()) {
            return;
        }
        if (!valid) {
            env.context().count(Counter.DROPPED_BAD_SIGNATURE);
            wantsMore();
            if (++corruptGenerations == MAX_CORRUPT_GENERATIONS) {
                replica.fail("the file keeps arriving damaged");
            }
        } else if (paused && !isDiskBehind(RESUME_BELOW)) {
            sendNack(false);
        }
    }

    private void onNackTimer() {
        boolean wanting = !missing().isEmpty();
        Optional<Hop> hop = wanting ? chooseParent() : Optional.empty();
        Contact route = hop.map(Hop::contact).orElse(null);
        boolean changed = route != null && !isParent(route.shortId());
        setParent(route);
        long delayMicros = NACK_BACKOFF_MICROS.delay(nackRetries);
        boolean timedOut = env.since(lastDataMicros) >= delayMicros
                || env.since(lastAckRequestMicros) >= RESUBSCRIBE_TIMEOUT_MICROS;
        if (route != null && (changed || (timedOut && env.since(lastNackMicros) >= delayMicros))) {
            lastNackMicros = env.now();
            lastAckRequestMicros = env.now();
            if (++nackRetries == NACKS_BEFORE_ROUTE_CHECK) {
                env.forwarding().probeNextHop(route.shortId());
            }
            sendNack(false);
        }
        if (wanting || !storing.isEmpty()) {
            nackTimer.after(NACK_BACKOFF_MICROS.initial());
        }
    }

    /**
     * The route's first hop, or else the origin if that link is hardly worse. A relay would then save little air time,
     * and its slow frames would compete with the origin's instead of taking fair turns with them.
     */
    private Optional<Hop> chooseParent() {
        ShortId origin = manifest.origin().shortId();
        Optional<Hop> routed = env.forwarding().firstHop(origin);
        Optional<Hop> direct = env.neighbours().hopTo(origin);
        if (routed.isEmpty() || direct.isEmpty() || env.neighbours().isAvoided(origin)) {
            return routed;
        }
        int levels = levelsTo(origin);
        int routedLevels = levelsTo(routed.get().contact().shortId());
        return levels >= 0 && levels <= routedLevels + MAX_DIRECT_EXCESS_LEVELS ? direct : routed;
    }

    /** Or -1, if the records show no link. */
    private int levelsTo(ShortId neighbour) {
        NodeRecord record = env.lsdb().latest(neighbour);
        return record == null ? -1 : env.lsdb().own().levelsWith(record);
    }

    private void setParent(@Nullable Contact next) {
        if (parent != null && (next == null || !isParent(next.shortId()))) {
            env.packer().send(parent, Nack.unsubscribe(manifest.id()).part());
            ackTimer.cancel();
            nackRetries = 0;
        }
        parent = next;
    }

    private BitSet missing() {
        BitSet missing = replica.wanted();
        missing.andNot(storing);
        return missing;
    }

    private void sendNack(boolean ackRequested) {
        if (parent == null) {
            return;
        }
        Map<Integer, Integer> deficits = new TreeMap<>();
        partial.forEach((generation, symbols) ->
                deficits.put(generation, manifest.code(generation).sources() - symbols.size()));
        paused = isDiskBehind(PAUSE_AT);
        DataHeader acked = ackRequested ? lastHeader : null;
        Nack nack = new Nack(
                manifest.id(),
                acked == null ? -1 : acked.sequence(),
                acked != null && acked.broadcast(),
                paused,
                broadcastsReceived,
                Nack.boundsOf(missing()),
                deficits,
                ackRequested ? Octets.EMPTY : manifest.signed().body());
        env.packer().send(parent, nack.part());
    }
}

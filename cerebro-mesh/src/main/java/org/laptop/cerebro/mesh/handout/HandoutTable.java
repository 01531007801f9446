package org.laptop.cerebro.mesh.handout;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Audience;
import org.laptop.cerebro.mesh.HandoutId;
import org.laptop.cerebro.mesh.HandoutStore;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.transfer.tree.DiskJobs;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/** The handouts that this node knows, within their limits, and their copy in the host's store. */
final class HandoutTable {
    /** How long a sender remembers an expired handout, to withdraw it from holders whose clocks lost time. */
    private static final long EXPIRED_LIFETIME_MILLIS = Duration.ofDays(30).toMillis();

    /** Work on the store, which logs its own failures. */
    @FunctionalInterface
    interface StoreWork {
        void perform(HandoutStore store) throws IOException;
    }

    private record Loaded(List<HandoutStore.Saved> states, Map<HandoutId, Boolean> finished) {}

    /** Advertised handouts that are not worth a request: not for this node, expired here, or evicted. */
    final Set<HandoutId> ignored = BoundedMaps.fifoSet(Limits.WANTED_HANDOUTS);
    /** True for a handout that was received, and false for one that the user cancelled. */
    final Map<HandoutId, Boolean> finished = BoundedMaps.fifo(Limits.FINISHED_HANDOUTS);

    private final TransferContext env;
    private final Runnable onChange;
    private final Map<HandoutId, HandoutState> byId = new LinkedHashMap<>();
    /** Those with a save under way, and whether they have changed again. */
    private final Map<HandoutState, Boolean> saving = new LinkedHashMap<>();

    private @Nullable HandoutStore store;
    private boolean loaded;

    HandoutTable(TransferContext env, Runnable onChange) {
        this.env = env;
        this.onChange = onChange;
    }

    void load(HandoutStore from, Runnable then) {
        store = from;
        Consumer<Loaded> take = found -> {
            finished.putAll(found.finished);
            found.states.stream()
                    .flatMap(saved -> decode(saved).stream())
                    .sorted(Comparator.comparingLong(state -> state.deadlineMillis - state.header.lifetimeMillis))
                    .forEach(state -> byId.put(state.id(), state));
            loaded = true;
            then.run();
        };
        env.disk()
                .run(
                        disk -> new Loaded(from.load(), from.loadFinished()),
                        take,
                        cause -> take.accept(new Loaded(List.of(), Map.of())));
    }

    boolean isLoaded() {
        return loaded;
    }

    HandoutStore store() {
        return requireNonNull(store, "the host gave no store for handouts");
    }

    long nowMillis() {
        return store().clockMillis();
    }

    NodeId self() {
        return env.context().identity().id();
    }

    @Nullable
    HandoutState find(HandoutId id) {
        return byId.get(id);
    }

    /** Oldest first. */
    List<HandoutState> all() {
        return List.copyOf(byId.values());
    }

    boolean isEmpty() {
        return byId.isEmpty();
    }

    boolean hasReceived(HandoutId id) {
        return finished.getOrDefault(id, false);
    }

    /** Adds a handout without saving it. In a full table it, or another, is evicted. */
    void add(HandoutState state) {
        byId.put(state.id(), state);
        List<HandoutState> peers = byId.values().stream()
                .filter(other -> other.isOwn == state.isOwn)
                .toList();
        if (peers.size() > Limits.HANDOUTS) {
            HandoutState victim = leastNeeded(peers);
            ignored.add(victim.id());
            remove(victim);
        }
        reportChange(state);
        onChange.run();
    }

    /** Keeps it until its deadline, so that the news spreads. */
    void withdraw(HandoutState state, Octets signature) {
        state.withdrawal = signature;
        state.body = Octets.EMPTY;
        state.receipts.clear();
        state.results.clear();
        reportChange(state);
        dropContent(state);
        saveNow(state);
    }

    void withdrawOwn(HandoutState state) {
        withdraw(state, env.context().identity().sign(state.header.withdrawalStatement()));
    }

    void expire(long nowMillis) {
        for (HandoutState state : all()) {
            long overdueMillis = nowMillis - state.deadlineMillis;
            if (overdueMillis >= (state.isOwn ? EXPIRED_LIFETIME_MILLIS : 0)) {
                // Others advertise it a little longer, and a withdrawal would be fetched anew.
                ignored.add(state.id());
                remove(state);
            } else if (overdueMillis >= 0 && !state.isWithdrawn()) {
                withdrawOwn(state);
            }
        }
    }

    /** Anyone can join a group, so only named recipients are sure of a place. */
    boolean canNoteResult(HandoutState state, NodeId node) {
        return state.results.containsKey(node)
                || state.header.audience.named().contains(node)
                || hasRoomForResult(state);
    }

    /** At the sender. */
    void setResult(HandoutState state, NodeId node, Outcome outcome) {
        Outcome known = state.results.get(node);
        if (state.isWithdrawn() || node.equals(self()) || Outcome.DONE.equals(known) || outcome.equals(known)) {
            return;
        }
        if (!canNoteResult(state, node)) {
            return;
        }
        state.results.put(node, outcome);
        reportChange(state);
        if (state.isSettledFor(node)) {
            save(state);
        }
        if (state.isComplete()) {
            dropContent(state);
        }
    }

    /** Takes in another node's receipts: the sender as results, and a recipient to carry them on. */
    void merge(HandoutState state, List<SignedReceipt> receipts) {
        Audience audience = state.header.audience;
        // Outsiders and repeats stay out of the digest, or they could be made to add up to any other set's.
        Map<PublicKey, SignedReceipt> counted = new LinkedHashMap<>();
        receipts.stream()
                .filter(receipt -> !audience.isNamedOnly()
                        || audience.named().contains(receipt.recipient().id()))
                .forEach(receipt -> counted.putIfAbsent(receipt.recipient(), receipt));
        for (SignedReceipt receipt : counted.values()) {
            NodeId node = receipt.recipient().id();
            if (state.receipts.containsKey(receipt.recipient()) || state.isSettledFor(node)) {
                continue;
            }
            Malformed.unless(receipt.isValid(state.header, env.context()), "a receipt is forged");
            if (state.isOwn) {
                setResult(state, node, Outcome.DONE);
            } else if (hasRoomForReceipt(state)) {
                state.receipts.put(receipt.recipient(), receipt);
                save(state);
            }
        }
        state.mergedDigests.add(SignedReceipt.digest(counted.values()));
    }

    /** Tells the host, if the handout is in its outbox. */
    void reportChange(HandoutState state) {
        if (state.isOwn) {
            env.context().report(new MeshEvent.OutboxChanged());
        }
    }

    void dropContent(HandoutState state) {
        if (state.hasContent) {
            state.hasContent = false;
            onDisk(disk -> disk.dropContent(state.id()), () -> {});
        }
        onChange.run();
    }

    /** Submits the saves that wait for an earlier one. */
    void flush() {
        new LinkedHashMap<>(saving).forEach((state, changed) -> {
            if (changed) {
                saveNow(state);
            }
        });
    }

    /** Runs {@code then} whether or not the work fails: a node with a failing disk carries on from memory. */
    void onDisk(StoreWork work, Runnable then) {
        HandoutStore target = store();
        DiskJobs.Work<Boolean> job = disk -> {
            work.perform(target);
            return true;
        };
        env.disk().run(job, done -> then.run(), cause -> then.run());
    }

    /** A class's receipts come in a burst, so changes that come during a save share the next. */
    private void save(HandoutState state) {
        if (saving.replace(state, true) == null) {
            saveNow(state);
        }
        onChange.run();
    }

    private void saveNow(HandoutState state) {
        if (!state.equals(byId.get(state.id()))) {
            return;
        }
        saving.put(state, false);
        Octets encoded = state.encode(nowMillis());
        onDisk(disk -> disk.save(state.id(), encoded), () -> {
            if (Boolean.TRUE.equals(saving.remove(state))) {
                saveNow(state);
            }
        });
    }

    private void remove(HandoutState state) {
        byId.remove(state.id());
        state.hasContent = false;
        onDisk(disk -> disk.remove(state.id()), () -> {});
    }

    /**
     * Withdrawn handouts go first, since a stranger can make those without a file ever reaching the inbox. Then comes
     * the sender that has most, and of its handouts the one that expires first.
     */
    private static HandoutState leastNeeded(List<HandoutState> states) {
        Map<NodeId, Integer> bySender = new HashMap<>();
        states.forEach(state -> bySender.merge(state.header.sender, 1, Integer::sum));
        return Collections.min(
                states,
                Comparator.comparing((HandoutState state) -> !state.isWithdrawn())
                        .thenComparingInt(state -> -bySender.getOrDefault(state.header.sender, 0))
                        .thenComparingLong(state -> state.deadlineMillis));
    }

    private boolean hasRoomForResult(HandoutState state) {
        return state.results.size() < Limits.HANDOUT_RESULTS
                && byId.values().stream().mapToInt(each -> each.results.size()).sum() < Limits.ALL_HANDOUT_RESULTS;
    }

    private boolean hasRoomForReceipt(HandoutState state) {
        return state.receipts.size() < Limits.HANDOUT_RECEIPTS
                && byId.values().stream().mapToInt(each -> each.receipts.size()).sum() < Limits.ALL_HANDOUT_RECEIPTS;
    }

    private Optional<HandoutState> decode(HandoutStore.Saved saved) {
        try {
            HandoutState state = HandoutState.decode(saved.state(), self(), nowMillis());
            state.hasContent = saved.hasContent();
            if (state.isWithdrawn()) {
                dropContent(state);
            }
            return Optional.of(state);
        } catch (Malformed e) {
            env.context().count(Counter.DROPPED_MALFORMED);
            return Optional.empty();
        }
    }
}

package org.laptop.cerebro.mesh.linkstate;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.runtime.TokenBucket;

/** Link-state flooding: this node's own record goes to every neighbour, and others' records to its MPR selectors. */
public final class Flooding {
    /** What flooding needs to know of the nodes in radio range. */
    public interface Neighbours {
        /** Every neighbour with a link that is up. */
        List<Hop> all();

        Optional<Hop> hopTo(ShortId neighbour);

        /** The share of beacons that are lost, over all links. */
        double loss();

        /** When a link last came up. */
        long linkAddedAtMicros();
    }

    /** An update is dropped if its owner is still unreachable after this long. */
    private static final long UNREACHABLE_TIMEOUT_MICROS = 10 * Micros.SECOND;

    /** Under churn, updates are batched at this rate, as the overhead of a frame equals seven deltas. */
    private static final int ROUNDS_PER_SECOND = 5;

    private static final int ROUND_BURST = 20;

    /** The hold-down after a new link, in minimum intervals. An update waits twice that at most. Tuned, not derived. */
    private static final int HOLD_DOWN_INTERVALS = 4;

    /** An update to relay. {@code base} is the version to send a delta from, or null if the node is new here. */
    private record Update(@Nullable NodeRecord base, ShortId from, boolean wasReachable, long receivedAtMicros) {}

    private final Context context;
    private final LinkStateDatabase lsdb;
    private final AdaptiveTimers timers;
    private final FramePacker packer;
    private final Neighbours neighbours;
    private final MprSelection mprs;
    private final TokenBucket rounds;
    private final Map<ShortId, Update> pending = new LinkedHashMap<>();
    private final Scheduler.Timer timer;

    public Flooding(Context context, LinkState linkState, FramePacker packer, Neighbours neighbours) {
        this.context = context;
        this.lsdb = linkState.lsdb();
        this.timers = linkState.timers();
        this.packer = packer;
        this.neighbours = neighbours;
        this.mprs = new MprSelection(lsdb);
        this.rounds = new TokenBucket(context.clock(), ROUNDS_PER_SECOND, ROUND_BURST);
        this.timer = context.clock().timer(this::relay);
        lsdb.onChange(this::onChange);
        lsdb.onForget(pending::remove);
    }

    /** Relays the updates that waited for their owners to become reachable. */
    public void onNodeReachable() {
        if (!pending.isEmpty()) {
            timer.within(Math.min(timers.jitterWindowMicros(), holdDownMicros(context.now())));
        }
    }

    private void onChange(NodeRecord record, @Nullable NodeRecord previous, @Nullable Contact from) {
        if (from == null) {
            // A node's first links go as a whole record, since its neighbours probably hold no base for a delta.
            boolean newcomer = previous == null || previous.links().size() == 0;
            Part part = record.updateFrom(newcomer ? null : previous);
            packer.multicastWithRepeat(neighbours.all(), part, neighbours.loss());
            return;
        }
        // A goodbye is relayed even if the loss of its links has already made its owner unreachable.
        boolean reachable = lsdb.reachable(record.shortId()) != null || (previous != null && record.isGoodbye());
        Update update = new Update(reachable ? previous : null, from.shortId(), reachable, context.now());
        pending.merge(
                record.shortId(),
                update,
                (first, last) -> new Update(first.base, last.from, first.wasReachable, first.receivedAtMicros));
        long delayMicros = rounds.hasTokens() ? context.batchingDelayMicros() : Micros.SECOND / ROUNDS_PER_SECOND;
        timer.within(Math.max(delayMicros, Math.min(timers.jitterWindowMicros(), holdDownMicros(context.now()))));
    }

    private void relay() {
        rounds.tryConsume(1);
        Map<ShortId, List<NodeRecord>> selectors = new HashMap<>();
        Map<List<Hop>, List<RecordVersion>> announcements = new LinkedHashMap<>();
        pending.entrySet().removeIf(entry -> {
            Update update = entry.getValue();
            NodeRecord record = requireNonNull(lsdb.latest(entry.getKey()));
            if (!update.wasReachable && lsdb.reachable(record.shortId()) == null) {
                return context.since(update.receivedAtMicros) > UNREACHABLE_TIMEOUT_MICROS;
            }
            long waitMicros = holdDownMicros(update.receivedAtMicros);
            if (waitMicros > 0) {
                timer.within(Math.max(waitMicros, timers.jitterWindowMicros()));
                return false;
            }
            List<NodeRecord> uncovered = selectors.computeIfAbsent(update.from, mprs::selectors).stream()
                    .filter(target -> !MprSelection.isCoveredBy(target, record))
                    .toList();
            List<Hop> targets = hopsTo(uncovered, update.base == null);
            if (targets.isEmpty()) {
                return true;
            }
            context.count(Counter.RECORDS_RELAYED);
            if (update.base == null) {
                announcements
                        .computeIfAbsent(targets, absent -> new ArrayList<>())
                        .add(RecordVersion.of(record));
            } else {
                packer.multicast(targets, record.updateFrom(update.base));
            }
            return true;
        });
        // The targets may already hold a record that is new here, so they get only its version and can request it.
        announcements.forEach((targets, versions) ->
                RecordVersion.parts(PartType.VERSIONS, versions).forEach(part -> packer.multicast(targets, part)));
    }

    /** A low-degree target hears of a new node from no other relay, so it comes first and is marked for unicast. */
    private List<Hop> hopsTo(List<NodeRecord> targets, boolean newNode) {
        Predicate<NodeRecord> broadcastWillDo =
                target -> !newNode || target.links().size() > Links.LOW_DEGREE;
        return targets.stream()
                .sorted(Comparator.comparing(broadcastWillDo::test))
                .flatMap(target -> neighbours.hopTo(target.shortId()).stream()
                        .map(hop -> broadcastWillDo.test(target) ? hop : hop.needingUnicast()))
                .toList();
    }

    /** Relaying waits after a new link: until a newcomer's links are all announced, some nodes seem to need a relay. */
    private long holdDownMicros(long receivedAtMicros) {
        long holdMicros = HOLD_DOWN_INTERVALS * timers.minIntervalMicros();
        long sinceLinkMicros = context.since(neighbours.linkAddedAtMicros());
        return Math.min(holdMicros - sinceLinkMicros, 2 * holdMicros - context.since(receivedAtMicros));
    }
}

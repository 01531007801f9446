package org.laptop.cerebro.mesh.neighbour;

import static java.util.Objects.requireNonNull;

import java.security.MessageDigest;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.Sha256;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.link.Media;
import org.laptop.cerebro.mesh.link.PartDispatcher;
import org.laptop.cerebro.mesh.linkstate.EntryKind;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.linkstate.LinkStateDatabase;
import org.laptop.cerebro.mesh.linkstate.Links;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;

/** Neighbour discovery: verifies beacons, brings links up, and starts a repair when a beacon shows a stale record. */
public final class NeighbourDiscovery {
    /** After so long without running, the others have dropped this node, and what it knows of them is stale. */
    private static final long SLEEP_THRESHOLD_MICROS = 8 * Micros.SECOND;

    private static final long SOCKET_DRAIN_MICROS = 200 * Micros.MILLISECOND;
    private static final long UNCHECKED_LIFETIME_MICROS = 5 * Micros.SECOND;

    /** A beacon's clock wraps at 2^16 s. A step within 30 s of that is a reordered frame, not 18 hours of sleep. */
    private static final long MAX_CLOCK_STEP_MICROS = (0x10000 - 30) * Micros.SECOND;

    private final Context context;
    private final LinkState linkState;
    private final LinkStateDatabase lsdb;
    private final Media media;
    private final NeighbourTable neighbours;
    private final Beaconing beaconing;
    private final FailureDetector detector;
    private final UnicastCheck unicastCheck;
    private final CapacityProbing probing;
    private final LinkCosts costs;
    private final ChallengeResponse challenges;
    private final MessageDigest sha256 = Sha256.start();
    private final IngressLimiter limiter;
    private BooleanSupplier memberIsAway = () -> false;
    private long wokeAtMicros = Micros.LONG_AGO;
    private boolean lastDigestDiffered;
    private boolean stopped;

    public NeighbourDiscovery(Context context, LinkState linkState, LinkLayer linkLayer, Runnable onKeyShared) {
        PartDispatcher dispatcher = linkLayer.dispatcher();
        this.context = context;
        this.linkState = linkState;
        this.lsdb = linkState.lsdb();
        this.media = linkLayer.media();
        this.neighbours = new NeighbourTable(context, linkState);
        this.beaconing = new Beaconing(context, linkState, neighbours, linkLayer);
        this.detector = new FailureDetector(context, linkState, neighbours, beaconing, linkLayer);
        new CloneDetector(context, linkState, beaconing, onKeyShared).listenOn(linkLayer);
        this.unicastCheck = new UnicastCheck(context, linkState.requests());
        this.probing = new CapacityProbing(context, linkState, neighbours, linkLayer);
        this.costs = new LinkCosts(media, neighbours, probing);
        this.challenges = new ChallengeResponse(context, linkState, neighbours, linkLayer);
        lsdb.onChange(this::onRecord);
        linkState.requests().onTimeout(this::checkUnicast);
        dispatcher.onFallback(this::checkUnicast);
        dispatcher.on(PartType.BEACON, (from, in) -> {
            Beacon beacon = Beacon.read(in);
            media.familiesOn(from.medium()).heardBeacon(dispatcher.family(), beacon.families());
            onBeacon(from, beacon, true);
        });
        dispatcher.on(PartType.PROOF, (from, in) -> onBeacon(from, Beacon.read(in), false));
        this.limiter = new IngressLimiter(context, neighbours);
        dispatcher.guardWith(limiter);
    }

    public static boolean answersPings(NodeRecord record) {
        ChainAnchor anchor = ChainAnchor.of(record);
        return anchor != null && anchor.answersPings();
    }

    /** False for a node of an earlier release. */
    public static boolean takesHandouts(NodeRecord record) {
        ChainAnchor anchor = ChainAnchor.of(record);
        return anchor != null && anchor.takesHandouts();
    }

    public NeighbourTable neighbours() {
        return neighbours;
    }

    public LinkCosts costs() {
        return costs;
    }

    public void piggybackOnBeacons(Supplier<List<Part>> parts) {
        beaconing.piggyback(parts);
    }

    /** While this is true, links to unreachable nodes are not damped: the delay could end an activity membership. */
    public void skipDampingWhile(BooleanSupplier memberIsAway) {
        this.memberIsAway = memberIsAway;
    }

    public void attach(Medium medium) {
        media.attach(medium);
        beaconing.resetInterval(0);
    }

    public void detach(String medium) {
        media.detach(medium);
        neighbours.forgetMedium(medium);
        probing.forgetMedium(medium);
    }

    /** Checks the link now, without waiting for a late beacon, as traffic through it goes unanswered. */
    public void probe(ShortId shortId) {
        NeighbourLink link = neighbours.bestLink(shortId);
        if (link != null) {
            detector.probe(link);
            unicastCheck.start(link);
        }
    }

    /** Whether this node has just woken from a sleep so long that the others dropped it. */
    public boolean justWoke() {
        return context.since(wokeAtMicros) < 2 * SLEEP_THRESHOLD_MICROS;
    }

    /** Call it when the process did not run for this long. */
    public void stalled(long durationMicros) {
        context.count(Counter.STALLS);
        detector.resetDeadlines();
        if (durationMicros >= SLEEP_THRESHOLD_MICROS) {
            // Frames queued in the sockets are stale: a dead node's last beacons would pass as fresh.
            limiter.dropAllFor(SOCKET_DRAIN_MICROS);
            onWake(SOCKET_DRAIN_MICROS);
        }
    }

    /** Probes every link, and answers no SUMMARY until the dead ones are dropped and that is flooded. */
    private void onWake(long delayMicros) {
        context.count(Counter.ABSENCES);
        wokeAtMicros = context.now();
        long floodingMicros = 2 * linkState.timers().minIntervalMicros();
        linkState.antiEntropy().muteFor(delayMicros + FailureDetector.DETECTION_TIME_MICROS + floodingMicros);
        detector.probeAll(delayMicros);
        beaconing.resetInterval(delayMicros);
    }

    /** Publishes a last record, with no links, and falls silent. */
    public void sayGoodbye() {
        stopped = true;
        beaconing.stop();
        probing.stop();
        linkState.own().takeLinksFrom(() -> Links.NONE);
        linkState.own().set(EntryKind.GOODBYE.key(), Octets.EMPTY);
        linkState.own().publishNow();
    }

    private void checkUnicast(Contact contact) {
        NeighbourLink link = neighbours.find(contact.shortId(), contact.medium());
        if (link != null && link.isTwoWay()) {
            unicastCheck.start(link);
        }
    }

    private void onBeacon(Contact from, Beacon beacon, boolean broadcast) {
        Neighbour neighbour = stopped ? null : neighbours.heard(from.shortId());
        if (neighbour == null) {
            return;
        }
        NodeRecord record = lsdb.latest(from.shortId());
        boolean ahead = record == null || beacon.version().isAfter(record.version());
        if (ahead && neighbour.mayRequest(context.now())) {
            linkState.exchange().fetch(from.shortId(), from);
        }
        if (record != null && neighbour.verifyProof(beacon.proof(), sha256, context)) {
            if (!record.isGoodbye()) {
                onProven(neighbour, from, beacon, broadcast);
            }
        } else if (ahead) {
            neighbour.unchecked = new Neighbour.Unchecked(from, beacon, context.now());
            // After a long sleep all chains are new. Detect it now: the neighbour's SUMMARY comes before its record.
            NeighbourLink link = neighbour.links.get(from.medium());
            if (link != null && link.up && record != null && beacon.version().hasSameEpoch(record.version())) {
                checkForSleep(link, beacon);
            }
        } else {
            context.count(Counter.DROPPED_BAD_PROOF);
            if (neighbour.mayRequest(context.now())) {
                linkState.exchange().sendHeldRecord(from);
            }
        }
    }

    private void onProven(Neighbour neighbour, Contact from, Beacon beacon, boolean broadcast) {
        NeighbourLink link = neighbour.links.computeIfAbsent(
                from.medium(), absent -> new NeighbourLink(neighbour, from, context.clock(), detector::onTimer));
        long sequence = beacon.proof().sequence();
        boolean fresh = sequence > link.provenSequence;
        if (link.up && link.provenSequence > 0 && sequence >= link.provenSequence) {
            checkForSleep(link, beacon);
        }
        if (fresh) {
            noteProof(link, from, beacon, broadcast);
        }
        if (broadcast && sequence > link.beaconSequence) {
            measure(link, sequence);
        } else if (broadcast) {
            context.count(Counter.DROPPED_REPLAYED_BEACON);
        }
        if (fresh && link.up) {
            compareDigests(link, beacon);
            detector.alive(link);
        }
    }

    private void noteProof(NeighbourLink link, Contact from, Beacon beacon, boolean broadcast) {
        link.provenSequence = beacon.proof().sequence();
        link.provenAtMicros = context.now();
        link.remoteClockSeconds = beacon.seconds();
        // A PROOF that was broadcast carries no unicast address, so keep the one that is known.
        if (broadcast || from.address() != null) {
            link.source = from;
        }
        if (beacon.version().equals(lsdb.versionOf(from.shortId()))) {
            lsdb.confirmCurrent(from.shortId(), from);
        }
    }

    /** The monotonic clock stops during suspend, so only a neighbour's clock shows how much time has passed. */
    private void checkForSleep(NeighbourLink link, Beacon beacon) {
        long remoteElapsedMicros = ((beacon.seconds() - link.remoteClockSeconds) & 0xFFFF) * Micros.SECOND;
        long sleptMicros = remoteElapsedMicros - context.since(link.provenAtMicros);
        if (link.remoteClockSeconds >= 0
                && sleptMicros >= SLEEP_THRESHOLD_MICROS
                && context.since(wokeAtMicros) > SLEEP_THRESHOLD_MICROS
                && remoteElapsedMicros < MAX_CLOCK_STEP_MICROS) {
            onWake(0);
        }
    }

    private void measure(NeighbourLink link, long sequence) {
        long missed = link.beaconSequence == 0 ? 0 : sequence - link.beaconSequence - 1;
        link.beaconSequence = sequence;
        int announced = link.level(context.self());
        link.quality.onBeacon(missed);
        link.kind = media.find(link.source.medium()).map(Medium::kind).orElse(link.kind);
        if (link.up && link.level(context.self()) != announced) {
            linkState.own().linksChanged();
        }
        if (link.up) {
            unicastCheck.beaconHeard(link);
            probing.beaconHeard(link);
        } else if (sequence == link.provenSequence
                && (link.damping.admits(missed, context.now()) || isAwaited(link.neighbour))) {
            neighbours.bringUp(link);
            probing.linkCameUp(link);
            challenges.consider(link.neighbour);
        }
    }

    private boolean isAwaited(Neighbour neighbour) {
        return memberIsAway.getAsBoolean() && lsdb.reachable(neighbour.shortId) == null;
    }

    /**
     * One differing digest usually means that an update is still on its way. Two in a row mean that one was lost. A
     * low-degree node acts on the first, as the second may be seconds away and a summary costs it little.
     */
    private void compareDigests(NeighbourLink link, Beacon beacon) {
        if (!link.isTwoWay()) {
            return;
        }
        boolean differs = beacon.digest() != lsdb.digest();
        boolean repeated = lastDigestDiffered || link.digestDiffered;
        boolean lowDegree = linkState.timers().links() <= Links.LOW_DEGREE;
        if (!differs) {
            linkState.antiEntropy().onDigestMatch();
        } else if ((repeated || lowDegree) && linkState.antiEntropy().isDue()) {
            reconcileWith(link);
        }
        lastDigestDiffered = differs;
        link.digestDiffered = differs;
    }

    /** The PROOF goes first, so that a neighbour that slept detects it before it answers with stale versions. */
    private void reconcileWith(NeighbourLink link) {
        beaconing.sendProof(link.contact());
        linkState.antiEntropy().sendSummary(link.contact());
    }

    /** A neighbour that has just become reachable may lead to a whole mesh whose records this node lacks. */
    public void onNodeReachable(ShortId shortId) {
        NeighbourLink link = neighbours.bestLink(shortId);
        if (link != null) {
            challenges.consider(link.neighbour);
            Links links = requireNonNull(lsdb.latest(shortId)).links();
            boolean listsUnknownNodes = links.shortIds().anyMatch(id -> lsdb.active(id) == null);
            if (listsUnknownNodes && linkState.antiEntropy().isDue()) {
                reconcileWith(link);
            }
        }
    }

    /** With many links, this node announces a new one so late that the neighbour's record may have become dormant. */
    private void reactivateListed(Links changes) {
        changes.shortIds()
                .filter(shortId -> lsdb.active(shortId) == null)
                .flatMap(shortId -> neighbours.hopTo(shortId).stream())
                .forEach(hop -> lsdb.confirmCurrent(hop.contact().shortId(), hop.contact()));
    }

    private void onRecord(NodeRecord record, @Nullable NodeRecord previous, @Nullable Contact from) {
        if (from == null) {
            beaconing.resetInterval(0);
            reactivateListed(record.links().changesFrom(previous == null ? Links.NONE : previous.links()));
            return;
        }
        Neighbour neighbour = neighbours.find(record.shortId());
        if (neighbour == null) {
            return;
        }
        boolean listedThisNode = neighbour.listsThisNode();
        neighbour.learn(record, context.self());
        boolean epochChanged = previous != null && !previous.version().hasSameEpoch(record.version());
        if (epochChanged && !from.shortId().equals(record.shortId())) {
            // A third node relayed this, so it may be a clone's. Tell the neighbour before its beacons fail to verify.
            neighbours.hopTo(record.shortId()).map(Hop::contact).ifPresent(linkState.exchange()::sendHeldRecord);
        }
        if (record.isGoodbye()) {
            neighbour.links.values().forEach(neighbours::takeDown);
        } else if (listedThisNode && !neighbour.listsThisNode() && neighbour.best() != null) {
            // It restarted, woke or dropped this node. An early beacon lets it bring the link up again sooner.
            beaconing.resetInterval(context.jitter(0, linkState.timers().jitterWindowMicros()));
        }
        challenges.consider(neighbour);
        Neighbour.Unchecked waiting = neighbour.unchecked;
        neighbour.unchecked = null;
        if (waiting != null && context.since(waiting.atMicros()) < UNCHECKED_LIFETIME_MICROS) {
            onBeacon(waiting.from(), waiting.beacon(), true);
        }
    }
}

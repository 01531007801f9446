package org.laptop.cerebro.mesh.routing;

import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.link.Media;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.linkstate.Links;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.neighbour.NeighbourTable;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.runtime.TokenBucket;

/**
 * Moves routes off a link that loses traffic, long before its beacons would show that. Both ends send pairs of probes,
 * one over the link and one through a common neighbour, and the end that gets clearly fewer over the link avoids it. A
 * full queue or a busy receiver delays both alike, so load alone moves no route, as it would with a timeout.
 */
final class DetourCheck {
    // Flags. The first asks the receiver to check the other direction.
    private static final int RECIPROCATE = 1;
    private static final int BY_DETOUR = 2;

    // The counts and times are tuned. The pairs are spread out so that they see more than one fade.
    private static final int PAIRS = 10;
    private static final long PAIR_INTERVAL_MICROS = 30 * Micros.MILLISECOND;
    private static final int DECISIVE_LEAD = 4;
    private static final long MIN_INTERVAL_MICROS = 600 * Micros.MILLISECOND;
    private static final Backoff RECHECK_BACKOFF_MICROS = Backoff.doubling(10 * Micros.SECOND, 5 * Micros.MINUTE);

    /** A node starts a check every so many seconds on average, and {@link #BURST} in a row at most. */
    private static final int SECONDS_PER_CHECK = 5;

    private static final int BURST = 6;

    /** It joins others' checks once a second on average, as one unsigned probe makes it send twenty. */
    private static final int RECIPROCATION_BURST = 2 * BURST;

    /** The probes to and from one neighbour. */
    private final class Peer {
        final ShortId shortId;
        final Scheduler.Timer sendTimer = context.clock().timer(() -> sendPair(this));
        final Scheduler.Timer recheckTimer = context.clock().timer(() -> recheck(this));
        final Scheduler.Timer verdictTimer = context.clock().timer(() -> avoidIfWorse(this));
        long startedAtMicros = Micros.LONG_AGO;
        boolean awaitsEcho;
        int ownToken;
        int ownFlags;
        int pairsLeft;
        int rechecks;

        // Of the neighbour's latest check.
        int token;
        int direct;
        int byDetour;

        Peer(ShortId shortId) {
            this.shortId = shortId;
        }
    }

    private final Context context;
    private final LinkState linkState;
    private final NeighbourTable neighbours;
    private final Forwarding forwarding;
    private final FramePacker packer;
    private final Media media;
    private final TokenBucket checks;
    private final TokenBucket reciprocations;
    private final Map<ShortId, Peer> peers = BoundedMaps.lru(Limits.NEIGHBOURS);

    DetourCheck(
            Context context,
            LinkState linkState,
            NeighbourTable neighbours,
            Forwarding forwarding,
            LinkLayer linkLayer) {
        this.context = context;
        this.linkState = linkState;
        this.neighbours = neighbours;
        this.forwarding = forwarding;
        this.packer = linkLayer.packer();
        this.media = linkLayer.media();
        this.checks = new TokenBucket(context.clock(), 1, (long) BURST * SECONDS_PER_CHECK);
        this.reciprocations = new TokenBucket(context.clock(), 1, RECIPROCATION_BURST);
        linkLayer.dispatcher().onRoutable(PartType.DETOUR_PROBE, this::onProbe);
    }

    /** Traffic through this neighbour goes unanswered. An ECHO comes first, as the fault is often further on. */
    void suspect(ShortId neighbour) {
        Optional<Hop> hop = neighbours.hopTo(neighbour);
        if (hop.isEmpty()
                || isLoopback(hop.get())
                || !neighbours.measuresLinks(neighbour)
                || neighbours.isAvoided(neighbour)) {
            return;
        }
        Peer peer = peers.computeIfAbsent(neighbour, Peer::new);
        if (!peer.awaitsEcho
                && isDue(peer)
                && checks.hasTokens()
                && relayTo(neighbour).isPresent()) {
            peer.awaitsEcho = true;
            linkState.requests().echo(hop.get().contact(), answered -> {
                peer.awaitsEcho = false;
                if (!answered && isDue(peer) && checks.tryConsume(SECONDS_PER_CHECK)) {
                    start(peer, RECIPROCATE);
                }
            });
        }
    }

    /** Only load loses frames there, and a detour would add to it. */
    private boolean isLoopback(Hop hop) {
        return media.find(hop.contact().medium())
                .filter(medium -> medium.kind() == Medium.Kind.LOOPBACK)
                .isPresent();
    }

    private boolean isDue(Peer peer) {
        return context.since(peer.startedAtMicros) >= MIN_INTERVAL_MICROS;
    }

    private void start(Peer peer, int flags) {
        context.count(Counter.DETOUR_CHECKS);
        peer.startedAtMicros = context.now();
        peer.ownToken = context.random().nextInt();
        peer.ownFlags = flags;
        peer.pairsLeft = PAIRS;
        sendPair(peer);
    }

    private void sendPair(Peer peer) {
        Optional<Hop> direct = neighbours.hopTo(peer.shortId);
        Optional<Contact> relay = relayTo(peer.shortId);
        if (direct.isPresent() && relay.isPresent()) {
            packer.send(direct.get().contact(), probe(peer, 0));
            forwarding.sendThrough(relay.get(), peer.shortId, probe(peer, BY_DETOUR));
            if (--peer.pairsLeft > 0) {
                peer.sendTimer.after(PAIR_INTERVAL_MICROS);
            }
        }
    }

    private Part probe(Peer peer, int flags) {
        Encoder ends = peer.shortId.write(context.self().write(new Encoder()));
        return PartType.DETOUR_PROBE.part(ends.i32(peer.ownToken).u8(peer.ownFlags | flags));
    }

    private void onProbe(Decoder in) {
        ShortId origin = ShortId.read(in);
        ShortId destination = ShortId.read(in);
        int token = in.i32();
        int flags = in.u8();
        // An earlier release sends no probes, so it could never end an avoidance that forged ones began.
        if (!destination.equals(context.self())
                || neighbours.hopTo(origin).isEmpty()
                || !neighbours.measuresLinks(origin)) {
            return;
        }
        Peer peer = peers.computeIfAbsent(origin, Peer::new);
        if (token != peer.token) {
            peer.token = token;
            peer.direct = 0;
            peer.byDetour = 0;
            if ((flags & RECIPROCATE) != 0 && isDue(peer) && reciprocations.tryConsume(1)) {
                start(peer, 0);
            }
        }
        if ((flags & BY_DETOUR) == 0) {
            peer.direct++;
        } else {
            peer.byDetour++;
        }
        judge(peer);
    }

    private void judge(Peer peer) {
        if (neighbours.isAvoided(peer.shortId)) {
            if (peer.direct >= PAIRS) {
                neighbours.avoid(peer.shortId, false);
            }
        } else if (peer.byDetour - peer.direct >= DECISIVE_LEAD) {
            // After a stall, the direct probes may still wait in another socket.
            peer.verdictTimer.within(PAIR_INTERVAL_MICROS);
        }
    }

    private void avoidIfWorse(Peer peer) {
        if (peer.byDetour - peer.direct >= DECISIVE_LEAD
                && neighbours.hopTo(peer.shortId).isPresent()
                && !neighbours.isAvoided(peer.shortId)) {
            context.count(Counter.LINKS_AVOIDED);
            neighbours.avoid(peer.shortId, true);
            peer.recheckTimer.after(RECHECK_BACKOFF_MICROS.delay(peer.rechecks));
        }
    }

    /** The back-off outlasts a recovery, which damps a link that keeps failing, until it has been good for a while. */
    private void recheck(Peer peer) {
        if (!neighbours.isAvoided(peer.shortId)) {
            peer.rechecks = 0;
        } else if (relayTo(peer.shortId).isEmpty()) {
            neighbours.avoid(peer.shortId, false);
        } else {
            start(peer, RECIPROCATE);
            peer.recheckTimer.after(RECHECK_BACKOFF_MICROS.delay(++peer.rechecks));
        }
    }

    /** The common neighbour through which the way is cheapest, if that has no poor link. */
    private Optional<Contact> relayTo(ShortId neighbour) {
        NodeRecord own = linkState.lsdb().own();
        NodeRecord far = linkState.lsdb().latest(neighbour);
        if (far == null) {
            return Optional.empty();
        }
        return far.links()
                .shortIds()
                .flatMap(id -> Optional.ofNullable(linkState.lsdb().reachable(id)).stream())
                .filter(relay -> isUsable(own, relay) && isUsable(relay, far))
                .min(Comparator.comparingInt(relay -> Graph.cost(own, relay) + Graph.cost(relay, far)))
                .flatMap(relay -> neighbours.hopTo(relay.shortId()))
                .map(Hop::contact);
    }

    private static boolean isUsable(NodeRecord a, NodeRecord b) {
        int levels = a.levelsWith(b);
        return levels >= 0 && levels < Links.POOR_LEVELS;
    }
}

package org.laptop.cerebro.mesh.neighbour;

import java.util.Set;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.base.TrafficClass;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.linkstate.AdaptiveTimers;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.linkstate.LinkStateDatabase;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.TokenBucket;

/**
 * Failure detection with SWIM's probes and suspicions, but for each link. When a beacon is late, the neighbour's {@link
 * Watchers} probe it and then broadcast a SUSPICION. Unlike in SWIM, that removes no one: it makes the other neighbours
 * probe too, and each drops only its own link. The times and counts below are tuned, not derived.
 */
final class FailureDetector {
    /** Allows for a beacon that was queued behind other frames. */
    private static final long BEACON_MARGIN_MICROS = 150 * Micros.MILLISECOND;

    private static final long PROBE_INTERVAL_MICROS = 180 * Micros.MILLISECOND;
    private static final long MIN_ROUND_INTERVAL_MICROS = 5 * Micros.SECOND;
    private static final int PROBES = 10;
    private static final int EXTRA_PROBES_PER_LEVEL = 3;

    /** The probes, counted from 0, that a SUSPICION goes with. There are three, as the radio retries no broadcast. */
    private static final Set<Integer> SUSPICION_PROBES = Set.of(3, 5, 7);

    /** One probe in so many goes by broadcast, in case only unicast is broken. */
    private static final int BROADCAST_EVERY = 7;

    /** A suspicion is ignored if this node verified a later proof than the sender's within this time. */
    private static final long FRESH_PROOF_MICROS = Micros.SECOND;

    /** The time within which a probe round drops a dead neighbour on a good link, with a margin. */
    static final long DETECTION_TIME_MICROS = (PROBES + 4) * PROBE_INTERVAL_MICROS;

    /** The limit while other frames still come from the neighbour, as the channel may just be congested. */
    private static final int MAX_PROBES = 30;

    /** A node that is not a watcher waits for so many missed beacons that loss alone would be this unlikely. */
    private static final double FALSE_POSITIVE_RATE = 1e-4;

    private static final double MIN_ASSUMED_LOSS = 0.1;
    private static final int MAX_MISSED_BEACONS = 8;

    /** Links tend to fail together, as when a door shuts. For this long after a failure, any late beacon is probed. */
    private static final long WATCH_ALL_PERIOD_MICROS = 10 * Micros.SECOND;

    /** The probes that all hearers of a SUSPICION should send together. With many links, each skips some. */
    private static final int SECOND_HAND_PROBES = 300;

    /** Past this rate, one broadcast beacon answers all probes. */
    private static final int PROOFS_PER_SECOND = 16;

    /** The probes sent since a link fell under suspicion. */
    static final class ProbeRound {
        private boolean announcesSuspicion;
        private boolean secondHand;
        private int probes;
    }

    private final Context context;
    private final LinkStateDatabase lsdb;
    private final AdaptiveTimers timers;
    private final TokenBucket proofs;
    private final NeighbourTable neighbours;
    private final Beaconing beaconing;
    private final FramePacker packer;
    private long failedAtMicros = Micros.LONG_AGO;

    FailureDetector(
            Context context, LinkState linkState, NeighbourTable neighbours, Beaconing beaconing, LinkLayer linkLayer) {
        this.context = context;
        this.lsdb = linkState.lsdb();
        this.timers = linkState.timers();
        this.proofs = new TokenBucket(context.clock(), PROOFS_PER_SECOND, PROOFS_PER_SECOND);
        this.neighbours = neighbours;
        this.beaconing = beaconing;
        this.packer = linkLayer.packer();
        linkLayer.dispatcher().on(PartType.PROBE, this::onProbe);
        linkLayer.dispatcher().on(PartType.SUSPICION, this::onSuspicion);
    }

    /** Call it for each fresh proof. It ends a probe round, and sets the deadline for the next beacon. */
    void alive(NeighbourLink link) {
        link.probeRound = null;
        link.timer.after(link.neighbour.beaconIntervalMicros() + BEACON_MARGIN_MICROS + 2 * timers.smoothedRttMicros());
    }

    /** Starts a probe round early, as traffic over this link goes unanswered. */
    void probe(NeighbourLink link) {
        if (link.probeRound == null && context.since(link.probedAtMicros) > MIN_ROUND_INTERVAL_MICROS) {
            startRound(link, 0);
        }
    }

    void probeAll(long delayMicros) {
        for (NeighbourLink link : neighbours.upLinks()) {
            link.heardAtMicros = Micros.LONG_AGO;
            startRound(link, delayMicros + context.jitter(0, PROBE_INTERVAL_MICROS));
        }
    }

    /** Call it after this node was stalled, as the beacons that it missed say nothing about the links. */
    void resetDeadlines() {
        for (NeighbourLink link : neighbours.upLinks()) {
            link.provenAtMicros = context.now();
            link.remoteClockSeconds = -1;
            alive(link);
        }
    }

    void onTimer(NeighbourLink link) {
        if (link.probeRound != null) {
            sendNextProbe(link, link.probeRound);
        } else if (Watchers.includeSelf(lsdb, link.neighbour.shortId)) {
            startRound(link, 0).announcesSuspicion = true;
        } else if (context.since(failedAtMicros) < WATCH_ALL_PERIOD_MICROS
                || context.since(link.provenAtMicros) > silenceTimeoutMicros(link)) {
            startRound(link, 0);
        } else {
            link.timer.after(link.neighbour.beaconIntervalMicros() / 2);
        }
    }

    private static long silenceTimeoutMicros(NeighbourLink link) {
        double missed = Math.log(FALSE_POSITIVE_RATE) / Math.log(Math.max(MIN_ASSUMED_LOSS, link.quality.loss()));
        return Math.min(MAX_MISSED_BEACONS, Math.round(missed)) * link.neighbour.beaconIntervalMicros();
    }

    private ProbeRound startRound(NeighbourLink link, long delayMicros) {
        ProbeRound round = new ProbeRound();
        link.probeRound = round;
        link.probedAtMicros = context.now();
        link.timer.after(delayMicros);
        return round;
    }

    private void sendNextProbe(NeighbourLink link, ProbeRound round) {
        boolean stillHeard = context.since(link.heardAtMicros) < PROBES * PROBE_INTERVAL_MICROS;
        int allowed = stillHeard ? MAX_PROBES : PROBES + EXTRA_PROBES_PER_LEVEL * link.quality.level();
        if (round.probes >= allowed) {
            fail(link);
            return;
        }
        int probe = round.probes++;
        link.timer.after(PROBE_INTERVAL_MICROS + timers.smoothedRttMicros() / 2);
        if (round.announcesSuspicion && SUSPICION_PROBES.contains(probe)) {
            context.count(Counter.SUSPICIONS_VOICED);
            Encoder body = link.neighbour.shortId.write(new Encoder()).varint(link.provenSequence);
            packer.broadcast(link.source.medium(), PartType.SUSPICION.part(body));
        }
        int stride = round.secondHand ? Math.min(PROBES / 2, 1 + timers.links() * PROBES / SECOND_HAND_PROBES) : 1;
        if (probe % stride != stride / 2) {
            return;
        }
        context.count(Counter.PROBES_SENT);
        boolean byBroadcast = round.probes % BROADCAST_EVERY == 0 && stride == 1;
        // A whole room probes a suspect at once, which needs the longer back-off of best effort.
        Part part = PartType.PROBE
                .part(new Encoder().varint(link.provenSequence))
                .withClass(round.secondHand ? TrafficClass.CONTROL : TrafficClass.INTERACTIVE);
        packer.send(byBroadcast ? link.source.byBroadcast() : link.contact(), part);
    }

    private void fail(NeighbourLink link) {
        link.damping.failed(context.now());
        neighbours.takeDown(link);
        failedAtMicros = context.now();
        for (NeighbourLink other : neighbours.upLinks()) {
            long overdueMicros = context.since(other.provenAtMicros) - other.neighbour.beaconIntervalMicros();
            if (other.probeRound == null && overdueMicros > BEACON_MARGIN_MICROS) {
                startRound(other, 0);
            }
        }
    }

    private void onProbe(Contact from, Decoder in) {
        long seen = in.varint();
        if (proofs.tryConsume(1)) {
            beaconing.sendSolicited(seen);
            beaconing.sendProof(from);
        } else {
            beaconing.sendSolicited(Long.MAX_VALUE);
        }
    }

    private void onSuspicion(Contact from, Decoder in) {
        ShortId suspect = ShortId.read(in);
        long seen = in.varint();
        if (suspect.equals(context.self())) {
            context.count(Counter.SUSPICIONS_REFUTED);
            beaconing.sendSolicited(Long.MAX_VALUE);
            return;
        }
        NeighbourLink link = neighbours.find(suspect, from.medium());
        boolean justHeard =
                link != null && link.provenSequence > seen && context.since(link.provenAtMicros) < FRESH_PROOF_MICROS;
        if (link != null && link.up && link.probeRound == null && !justHeard) {
            // The suspect gets a moment to refute it with a beacon.
            startRound(link, context.jitter(PROBE_INTERVAL_MICROS / 4, PROBE_INTERVAL_MICROS)).secondHand = true;
        }
    }
}

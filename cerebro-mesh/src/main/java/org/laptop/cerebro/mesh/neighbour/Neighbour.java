package org.laptop.cerebro.mesh.neighbour;

import java.security.MessageDigest;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.linkstate.Links;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Micros;

/** A node whose beacons are heard, on any number of media, whether or not they can be checked yet. */
final class Neighbour {
    private static final Backoff REQUEST_BACKOFF_MICROS =
            new Backoff(100 * Micros.MILLISECOND, 102_400 * Micros.MILLISECOND, 4);
    private static final int HASHES_PER_MICROSECOND = 4;

    /** A wire goes before a radio of the same cost, even a faster one, as it takes no air time from others. */
    private static final Comparator<NeighbourLink> BEST_FIRST = Comparator.comparingInt(NeighbourLink::expectedLevels)
            .thenComparing(link -> link.probeRound != null)
            .thenComparing(link -> link.contact().address() == null)
            .thenComparing(link -> link.kind == Medium.Kind.RADIO)
            .thenComparingLong(link -> link.speed.outgoing.airTime().ofFullFrame());

    /** A beacon that waits for the record that anchors it. */
    record Unchecked(Contact from, Beacon beacon, long atMicros) {}

    final ShortId shortId;
    final Map<String, NeighbourLink> links = new LinkedHashMap<>(2);
    long heardAtMicros;

    /** The level at which its record lists this node. */
    int reverseLevel = Links.ABSENT;

    @Nullable
    Unchecked unchecked;

    /** Whether this node's record lists it. Until then a link is up, but carries no route. */
    boolean listed;

    /** Whether it was found to lose much more directly than through a relay. */
    boolean avoided;

    private @Nullable ChainAnchor anchor;
    private HashChain.@Nullable Point latest;
    private long nextRequestAtMicros = Micros.LONG_AGO;
    private int requests;

    Neighbour(ShortId shortId) {
        this.shortId = shortId;
    }

    void learn(NodeRecord record, ShortId self) {
        reverseLevel = record.links().levelOf(self);
        nextRequestAtMicros = Micros.LONG_AGO;
        requests = 0;
        ChainAnchor next = ChainAnchor.of(record);
        if (!Objects.equals(next, anchor)) {
            anchor = next;
            latest = next == null ? null : next.start();
            for (NeighbourLink link : links.values()) {
                // A renewed chain counts on from the old one. After a restart it starts again.
                if (next == null || next.start().sequence() < link.provenSequence) {
                    link.provenSequence = 0;
                    link.beaconSequence = 0;
                }
            }
        }
    }

    boolean verifyProof(HashChain.Point proof, MessageDigest sha256, Context context) {
        if (anchor == null || latest == null || !anchor.covers(proof.sequence())) {
            return false;
        }
        boolean valid = proof.connectsTo(latest, shortId, sha256);
        // An old proof may be a replay, so the hashing for it counts as wasted even if it is valid.
        boolean fresh = valid && proof.sequence() > latest.sequence();
        context.chargeWork(Math.abs(proof.sequence() - latest.sequence()) / HASHES_PER_MICROSECOND, fresh);
        latest = fresh ? proof : latest;
        return valid;
    }

    boolean listsThisNode() {
        return reverseLevel != Links.ABSENT;
    }

    boolean answersChallenges() {
        return anchor != null && anchor.answersChallenges();
    }

    boolean measuresLinks() {
        return anchor != null && anchor.measuresLinks();
    }

    long beaconIntervalMicros() {
        return anchor == null ? Beaconing.MAX_INTERVAL_MICROS : anchor.intervalMicros();
    }

    /** Whether to request its record now, or send it the one held. This backs off, as the link may be one-way. */
    boolean mayRequest(long now) {
        if (now < nextRequestAtMicros) {
            return false;
        }
        nextRequestAtMicros = now + REQUEST_BACKOFF_MICROS.delay(requests++);
        return true;
    }

    /** The link to use, if any is up. */
    @Nullable
    NeighbourLink best() {
        NeighbourLink best = null;
        for (NeighbourLink link : links.values()) {
            if (link.up && (best == null || BEST_FIRST.compare(link, best) < 0)) {
                best = link;
            }
        }
        return best;
    }
}

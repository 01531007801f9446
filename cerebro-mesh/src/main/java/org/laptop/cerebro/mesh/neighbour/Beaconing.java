package org.laptop.cerebro.mesh.neighbour;

import java.util.List;
import java.util.function.Supplier;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.FamilyHints;
import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.link.Media;
import org.laptop.cerebro.mesh.linkstate.EntryKind;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.linkstate.LinkStateDatabase;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Sends this node's beacons. As in Trickle (RFC 6206), a change resets the interval, which then doubles up to a
 * maximum. Unlike in Trickle no beacon is suppressed, since each is also a proof of life.
 */
final class Beaconing {
    /** The steady interval. It sets both the idle air time and how soon a vanished node is missed. */
    static final long MAX_INTERVAL_MICROS = 4400 * Micros.MILLISECOND;

    /** A node without links sends its record with beacons that are this frequent, to save its neighbours a request. */
    private static final long OWN_RECORD_BELOW_INTERVAL_MICROS = 500 * Micros.MILLISECOND;

    /** The minimum time between beacons that probes and suspicions trigger. */
    private static final long MIN_SOLICITED_INTERVAL_MICROS = 150 * Micros.MILLISECOND;

    /** Each interval is shortened by up to this share at random, so that nodes do not fall into step. */
    private static final int JITTER_PERCENT = 20;

    private final Context context;
    private final LinkState linkState;
    private final NeighbourTable neighbours;
    private final Media media;
    private final FramePacker packer;
    private final Scheduler.Timer timer;
    private Supplier<List<Part>> piggybacked = List::of;
    private HashChain chain;
    private long sequence;
    private long renewalSequence;
    private long intervalMicros = MAX_INTERVAL_MICROS;
    private long sentAtMicros = Micros.LONG_AGO;
    private boolean stopped;

    Beaconing(Context context, LinkState linkState, NeighbourTable neighbours, LinkLayer linkLayer) {
        this.context = context;
        this.linkState = linkState;
        this.neighbours = neighbours;
        this.media = linkLayer.media();
        this.packer = linkLayer.packer();
        this.timer = context.clock().timer(this::send);
        this.chain = newChain();
    }

    /** Sends a beacon within the delay, and restarts from the minimum interval. */
    void resetInterval(long delayMicros) {
        if (!stopped) {
            intervalMicros = Math.min(MAX_INTERVAL_MICROS, linkState.timers().minIntervalMicros());
            timer.within(delayMicros);
        }
    }

    /** Sends a new beacon for a neighbour that has already seen the last one, subject to a rate limit. */
    void sendSolicited(long seen) {
        if (!stopped && seen >= sequence && context.since(sentAtMicros) >= MIN_SOLICITED_INTERVAL_MICROS) {
            send();
        }
    }

    /** Repeats the last beacon for one neighbour. */
    void sendProof(Contact to) {
        if (!stopped) {
            packer.send(to, beacon(FamilyHints.NONE).as(PartType.PROOF));
        }
    }

    boolean isOwn(HashChain.Point proof) {
        return chain.has(proof);
    }

    void piggyback(Supplier<List<Part>> parts) {
        piggybacked = parts;
    }

    void stop() {
        stopped = true;
        timer.cancel();
    }

    private void send() {
        boolean renew = sequence == renewalSequence;
        if (renew) {
            chain = newChain();
        }
        // Neighbours cannot verify a beacon before the record with its chain anchor is published.
        if (sequence == 0 || renew) {
            linkState.own().publishNow();
        }
        sequence++;
        sentAtMicros = context.now();
        boolean withOwnRecord = intervalMicros < OWN_RECORD_BELOW_INTERVAL_MICROS
                && linkState.lsdb().own().links().size() == 0;
        List<Part> extraParts = piggybacked.get();
        for (Medium medium : media.all()) {
            if (withOwnRecord) {
                packer.broadcast(medium.name(), linkState.exchange().ownRecordPart());
            }
            FamilyHints families = media.familiesOn(medium.name()).nextBeacon(neighbours.hasTwoWayLink(medium.name()));
            packer.broadcast(medium.name(), beacon(families).as(PartType.BEACON));
            extraParts.forEach(part -> packer.broadcast(medium.name(), part));
        }
        timer.after(context.jitter(intervalMicros * (100 - JITTER_PERCENT) / 100, intervalMicros));
        intervalMicros = Backoff.doubling(intervalMicros, MAX_INTERVAL_MICROS).delay(1);
    }

    private HashChain newChain() {
        HashChain fresh = new HashChain(context.self(), sequence, context.random());
        // Laptops that started together should not renew together.
        renewalSequence = sequence + context.jitter(HashChain.LENGTH * 3L / 4, HashChain.LENGTH);
        ChainAnchor anchor = new ChainAnchor(fresh.at(sequence), MAX_INTERVAL_MICROS, true, true, true, true);
        linkState.own().set(EntryKind.CHAIN.key(), anchor.encode());
        return fresh;
    }

    private Beacon beacon(FamilyHints families) {
        LinkStateDatabase lsdb = linkState.lsdb();
        int seconds = (int) Math.floorDiv(context.now(), Micros.SECOND) & 0xFFFF;
        return new Beacon(lsdb.own().version(), chain.at(sequence), lsdb.digest(), seconds, families);
    }
}

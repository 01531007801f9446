package org.laptop.cerebro.mesh.neighbour;

import java.util.OptionalInt;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.Media;

/** What full frames cost on each link and medium, for those who send many and see how fast they arrive. */
public final class LinkCosts {
    /** Fewer frames than this show the round-trip time more than the link's speed. */
    private static final int MIN_DELIVERED_FRAMES = 8;

    private final Media media;
    private final NeighbourTable neighbours;
    private final CapacityProbing probing;

    LinkCosts(Media media, NeighbourTable neighbours, CapacityProbing probing) {
        this.media = media;
        this.neighbours = neighbours;
        this.probing = probing;
    }

    /** The air time of a full frame to that neighbour, retries included and waiting for others' frames left out. */
    public long unicastMicros(Contact to) {
        if (to.address() == null) {
            return broadcastMicros(to.medium());
        }
        NeighbourLink link = neighbours.find(to.shortId(), to.medium());
        return (link == null ? AirTime.FAST_UNICAST : link.speed.outgoing.airTime()).ofFullFrame();
    }

    /** The air time of a full broadcast frame, as measured or else assumed. */
    public long broadcastMicros(String medium) {
        return media.find(medium).isPresent()
                ? media.broadcastsOn(medium).airTime().ofFullFrame()
                : AirTime.SLOW_BROADCAST.ofFullFrame();
    }

    public boolean isBroadcastMeasured(String medium) {
        return media.find(medium).isPresent() && media.broadcastsOn(medium).isMeasured();
    }

    /** If present, a file is broadcast when more neighbours than this want it, whatever was measured. */
    public OptionalInt configuredBroadcastCost(String medium) {
        return media.find(medium).map(Medium::broadcastCost).orElse(OptionalInt.empty());
    }

    /** Measures the medium's broadcasts, unless that was done lately. Call it before sending much to several. */
    public void measureBroadcast(String medium) {
        if (configuredBroadcastCost(medium).isEmpty()) {
            probing.measureBroadcast(medium);
        }
    }

    /** Notes the air time of copies that a broadcast could replace. Enough of them pay for another measurement. */
    public void onCopies(String medium, long airMicros) {
        if (media.find(medium).isPresent() && configuredBroadcastCost(medium).isEmpty()) {
            probing.onGroupTraffic(medium, airMicros);
        }
    }

    /** Whether the first attempt to measure the medium's broadcasts is still under way. */
    public boolean awaitsBroadcastCost(String medium) {
        return probing.awaitsBroadcastCost(medium);
    }

    /** Notes that so many full frames were sent to a neighbour, and all acknowledged this long after the first left. */
    public void onDelivery(Contact to, int frames, long elapsedMicros) {
        NeighbourLink link = neighbours.find(to.shortId(), to.medium());
        if (link != null && to.address() != null && frames >= MIN_DELIVERED_FRAMES) {
            probing.onDelivery(link, (double) elapsedMicros / frames);
        }
    }

    /** As {@link #onDelivery}, for broadcast frames of which some neighbour acknowledged the last. */
    public void onBroadcastDelivery(String medium, int frames, long elapsedMicros) {
        if (frames >= MIN_DELIVERED_FRAMES) {
            probing.onBroadcastDelivery(medium, (double) elapsedMicros / frames);
        }
    }
}

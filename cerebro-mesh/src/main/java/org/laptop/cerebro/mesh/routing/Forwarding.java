package org.laptop.cerebro.mesh.routing;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.laptop.cerebro.mesh.Limits;
import org.laptop.cerebro.mesh.identity.Tag;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.link.Inbox;
import org.laptop.cerebro.mesh.link.Outbox;
import org.laptop.cerebro.mesh.presence.Presence;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Recent;
import org.laptop.cerebro.mesh.wire.Decoder;
import org.laptop.cerebro.mesh.wire.Encoder;
import org.laptop.cerebro.mesh.wire.Malformed;
import org.laptop.cerebro.mesh.wire.Part;
import org.laptop.cerebro.mesh.wire.PartType;

/**
 * Carries a part to any set of nodes. An envelope lists the destinations and splits where their routes part, so each
 * link carries it once. On the last hop the part travels bare.
 */
public final class Forwarding {
    /** In the byte that holds the hop limit. */
    private static final int TWICE = 0x80;

    private static final double LOSSY_ROOM = 0.15;

    private final Context context;
    private final Routing routing;
    private final Presence presence;
    private final Inbox inbox;
    private final Outbox outbox;
    private final Set<Long> recent = Recent.set(Limits.RECENT_ENVELOPES);

    public Forwarding(Context context, Routing routing, Presence presence, Inbox inbox, Outbox outbox) {
        this.context = context;
        this.routing = routing;
        this.presence = presence;
        this.inbox = inbox;
        this.outbox = outbox;
        inbox.on(PartType.ROUTED, this::onEnvelope);
    }

    public void send(Tag destination, Part part) {
        send(List.of(destination), part);
    }

    public void send(Collection<Tag> destinations, Part part) {
        pass(destinations, part, Limits.HOPS, false);
    }

    /**
     * As {@link #send}, but on a route of several hops each hop sends it twice. Loss compounds along a route: where a
     * fifth of frames are lost, one question in fourteen gets an answer over six hops, and so more than half do.
     */
    public void insist(Tag destination, Part part) {
        pass(List.of(destination), part, Limits.HOPS, hopsTo(destination) > 1);
    }

    public int hopsTo(Tag destination) {
        return routing.hopsTo(destination);
    }

    /** The neighbour that the route to a node starts with. */
    public Optional<Hop> firstHop(Tag destination) {
        return routing.nextHop(destination).flatMap(presence.neighbours()::hopTo);
    }

    /** Whether the route to a node is one good hop, in a room where a few broadcasts in a row are seldom all lost. */
    public boolean hearsBroadcasts(Tag destination) {
        return presence.neighbours().loss() < LOSSY_ROOM
                && hopsTo(destination) == 1
                && firstHop(destination).map(Hop::hearsWell).orElse(false);
    }

    public boolean wasAway() {
        return presence.wasAway();
    }

    /** What is sent to this node goes unanswered. */
    public void doubt(Tag destination) {
        routing.nextHop(destination).ifPresent(presence::doubt);
    }

    private void pass(Collection<Tag> destinations, Part part, int hopsLeft, boolean twice) {
        Map<Hop, List<Tag>> byHop = new LinkedHashMap<>();
        for (Tag destination : destinations) {
            firstHop(destination)
                    .ifPresentOrElse(
                            hop -> byHop.computeIfAbsent(hop, absent -> new ArrayList<>())
                                    .add(destination),
                            () -> context.count(Counter.DROPPED_NO_ROUTE));
        }
        List<Hop> lastHops = new ArrayList<>();
        byHop.forEach((hop, behind) -> {
            if (!twice
                    && behind.size() == 1
                    && behind.get(0).equals(hop.contact().tag())) {
                lastHops.add(hop);
            } else {
                Encoder envelope = new Encoder()
                        .u8((hopsLeft - 1) | (twice ? TWICE : 0))
                        .i64(context.random().nextLong())
                        .list(behind, Tag::write);
                Part routed = PartType.ROUTED.part(part.write(envelope));
                outbox.send(hop.contact(), routed);
                if (twice) {
                    outbox.sendSpare(hop.contact(), routed);
                }
            }
        });
        outbox.multicast(lastHops, part);
    }

    private void onEnvelope(Contact from, Decoder in) {
        int first = in.u8();
        int hopsLeft = Math.min(Limits.HOPS, first & ~TWICE);
        long serial = in.i64();
        Set<Tag> destinations = new LinkedHashSet<>(in.list(Limits.MEMBERS, Tag::read));
        Part part = Part.read(in);
        PartType type = PartType.of(part.code());
        // Bare on its last hop, such a part would pass for this node's own.
        Malformed.unless(type == null || inbox.isRoutable(type), "an envelope holds a part for neighbours");
        if (!recent.add(serial)) {
            context.count(Counter.DROPPED_DUPLICATE);
            return;
        }
        if (destinations.remove(context.self())) {
            inbox.deliver(from, part);
        }
        if (!destinations.isEmpty()) {
            context.count(hopsLeft == 0 ? Counter.DROPPED_HOP_LIMIT : Counter.PARTS_FORWARDED);
            if (hopsLeft > 0) {
                pass(destinations, part, hopsLeft, (first & TWICE) != 0);
            }
        }
    }
}

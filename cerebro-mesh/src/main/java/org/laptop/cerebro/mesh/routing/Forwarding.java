package org.laptop.cerebro.mesh.routing;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.base.TrafficClass;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.link.PartDispatcher;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.neighbour.NeighbourDiscovery;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;

/**
 * Forwards a part to a set of nodes, as in explicit multicast (RFC 5058): an envelope lists the destinations, and is
 * split where their routes diverge. The last hop needs no envelope.
 */
public final class Forwarding {
    /** Flag in the byte that holds the hop limit. */
    private static final int TWICE = 0x80;

    /** Flag in an optional byte after the part. Relays of an earlier release drop that byte. */
    private static final int INTERACTIVE = 1;

    private static final double MAX_BROADCAST_LOSS = 0.15;

    /** Tells one route to a node from another. */
    public record RouteKey(Contact firstHop, List<NodeId> relays) {}

    private final Context context;
    private final Routing routing;
    private final NeighbourDiscovery discovery;
    private final PartDispatcher dispatcher;
    private final FramePacker packer;
    private final DetourCheck detours;
    private final Set<Long> recent = BoundedMaps.fifoSet(Limits.RECENT_ENVELOPES);

    public Forwarding(
            Context context, LinkState linkState, Routing routing, NeighbourDiscovery discovery, LinkLayer linkLayer) {
        this.context = context;
        this.routing = routing;
        this.discovery = discovery;
        this.dispatcher = linkLayer.dispatcher();
        this.packer = linkLayer.packer();
        this.detours = new DetourCheck(context, linkState, discovery.neighbours(), this, linkLayer);
        dispatcher.on(PartType.ROUTED, this::onEnvelope);
    }

    public void send(ShortId destination, Part part) {
        send(List.of(destination), part);
    }

    public void send(Collection<ShortId> destinations, Part part) {
        forward(destinations, part, Limits.HOPS, false);
    }

    /**
     * As {@link #send}, but on a route of several hops each hop sends it twice. At 20% loss over six hops, 7% of round
     * trips succeed; sending twice on each hop raises that to 61%.
     */
    public void sendTwice(ShortId destination, Part part) {
        forward(List.of(destination), part, Limits.HOPS, hopsTo(destination) > 1);
    }

    public int hopsTo(ShortId destination) {
        return routing.hopsTo(destination);
    }

    /** The neighbour that the route to a node starts with. */
    public Optional<Hop> firstHop(ShortId destination) {
        return routing.nextHop(destination).flatMap(discovery.neighbours()::hopTo);
    }

    public Optional<RouteKey> routeTo(ShortId destination) {
        return firstHop(destination).map(hop -> new RouteKey(hop.contact(), routing.relaysTo(destination)));
    }

    /** Whether a node is one good hop away, and the mean loss so low that a few broadcasts are seldom all lost. */
    public boolean hearsBroadcasts(ShortId destination) {
        return discovery.neighbours().loss() < MAX_BROADCAST_LOSS
                && hopsTo(destination) == 1
                && firstHop(destination).map(Hop::hearsWell).orElse(false);
    }

    public boolean justWoke() {
        return discovery.justWoke();
    }

    /** Checks the first link of the route, as traffic to this node goes unanswered. */
    public void probeNextHop(ShortId destination) {
        routing.nextHop(destination).ifPresent(neighbour -> {
            discovery.probe(neighbour);
            detours.suspect(neighbour);
        });
    }

    /** Sends by way of that neighbour, whatever the route is. */
    void sendThrough(Contact relay, ShortId destination, Part part) {
        packer.send(relay, envelope(List.of(destination), part, Limits.HOPS, false));
    }

    private void forward(Collection<ShortId> destinations, Part part, int hopsLeft, boolean twice) {
        Map<Hop, List<ShortId>> byHop = new LinkedHashMap<>();
        for (ShortId destination : destinations) {
            Optional<Hop> hop = firstHop(destination);
            if (hop.isEmpty()) {
                context.count(Counter.DROPPED_NO_ROUTE);
            } else {
                byHop.computeIfAbsent(hop.get(), absent -> new ArrayList<>()).add(destination);
            }
        }
        List<Hop> lastHops = new ArrayList<>();
        byHop.forEach((hop, behind) -> {
            if (!twice && behind.equals(List.of(hop.contact().shortId()))) {
                lastHops.add(hop);
            } else {
                Part routed = envelope(behind, part, hopsLeft, twice);
                packer.send(hop.contact(), routed);
                if (twice) {
                    packer.sendDuplicate(hop.contact(), routed);
                }
            }
        });
        packer.multicast(lastHops, part);
    }

    private Part envelope(List<ShortId> destinations, Part part, int hopsLeft, boolean twice) {
        Encoder envelope = new Encoder()
                .u8((hopsLeft - 1) | (twice ? TWICE : 0))
                .i64(context.random().nextLong())
                .list(destinations, ShortId::write);
        part.write(envelope);
        if (part.trafficClass() == TrafficClass.INTERACTIVE) {
            envelope.u8(INTERACTIVE);
        }
        return PartType.ROUTED.part(envelope).withClass(part.trafficClass());
    }

    private void onEnvelope(Contact from, Decoder in) {
        int first = in.u8();
        int hopsLeft = Math.min(Limits.HOPS, first & ~TWICE);
        long serial = in.i64();
        Set<ShortId> destinations = new LinkedHashSet<>(in.list(Limits.MEMBERS, ShortId::read));
        Part part = Part.read(in);
        if (in.remaining() > 0 && (in.u8() & INTERACTIVE) != 0) {
            part = part.withClass(TrafficClass.INTERACTIVE);
        }
        PartType type = PartType.of(part.code());
        // The last hop strips the envelope, so a neighbour-only part would seem to come from the last relay.
        Malformed.unless(type == null || dispatcher.isRoutable(type), "an envelope holds a part for neighbours");
        if (!recent.add(serial)) {
            context.count(Counter.DROPPED_DUPLICATE);
            return;
        }
        if (destinations.remove(context.self())) {
            dispatcher.deliver(from, part);
        }
        if (!destinations.isEmpty()) {
            context.count(hopsLeft == 0 ? Counter.DROPPED_HOP_LIMIT : Counter.PARTS_FORWARDED);
            if (hopsLeft > 0) {
                forward(destinations, part, hopsLeft, (first & TWICE) != 0);
            }
        }
    }
}

package org.laptop.cerebro.mesh.tunnel;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Circuit;
import org.laptop.cerebro.mesh.CircuitEndpoint;
import org.laptop.cerebro.mesh.ConnectTarget;
import org.laptop.cerebro.mesh.GatewayExit;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Tunnels;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.PartDispatcher;
import org.laptop.cerebro.mesh.linkstate.EntryKind;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.routing.Routing;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.stream.SignedPart;
import org.laptop.cerebro.mesh.stream.StreamTable;

/** Tracks the gateways, and dispatches the parts of tunnels to this node's client or gateway side. */
public final class TunnelTable implements Tunnels, Routing.Listener {
    private final TunnelContext env;
    private final Routing routing;
    private final TunnelClient client;
    private final Map<ShortId, NodeRecord> gateways = new HashMap<>();
    private final Scheduler.Timer announceTimer;
    private List<NodeId> announced = List.of();
    private @Nullable TunnelGateway gateway;
    private boolean stopped;

    public TunnelTable(
            Context context,
            LinkState linkState,
            Routing routing,
            Forwarding forwarding,
            StreamTable streams,
            PartDispatcher dispatcher) {
        this.env = new TunnelContext(
                context,
                linkState,
                forwarding,
                streams,
                new TunnelEndRepeater(context, forwarding),
                new MemoryQuota(Limits.ALL_CIRCUIT_GROWTH_BYTES));
        this.routing = routing;
        this.client = new TunnelClient(env, this::nearestFirst);
        this.announceTimer = context.clock().timer(this::announce);
        routing.subscribe(this);
        dispatcher.onRoutable(PartType.TUNNEL_REQUEST, body -> {
            if (gateway != null && !stopped) {
                gateway.onRequest(new SignedPart(PartType.TUNNEL_REQUEST, body));
            }
        });
        dispatcher.onRoutable(PartType.TUNNEL_END, body -> onEnd(new SignedPart(PartType.TUNNEL_END, body)));
    }

    @Override
    public void offer(GatewayExit exit) {
        gateway = new TunnelGateway(env, exit);
        client.useLocalGateway(gateway);
        env.linkState().own().set(EntryKind.GATEWAY.key(), Octets.EMPTY);
    }

    @Override
    public Circuit open(ConnectTarget target, CircuitEndpoint endpoint) {
        return client.open(target, endpoint);
    }

    @Override
    public void present(NodeRecord record) {
        gateways.compute(record.shortId(), (same, old) -> record.entry(EntryKind.GATEWAY) == null ? null : record);
        // A node that restarts quickly never departs, but has forgotten its tunnels.
        transports().stream()
                .filter(transport -> transport.peer.shortId().equals(record.shortId())
                        && !transport.peer.version().hasSameEpoch(record.version()))
                .forEach(MeshTransport::end);
        env.repeater().present(record.shortId());
        announceTimer.within(0);
    }

    @Override
    public void departed(NodeRecord record) {
        gateways.remove(record.shortId());
        client.departed(record.shortId());
    }

    @Override
    public void rerouted() {
        announce();
    }

    public void addStatistics(Map<String, Long> statistics) {
        statistics.put("tunnels", (long) transports().size());
        long served = gateway == null ? 0 : gateway.circuits(any -> true);
        statistics.put("circuits", client.circuits() + served);
    }

    public void stop() {
        stopped = true;
        transports().forEach(MeshTransport::close);
        client.stop();
        announceTimer.within(0);
    }

    private void onEnd(SignedPart end) {
        long id = end.fields().i64();
        transports().stream()
                .filter(each -> each.id == id && each.peer.shortId().equals(end.origin()))
                .filter(each -> end.isFrom(each.peer.key(), env.context()))
                .forEach(MeshTransport::end);
    }

    private List<MeshTransport> transports() {
        Collection<MeshTransport> served = gateway == null ? List.of() : gateway.transports();
        return Stream.concat(client.transports().stream(), served.stream()).toList();
    }

    private List<NodeRecord> nearestFirst() {
        return gateways.values().stream()
                .filter(record -> !stopped)
                .sorted(Comparator.comparingLong((NodeRecord record) -> routing.costTo(record.shortId()))
                        .thenComparing(NodeRecord::id))
                .toList();
    }

    private void announce() {
        List<NodeId> now = nearestFirst().stream().map(NodeRecord::id).toList();
        if (!now.equals(announced)) {
            announced = now;
            env.context().report(new MeshEvent.GatewaysChanged(now));
        }
    }
}

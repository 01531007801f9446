package org.laptop.cerebro.daemon.bus.nodes;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.dbus.export.BusInterface.Emits;
import org.laptop.cerebro.api.dbus.export.Call;
import org.laptop.cerebro.daemon.bus.ChangeSignal;
import org.laptop.cerebro.daemon.bus.Errors;
import org.laptop.cerebro.daemon.bus.Ids;
import org.laptop.cerebro.daemon.bus.MeshAccess;
import org.laptop.cerebro.daemon.bus.RootObject;
import org.laptop.cerebro.daemon.bus.ServiceLimits;
import org.laptop.cerebro.daemon.bus.WorkerPool;
import org.laptop.cerebro.daemon.bus.access.FairShare;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Topology;
import org.laptop.cerebro.mesh.identity.NodeId;

/** The reachable nodes and their routes, as far as clients have been told, and the methods that query them. */
public final class NodeObjects {
    private final RootObject root;
    private final MeshAccess mesh;
    private final WorkerPool queryPool = new WorkerPool("route queries", 1, ServiceLimits.QUEUED_ROUTE_QUERIES);
    private final FairShare waitingQueries = new FairShare(ServiceLimits.QUEUED_ROUTE_QUERIES);
    private final Map<NodeId, NodeObject> byId = new LinkedHashMap<>();
    private final ChangeSignal topologyChanged;
    private @Nullable Topology topology;
    private volatile @Nullable Topology newest;

    public NodeObjects(RootObject root, MeshAccess mesh) {
        this.root = root;
        this.mesh = mesh;
        this.topologyChanged =
                new ChangeSignal(root, "on_topology_changed", ServiceLimits.TOPOLOGY_SIGNAL_INTERVAL, mesh.loop());
    }

    public void declareMembers() {
        root.method("get_nodes", "", "as nodes", call -> call.reply(Ids.texts(byId.keySet())))
                .signal("on_node_arrival", "as nodes")
                .signal("on_node_departure", "as nodes")
                .method("show_mst", "", "a(sdas) routes", this::showBestRoutes)
                .method("show_network_tree", "", "a(sdas) routes", this::showAllRoutes)
                .method("get_routes", "s node", "a(das) routes", this::getRoutes)
                .method("get_topology", "", "a(ssd) links", this::getTopology)
                .signal("on_topology_changed", "")
                .method("ping_node", "s node", "t microseconds, as path", this::ping)
                .property("NodeCount", "u", Emits.TRUE, this::count);
    }

    public int count() {
        return byId.size();
    }

    public List<NodeId> ids() {
        return List.copyOf(byId.keySet());
    }

    public Optional<NodeObject> find(NodeId node) {
        return Optional.ofNullable(byId.get(node));
    }

    /** Called on the mesh thread ahead of {@link #update}, which can then skip topologies that are already outdated. */
    public void setNewest(Topology coming) {
        newest = coming;
    }

    public void update(MeshEvent.TopologyChanged change) {
        boolean sameNodes = change.arrived().isEmpty() && change.departed().isEmpty();
        if (sameNodes && !change.topology().equals(newest)) {
            return;
        }
        int countBefore = count();
        topology = change.topology();
        topologyChanged.raise();
        for (NodeId departed : change.departed()) {
            Optional.ofNullable(byId.remove(departed))
                    .ifPresent(node -> root.tree().unexport(node.path()));
        }
        topology.routes().forEach(this::updateRoute);
        if (!change.departed().isEmpty()) {
            root.broadcast("on_node_departure", Ids.texts(change.departed()));
        }
        if (!change.arrived().isEmpty()) {
            root.broadcast("on_node_arrival", Ids.texts(change.arrived()));
        }
        if (count() != countBefore) {
            root.changed("NodeCount", count());
        }
    }

    public void onGatewaysChanged() {
        topologyChanged.raise();
    }

    private void showBestRoutes(Call call) {
        call.reply(rows(topology == null ? List.of() : topology.routes(), nicks()));
    }

    private void showAllRoutes(Call call) {
        Map<NodeId, String> nicks = nicks();
        replyFromWorker(
                call,
                graph -> rows(graph.alternatives(ServiceLimits.ROUTES_PER_NODE, ServiceLimits.ROUTE_ROWS), nicks));
    }

    private void getRoutes(Call call) {
        NodeId to = Ids.node(call.arguments().string(0));
        if (!byId.containsKey(to)) {
            throw Errors.noRoute(to);
        }
        replyFromWorker(
                call,
                graph -> graph.alternativesTo(to, ServiceLimits.ROUTES_PER_NODE, ServiceLimits.ROUTE_ROWS).stream()
                        .map(route -> List.of(route.distance(), Ids.texts(route.relays())))
                        .toList());
    }

    private void getTopology(Call call) {
        replyFromWorker(call, graph -> {
            // Share one string for each node among its links, of which it may have hundreds.
            Map<NodeId, String> ids = new HashMap<>();
            return graph.edges().stream()
                    .map(edge -> List.of(
                            ids.computeIfAbsent(edge.a(), NodeId::toString),
                            ids.computeIfAbsent(edge.b(), NodeId::toString),
                            edge.distance()))
                    .toList();
        });
    }

    private void ping(Call call) {
        NodeId to = Ids.node(call.arguments().string(0));
        CompletableFuture<OptionalLong> rttMicros = new CompletableFuture<>();
        call.then(mesh.run(node -> node.ping(to, rttMicros::complete)), sent -> {
            // The mesh's earlier events have been handled, so this is the route that the request took.
            List<String> relays = Ids.texts(find(to).map(NodeObject::relays).orElse(List.of()));
            call.then(rttMicros, rtt -> call.reply(rtt.orElseThrow(() -> Errors.noPingReply(to)), relays));
        });
    }

    private void updateRoute(Topology.Route route) {
        NodeObject node = byId.get(route.to());
        if (node == null) {
            node = new NodeObject(root.tree(), route);
            byId.put(node.id(), node);
            root.tree().export(node.path(), NodeObject.INTERFACE, node);
        } else {
            node.reroute(route);
        }
    }

    private void replyFromWorker(Call call, Function<Topology, List<?>> query) {
        Topology graph = topology;
        if (graph == null) {
            call.reply(List.of());
        } else {
            call.withCaller(user -> {
                waitingQueries.takeOne(user.uid(), "route queries");
                CompletableFuture<List<?>> answer =
                        queryPool.compute(() -> call.isAnswered() ? List.of() : query.apply(graph));
                call.then(answer.whenComplete((rows, failure) -> waitingQueries.giveBack(user.uid(), 1)), call::reply);
            });
        }
    }

    private Map<NodeId, String> nicks() {
        return byId.values().stream().collect(Collectors.toMap(NodeObject::id, NodeObject::nick));
    }

    private static List<?> rows(List<Topology.Route> routes, Map<NodeId, String> nicks) {
        Function<NodeId, String> nick = node -> nicks.computeIfAbsent(node, NodeId::toString);
        return routes.stream()
                .map(route -> List.of(
                        nick.apply(route.to()),
                        route.distance(),
                        route.relays().stream().map(nick).toList()))
                .toList();
    }
}

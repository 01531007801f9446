package org.laptop.cerebro.tools.desktop.web;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Status;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.LinkGrade;
import org.laptop.cerebro.tools.view.MapRoom;
import org.laptop.cerebro.tools.view.MeshMap;
import org.laptop.cerebro.tools.view.NodeLabel;
import org.laptop.cerebro.tools.view.SugarColor;

/**
 * The nodes, rooms and links of the map, in the form that map-graph.js declares. It has grades and no costs, so a cost
 * that wavers within its grade sends the page nothing.
 */
final class MapFeed extends Feed {
    MapFeed() {
        super("map");
    }

    @Override
    Object read(Cerebro cerebro) {
        Status status = cerebro.status();
        Set<NodeId> gateways = new HashSet<>(status.gateways());
        if (cerebro.isGateway()) {
            gateways.add(status.id());
        }
        return describe(MeshMap.read(cerebro), gateways);
    }

    static Json.Fields describe(MeshMap map, Set<NodeId> gateways) {
        Map<NodeId, Integer> indices = new HashMap<>();
        map.roster().all().forEach(node -> indices.put(node.id(), indices.size()));
        List<Json.Fields> rooms = new ArrayList<>();
        for (MapRoom room : map.rooms()) {
            rooms.add(Json.object()
                    .with(
                            "members",
                            room.members().stream().map(indices::get).sorted().toList())
                    .with("links", byGrade(room::count)));
        }
        List<Json.Fields> links = new ArrayList<>();
        for (Link link : map.drawnLinks()) {
            links.add(Json.object()
                    .with("a", requireNonNull(indices.get(link.a())))
                    .with("b", requireNonNull(indices.get(link.b())))
                    .with("grade", name(LinkGrade.of(link.distance()))));
        }
        return Json.object()
                .with("nodes", describeNodes(map, gateways, indices))
                .with("rooms", rooms)
                .with("links", links);
    }

    private static List<Json.Fields> describeNodes(MeshMap map, Set<NodeId> gateways, Map<NodeId, Integer> indices) {
        Map<NodeId, Map<LinkGrade, Long>> linkCounts = new HashMap<>();
        for (Link link : map.links()) {
            for (NodeId end : List.of(link.a(), link.b())) {
                linkCounts
                        .computeIfAbsent(end, first -> new EnumMap<>(LinkGrade.class))
                        .merge(LinkGrade.of(link.distance()), 1L, Long::sum);
            }
        }
        Map<NodeId, NodeLabel> labels = map.labels();
        List<Json.Fields> nodes = new ArrayList<>();
        for (Node node : map.roster().all()) {
            Map<LinkGrade, Long> counts = linkCounts.getOrDefault(node.id(), Map.of());
            Json.Fields json = Json.object()
                    .with("id", node.id())
                    .with("name", String.valueOf(labels.get(node.id())))
                    .with("parent", requireNonNull(indices.get(map.roster().parent(node))))
                    .with("gateway", gateways.contains(node.id()))
                    .with("links", byGrade(grade -> counts.getOrDefault(grade, 0L)));
            SugarColor.parse(node.color())
                    .ifPresent(color -> json.with("stroke", SugarColor.hex(color.stroke()))
                            .with("fill", SugarColor.hex(color.fill())));
            nodes.add(json);
        }
        return nodes;
    }

    private static Json.Fields byGrade(ToLongFunction<LinkGrade> count) {
        Json.Fields counts = Json.object();
        for (LinkGrade grade : LinkGrade.values()) {
            counts.with(name(grade), count.applyAsLong(grade));
        }
        return counts;
    }

    private static String name(LinkGrade grade) {
        return grade.name().toLowerCase(Locale.ROOT);
    }

    @Override
    public void topologyChanged() {
        changed();
    }

    /** The signal of the topology follows too, but up to a second later. */
    @Override
    public void nodeArrived(NodeId node) {
        changed();
    }

    @Override
    public void nodeDeparted(NodeId node) {
        changed();
    }

    @Override
    public void profileChanged(NodeId node, List<String> keys) {
        if (keys.contains("nick") || keys.contains("color")) {
            changed();
        }
    }

    @Override
    public void identityChanged(NodeId node) {
        changed();
    }
}

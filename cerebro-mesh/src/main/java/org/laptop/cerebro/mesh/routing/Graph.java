package org.laptop.cerebro.mesh.routing;

import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Topology;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.linkstate.Links;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;

/** The shortest-path tree of one node. Nodes are numbered nearest first, so the origin is 0. Immutable. */
final class Graph implements Topology {
    static final int ORIGIN = 0;

    /** The cost of a perfect link. Costs are integers so that every node breaks ties alike. */
    static final int UNIT = 1024;

    private static final int[] COST_OF_LEVELS = IntStream.rangeClosed(0, 2 * Links.MAX_LEVEL)
            .map(levels -> (int) Math.round(UNIT * Math.pow(2, levels / 2.0)))
            .toArray();

    private final NodeRecord[] records;
    private final long[] costs;
    private final int[] parents;
    private final int[] nodeInSlot;
    private final int size;

    /** Setting up a search visits every link, and a client may ask for the routes to each node in turn. */
    private volatile SoftReference<@Nullable KShortestPaths> cachedSearch = new SoftReference<>(null);

    /** Takes the arrays over. {@code nodeInSlot} is indexed by the slots of a {@link LinkTable}, the others by node. */
    Graph(NodeRecord[] records, long[] costs, int[] parents, int[] nodeInSlot, int size) {
        this.records = records;
        this.costs = costs;
        this.parents = parents;
        this.nodeInSlot = nodeInSlot;
        this.size = size;
    }

    static int costOf(int levels) {
        return COST_OF_LEVELS[levels];
    }

    /** Negative unless the link works both ways. */
    static int cost(NodeRecord a, NodeRecord b) {
        int levels = a.levelsWith(b);
        return levels < 0 ? -1 : costOf(levels);
    }

    static double distance(long cost) {
        return Math.round(cost * 100.0 / UNIT) / 100.0;
    }

    @Override
    public List<Route> routes() {
        return IntStream.range(1, size).mapToObj(this::bestRoute).toList();
    }

    @Override
    public List<Route> alternatives(int limit, int maxRows) {
        return alternatives(IntStream.range(1, size), limit, maxRows);
    }

    @Override
    public List<Route> alternativesTo(NodeId to, int limit, int maxRows) {
        return alternatives(
                IntStream.range(1, size).filter(node -> records[node].id().equals(to)), limit, maxRows);
    }

    private List<Route> alternatives(IntStream destinations, int limit, int maxRows) {
        int each = Math.min(limit, maxRows / Math.max(1, size - 1));
        if (each <= 1) {
            return destinations.mapToObj(this::bestRoute).toList();
        }
        KShortestPaths search = cachedSearch.get();
        if (search == null) {
            search = new KShortestPaths(this);
            cachedSearch = new SoftReference<>(search);
        }
        return search.find(destinations, each);
    }

    private Route bestRoute(int node) {
        return new Route(records[node].id(), distance(costs[node]), relays(node));
    }

    @Override
    public List<Edge> edges() {
        List<Edge> edges = new ArrayList<>();
        int[][] neighbours = neighbours();
        for (int node = 0; node < size; node++) {
            NodeRecord near = records[node];
            for (int neighbour : neighbours[node]) {
                NodeRecord far = records[neighbour];
                if (near.id().compareTo(far.id()) < 0) {
                    edges.add(new Edge(near.id(), far.id(), distance(cost(near, far))));
                }
            }
        }
        return edges;
    }

    /** For each node, those that it has a two-way link with, nearest to the origin first. */
    int[][] neighbours() {
        Map<ShortId, Integer> byId = new HashMap<>();
        IntStream.range(0, size).forEach(node -> byId.put(records[node].shortId(), node));
        return Arrays.stream(records, 0, size)
                .map(record -> IntStream.range(0, record.links().size())
                        .map(i -> byId.getOrDefault(record.links().shortId(i), -1))
                        .filter(far -> far >= 0 && record.levelsWith(records[far]) >= 0)
                        .sorted()
                        .toArray())
                .toArray(int[][]::new);
    }

    int size() {
        return size;
    }

    /** Negative unless the slot's node is reached. */
    int nodeIn(int slot) {
        return slot >= 0 && slot < nodeInSlot.length ? nodeInSlot[slot] : -1;
    }

    NodeRecord record(int node) {
        return records[node];
    }

    long costTo(int node) {
        return costs[node];
    }

    /** The last relay on the way to a node, or the origin. */
    int parent(int node) {
        return parents[node];
    }

    int hopsTo(int node) {
        int hops = 0;
        for (int at = node; at != ORIGIN; at = parents[at]) {
            hops++;
        }
        return hops;
    }

    ShortId firstHopTo(int node) {
        int at = node;
        while (parents[at] != ORIGIN) {
            at = parents[at];
        }
        return records[at].shortId();
    }

    /** The nodes that {@code other} does not reach, nearest first. */
    List<NodeRecord> notIn(Graph other) {
        return IntStream.range(0, nodeInSlot.length)
                .filter(slot -> other.nodeIn(slot) < 0)
                .map(this::nodeIn)
                .filter(node -> node >= 0)
                .sorted()
                .mapToObj(this::record)
                .toList();
    }

    List<NodeId> relays(int node) {
        NodeId[] relays = new NodeId[hopsTo(node) - 1];
        int at = node;
        for (int i = relays.length - 1; i >= 0; i--) {
            at = parents[at];
            relays[i] = records[at].id();
        }
        return List.of(relays);
    }
}

package org.laptop.cerebro.tools.view;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.NodeId;

/**
 * Clusters nodes by their shared neighbours. Two linked nodes are similar if they hear much the same nodes, by the
 * cosine of their link weights. A room grows once around a pivot, so that a long street does not chain into one.
 */
final class RoomFinder {
    /** Fewer nodes have at most ten links among them, which can all be drawn. */
    private static final int MIN_MEMBERS = 6;

    /** Tuned. Two rooms that hear each other through a wall at a cost of 3 come to 0.6, and nodes in one to over 0.8. */
    private static final double MIN_SIMILARITY = 0.7;

    /** A link as one of its ends sees it. Its weight is the inverse of its cost. */
    private record Neighbour(int node, double weight) {}

    private final List<NodeId> ids;
    private final List<List<Neighbour>> neighbours = new ArrayList<>();

    private RoomFinder(List<NodeId> nodes, List<Link> links) {
        // Ties are broken by ID, so that the rooms do not depend on the routes.
        ids = nodes.stream().sorted(Comparator.comparing(NodeId::hex)).toList();
        Map<NodeId, Integer> numbers = new HashMap<>();
        for (NodeId id : ids) {
            numbers.put(id, neighbours.size());
            neighbours.add(new ArrayList<>());
        }
        for (Link link : links) {
            int a = requireNonNull(numbers.get(link.a()));
            int b = requireNonNull(numbers.get(link.b()));
            neighbours.get(a).add(new Neighbour(b, 1 / link.distance()));
            neighbours.get(b).add(new Neighbour(a, 1 / link.distance()));
        }
        // A node counts as its own neighbour, as near as its nearest, or two that hear only each other would differ.
        for (int node = 0; node < ids.size(); node++) {
            List<Neighbour> heard = neighbours.get(node);
            heard.add(new Neighbour(
                    node, heard.stream().mapToDouble(Neighbour::weight).max().orElse(1)));
        }
    }

    /** The members of each room. No node is in two, and many may be in none. */
    static List<List<NodeId>> find(List<NodeId> nodes, List<Link> links) {
        return new RoomFinder(nodes, links).find();
    }

    private List<List<NodeId>> find() {
        List<BitSet> similar = similarNodes();
        List<Integer> pivots = IntStream.range(0, ids.size())
                .boxed()
                .sorted(Comparator.comparingInt(node -> -similar.get(node).cardinality()))
                .toList();
        BitSet free = new BitSet();
        free.set(0, ids.size());
        List<List<NodeId>> rooms = new ArrayList<>();
        for (int pivot : pivots) {
            BitSet core = intersection(similar.get(pivot), free);
            if (free.get(pivot) && core.cardinality() >= MIN_MEMBERS) {
                BitSet members = (BitSet) core.clone();
                // The pivot may happen not to hear some of its room.
                free.stream()
                        .filter(node ->
                                2 * intersection(similar.get(node), core).cardinality() >= core.cardinality())
                        .forEach(members::set);
                free.andNot(members);
                rooms.add(members.stream().mapToObj(ids::get).toList());
            }
        }
        return rooms;
    }

    /** For each node, the neighbours that are similar to it, and itself. */
    private List<BitSet> similarNodes() {
        double[] norms = neighbours.stream()
                .mapToDouble(heard -> Math.sqrt(heard.stream()
                        .mapToDouble(neighbour -> neighbour.weight() * neighbour.weight())
                        .sum()))
                .toArray();
        List<BitSet> similar = ids.stream().map(id -> new BitSet()).toList();
        double[] weights = new double[ids.size()];
        for (int node = 0; node < ids.size(); node++) {
            List<Neighbour> heard = neighbours.get(node);
            heard.forEach(neighbour -> weights[neighbour.node()] = neighbour.weight());
            for (Neighbour neighbour : heard) {
                int other = neighbour.node();
                if (other >= node && dotProduct(other, weights) >= MIN_SIMILARITY * norms[node] * norms[other]) {
                    similar.get(node).set(other);
                    similar.get(other).set(node);
                }
            }
            heard.forEach(neighbour -> weights[neighbour.node()] = 0);
        }
        return similar;
    }

    private double dotProduct(int node, double[] weights) {
        double sum = 0;
        for (Neighbour neighbour : neighbours.get(node)) {
            sum += neighbour.weight() * weights[neighbour.node()];
        }
        return sum;
    }

    private static BitSet intersection(BitSet one, BitSet other) {
        BitSet both = (BitSet) one.clone();
        both.and(other);
        return both;
    }
}

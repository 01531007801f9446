package org.laptop.cerebro.tools.view;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Profile;

/** A snapshot of the reachable nodes, this one included, with the best route to each. */
public final class Roster {
    private final Node self;
    private final List<Node> others;
    private final Map<NodeId, Node> byId = new LinkedHashMap<>();
    private final Map<NodeId, NodeLabel> labels;

    public Roster(Node self, List<Node> others) {
        this.self = self;
        this.others = others;
        byId.put(self.id(), self);
        others.forEach(node -> byId.put(node.id(), node));
        this.labels = labels(Text.NAME_COLUMNS);
    }

    public static Roster read(Cerebro cerebro) {
        Profile own = cerebro.profile();
        return new Roster(new Node(own.id(), own.nick(), own.text("color").orElse(""), 0, List.of()), cerebro.nodes());
    }

    /** The nickname of a node, present or not; its ID if none is known. */
    public static String lastKnownNick(Cerebro cerebro, NodeId node) {
        try {
            return cerebro.profile(node).nick();
        } catch (CerebroException unknown) {
            return node.hex();
        }
    }

    public Node self() {
        return self;
    }

    /** Nearest first. */
    public List<Node> others() {
        return others;
    }

    public List<Node> all() {
        return List.copyOf(byId.values());
    }

    public Optional<Node> find(NodeId id) {
        return Optional.ofNullable(byId.get(id));
    }

    /** A node that is not in the roster is called by its short ID. */
    public NodeLabel label(NodeId id) {
        return label(id, NodeId::hex);
    }

    /** {@code formerNick} is asked only about a node that is not in the roster. */
    public NodeLabel label(NodeId id, Function<NodeId, String> formerNick) {
        NodeLabel label = labels.get(id);
        return label != null ? label : NodeLabel.ofAbsent(id, formerNick.apply(id));
    }

    Map<NodeId, NodeLabel> labels(int columns) {
        return NodeLabel.of(byId.values().stream().collect(Collectors.toMap(Node::id, Node::nick)), columns);
    }

    /**
     * A node's parent in the shortest-path tree: the last relay on its best route. If the routes changed while they
     * were read, a relay may be missing or no nearer than the node. It is skipped, so that the tree holds every node.
     */
    public NodeId parent(Node node) {
        for (int i = node.path().size() - 1; i >= 0; i--) {
            Node relay = byId.get(node.path().get(i));
            if (relay != null && relay.distance() < node.distance()) {
                return relay.id();
            }
        }
        return self.id();
    }
}

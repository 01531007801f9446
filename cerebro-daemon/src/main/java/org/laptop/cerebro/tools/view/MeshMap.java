package org.laptop.cerebro.tools.view;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;

/**
 * What a picture of the mesh shows: its rooms, and the links that are worth drawing. A room of 30 nodes has 435 links,
 * so its outline stands for them.
 */
public final class MeshMap {
    /** The width of a name in a picture. */
    private static final int LABEL_COLUMNS = 16;

    /** Besides the routes, only so many of the best links are drawn between two rooms, or a room and a node. */
    private static final int LINKS_PER_PAIR = 3;

    /** Besides the routes, a link is drawn only while one of its ends has fewer than this. */
    private static final int LINKS_PER_NODE = 5;

    private final Roster roster;
    private final List<Link> links;
    private final Map<NodeId, NodeId> parents = new HashMap<>();
    private final List<MapRoom> rooms = new ArrayList<>();

    /** For each member of a room, the room's first member. */
    private final Map<NodeId, NodeId> representatives = new HashMap<>();

    public MeshMap(Roster roster, List<Link> links) {
        this.roster = roster;
        this.links = links;
        roster.others().forEach(node -> parents.put(node.id(), roster.parent(node)));
        List<List<NodeId>> found =
                RoomFinder.find(roster.all().stream().map(Node::id).toList(), links);
        found.forEach(members -> members.forEach(member -> representatives.put(member, members.get(0))));
        Map<NodeId, List<Link>> inside = new HashMap<>();
        links.stream()
                .filter(this::isInsideRoom)
                .forEach(link -> inside.computeIfAbsent(representative(link.a()), room -> new ArrayList<>())
                        .add(link));
        found.forEach(members -> rooms.add(new MapRoom(members, inside.getOrDefault(members.get(0), List.of()))));
    }

    public static MeshMap read(Cerebro cerebro) {
        Roster roster = Roster.read(cerebro);
        // A node may have arrived between the two calls.
        List<Link> links = cerebro.links().stream()
                .filter(link -> roster.find(link.a()).isPresent()
                        && roster.find(link.b()).isPresent())
                .toList();
        return new MeshMap(roster, links);
    }

    public Roster roster() {
        return roster;
    }

    public Map<NodeId, NodeLabel> labels() {
        return roster.labels(LABEL_COLUMNS);
    }

    /** Every link, drawn or not. */
    public List<Link> links() {
        return links;
    }

    public List<MapRoom> rooms() {
        return List.copyOf(rooms);
    }

    /** Whether the link is part of this node's best route to another. */
    public boolean carriesRoute(Link link) {
        return link.a().equals(parents.get(link.b())) || link.b().equals(parents.get(link.a()));
    }

    public boolean isInsideRoom(Link link) {
        return representative(link.a()).equals(representative(link.b()));
    }

    /** The one node that stands for a whole room in a layout. A node outside the rooms stands for itself. */
    NodeId representative(NodeId node) {
        return representatives.getOrDefault(node, node);
    }

    /** The links that carry routes, and then the best of those that are not inside a room. */
    public List<Link> drawnLinks() {
        List<Link> candidates = links.stream()
                .filter(link -> carriesRoute(link) || !isInsideRoom(link))
                .sorted(Comparator.comparing((Link link) -> !carriesRoute(link))
                        .thenComparingDouble(Link::distance)
                        .thenComparing(link -> link.a().hex())
                        .thenComparing(link -> link.b().hex()))
                .toList();
        Map<Set<NodeId>, Integer> perPair = new HashMap<>();
        Map<NodeId, Integer> perNode = new HashMap<>();
        List<Link> drawn = new ArrayList<>();
        for (Link link : candidates) {
            if (isInsideRoom(link)) {
                drawn.add(link);
                continue;
            }
            Set<NodeId> pair = Set.of(representative(link.a()), representative(link.b()));
            int fewest = Math.min(perNode.getOrDefault(link.a(), 0), perNode.getOrDefault(link.b(), 0));
            if (carriesRoute(link) || (perPair.getOrDefault(pair, 0) < LINKS_PER_PAIR && fewest < LINKS_PER_NODE)) {
                drawn.add(link);
                perPair.merge(pair, 1, Integer::sum);
                perNode.merge(link.a(), 1, Integer::sum);
                perNode.merge(link.b(), 1, Integer::sum);
            }
        }
        return drawn;
    }
}

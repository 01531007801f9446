package org.laptop.cerebro.tools.view;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;

/**
 * Places the nodes of a picture in two levels. Graphviz places the rooms, each as one large node, and the nodes outside
 * them. A room's members then go on a grid inside it. All lengths are in points, and tuned.
 */
final class SvgLayout {
    /** The space above a room's members, for its caption. */
    static final double CAPTION_HEIGHT = 40;

    private static final double MIN_ROOM_WIDTH = 290;
    private static final double ROOM_PADDING = 8;
    private static final double ROOM_ASPECT_RATIO = 1.3;
    private static final double MEMBER_GAP = 18;

    /** Graphviz shrinks a layout until two nodes are only this far apart. A few nodes or rooms get more space. */
    private static final int GAP = 24;

    private static final int FEW_NODES_GAP = 80;
    private static final int FEW_NODES = 12;

    /** neato draws better, but its time grows with the square of the nodes. Above this, sfdp takes over. */
    private static final int MAX_NEATO_NODES = 300;

    /** The cells for a room's members. Every other row is shifted by half a cell, so that fewer links coincide. */
    private record Grid(int columns, int rows, double cellWidth, double cellHeight) {
        Box outline() {
            return new Box(
                    0,
                    0,
                    Math.max(MIN_ROOM_WIDTH, (columns + 0.5) * cellWidth + 2 * ROOM_PADDING),
                    rows * cellHeight + CAPTION_HEIGHT + ROOM_PADDING);
        }

        Box cell(int index, Box outline) {
            int row = index / columns;
            double column = index % columns + (row % 2) / 2.0 - (columns - 0.5) / 2;
            double y = outline.top() - CAPTION_HEIGHT - (row + 0.5) * cellHeight;
            return new Box(outline.x() + column * cellWidth, y, cellWidth, cellHeight);
        }
    }

    private final MeshMap map;
    private final List<Link> outerLinks;
    private final Map<NodeId, NodeLabel> labels;
    private final Map<NodeId, Box> nodes = new HashMap<>();

    /** The rooms and the nodes outside them, by their representatives. */
    private final Map<NodeId, Box> topLevel = new LinkedHashMap<>();

    private SvgLayout(MeshMap map, List<Link> drawnLinks) {
        this.map = map;
        this.outerLinks =
                drawnLinks.stream().filter(link -> !map.isInsideRoom(link)).toList();
        this.labels = map.labels();
    }

    static SvgLayout of(MeshMap map, List<Link> drawnLinks) throws IOException, InterruptedException {
        SvgLayout layout = new SvgLayout(map, drawnLinks);
        layout.measureNodes();
        layout.placeTopLevel();
        map.rooms().forEach(layout::placeMembers);
        return layout;
    }

    Box boxOf(NodeId node) {
        return requireNonNull(nodes.get(node));
    }

    Box outlineOf(MapRoom room) {
        return topLevelBox(room.members().get(0));
    }

    private Box topLevelBox(NodeId node) {
        return requireNonNull(topLevel.get(map.representative(node)));
    }

    /** Only Graphviz knows the font, and so the width of a name. */
    private void measureNodes() throws IOException, InterruptedException {
        DotWriter dot = new DotWriter();
        dot.add("graph [layout=nop2]");
        dot.add("node [pos=\"0,0\"]");
        map.roster().all().forEach(node -> dot.addNode(node, labels, map.roster()));
        Graphviz.layout(dot.finish()).forEach((id, box) -> nodes.put(new NodeId(id), box));
    }

    private void placeTopLevel() throws IOException, InterruptedException {
        for (Node node : map.roster().all()) {
            topLevel.put(map.representative(node.id()), boxOf(node.id()));
        }
        map.rooms()
                .forEach(
                        room -> topLevel.put(room.members().get(0), gridOf(room).outline()));
        int gap = topLevel.size() <= FEW_NODES ? FEW_NODES_GAP : GAP;
        DotWriter dot = new DotWriter();
        dot.add(
                "graph [layout=%s, sep=\"+%d\"]",
                topLevel.size() <= MAX_NEATO_NODES ? "neato" : "sfdp, overlap_scaling=-2", gap / 2);
        dot.add("node [label=\"\", fixedsize=true]");
        // From a random start neato often ends folded over. From columns by hop count it unfolds from left to right.
        Map<Integer, Integer> columnSizes = new HashMap<>();
        topLevel.forEach((id, box) -> {
            int column = map.roster().find(id).orElseThrow().path().size();
            dot.add(
                    "\"%s\" [width=%.3f, height=%.3f, pos=\"%d,%d\"]",
                    id,
                    inches(box.width()),
                    inches(box.height()),
                    id.equals(map.representative(map.roster().self().id())) ? 0 : 3 * (column + 1),
                    columnSizes.merge(column, 1, Integer::sum));
        });
        for (Link link : outerLinks) {
            double radii = radius(topLevelBox(link.a())) + radius(topLevelBox(link.b()));
            dot.add(
                    "\"%s\" -- \"%s\" [len=%.2f]",
                    map.representative(link.a()), map.representative(link.b()), inches(radii + 2 * gap));
        }
        Graphviz.layout(dot.finish()).forEach((id, box) -> topLevel.put(new NodeId(id), box));
        nodes.replaceAll(
                (id, box) -> box.movedTo(topLevelBox(id).x(), topLevelBox(id).y()));
    }

    private Grid gridOf(MapRoom room) {
        double width = 0;
        double height = 0;
        for (NodeId member : room.members()) {
            width = Math.max(width, boxOf(member).width() + MEMBER_GAP);
            height = Math.max(height, boxOf(member).height() + MEMBER_GAP);
        }
        int size = room.members().size();
        int columns = Math.max(2, (int) Math.round(Math.sqrt(size * ROOM_ASPECT_RATIO * height / width)));
        return new Grid(columns, (size + columns - 1) / columns, width, height);
    }

    /** A member with a link out of the room goes to that side, this node to the middle, and the others by name. */
    private void placeMembers(MapRoom room) {
        Grid grid = gridOf(room);
        Box outline = outlineOf(room);
        List<Box> cells = new ArrayList<>();
        for (int index = 0; index < room.members().size(); index++) {
            cells.add(grid.cell(index, outline));
        }
        Map<NodeId, Box> targets = new LinkedHashMap<>();
        for (Link link : outerLinks) {
            targets.putIfAbsent(link.a(), topLevelBox(link.b()));
            targets.putIfAbsent(link.b(), topLevelBox(link.a()));
        }
        targets.putIfAbsent(map.roster().self().id(), outline);
        List<NodeId> members = new ArrayList<>(room.members());
        members.sort(Comparator.comparing((NodeId member) -> !targets.containsKey(member))
                .thenComparing(member -> String.valueOf(labels.get(member)), String.CASE_INSENSITIVE_ORDER));
        for (NodeId member : members) {
            Box target = targets.get(member);
            Box cell = target == null
                    ? cells.get(0)
                    : Collections.min(cells, Comparator.comparingDouble(target::distanceTo));
            cells.remove(cell);
            nodes.put(member, boxOf(member).movedTo(cell.x(), cell.y()));
        }
    }

    private static double radius(Box box) {
        return Math.hypot(box.width(), box.height()) / 2;
    }

    private static double inches(double points) {
        return points / Graphviz.POINTS_PER_INCH;
    }
}

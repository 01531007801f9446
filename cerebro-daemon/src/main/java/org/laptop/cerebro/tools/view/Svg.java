package org.laptop.cerebro.tools.view;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;

/** The mesh as an SVG picture, which Graphviz renders at the positions of an {@link SvgLayout}. */
public final class Svg {
    /** Where along a link its cost may go, in order of preference. */
    private static final double[] COST_POSITIONS = {0.5, 0.38, 0.62, 0.27, 0.73};

    private static final double COST_POINTS_PER_CHARACTER = 7.5;
    private static final double COST_HEIGHT_POINTS = 16;
    private static final double BAND_HEIGHT_POINTS = 100;

    private final MeshMap map;
    private final List<Link> links;
    private final SvgLayout layout;
    private final DotWriter dot = new DotWriter();

    /** The boxes that hold text, under each horizontal band that they touch. */
    private final Map<Long, List<Box>> taken = new HashMap<>();

    private Svg(MeshMap map, List<Link> links, SvgLayout layout) {
        this.map = map;
        this.links = links;
        this.layout = layout;
    }

    /** If Graphviz is missing or fails, the exception's message is one line for the user. */
    public static String format(MeshMap map) throws IOException, InterruptedException {
        List<Link> links = map.drawnLinks();
        return Graphviz.svg(new Svg(map, links, SvgLayout.of(map, links)).write());
    }

    private String write() {
        dot.add("graph [layout=nop2, label=\"%s\"]", legend());
        Map<NodeId, NodeLabel> labels = map.labels();
        for (Node node : map.roster().all()) {
            Box box = layout.boxOf(node.id());
            dot.addNode(node, labels, map.roster());
            dot.add("\"%s\" [pos=\"%s\"]", node.id(), point(box));
            take(box);
        }
        map.rooms().forEach(this::addRoom);
        // Where there is no space for every cost, the worst links get it.
        links.stream()
                .sorted(Comparator.comparingDouble(Link::distance).reversed())
                .forEach(this::addLink);
        return dot.finish();
    }

    private String legend() {
        String counts = Text.count(map.roster().all().size(), "node") + " and "
                + Text.count(map.links().size(), "link")
                + (links.size() < map.links().size() ? ", of which " + links.size() + " are drawn." : ".");
        return "\\n" + counts + "\\nBold links are the routes from the node with a double border."
                + "\\nA fast, perfect link costs 1.0, and a slower or lossier one more."
                + "\\nSolid green is good, dashed amber fair (from " + Text.distance(LinkGrade.FAIR_FROM)
                + "), dotted red poor (from " + Text.distance(LinkGrade.POOR_FROM) + ").";
    }

    private void addRoom(MapRoom room) {
        Box outline = layout.outlineOf(room);
        Box caption = new Box(
                outline.x(), outline.top() - SvgLayout.CAPTION_HEIGHT / 2, outline.width(), SvgLayout.CAPTION_HEIGHT);
        take(caption);
        String grades = Arrays.stream(LinkGrade.values())
                .filter(grade -> room.count(grade) > 0)
                .map(grade -> room.count(grade) + " " + grade.name().toLowerCase(Locale.ROOT))
                .collect(Collectors.joining(", "));
        dot.add(
                "subgraph cluster_%s {graph [style=\"filled,rounded\", color=\"#B8C2CC\", fillcolor=\"#F1F4F7\","
                        + " bb=\"%.1f,%.1f,%.1f,%.1f\", lp=\"%s\","
                        + " label=\"%d nodes in range of each other\\nLinks: %s\"]; %s}",
                room.members().get(0),
                outline.left(),
                outline.bottom(),
                outline.right(),
                outline.top(),
                point(caption),
                room.members().size(),
                grades,
                room.members().stream().map(id -> "\"" + id + "\"").collect(Collectors.joining(" ")));
    }

    private void addLink(Link link) {
        LinkGrade grade = LinkGrade.of(link.distance());
        // The routes within a room fan out behind the names, so the good ones stay in the background.
        boolean faint = map.isInsideRoom(link) && grade == LinkGrade.GOOD;
        String cost = Text.distance(link.distance());
        String label = faint || cost.equals("1.0")
                ? ""
                : placeCost(link, cost)
                        .map(box -> DotWriter.costLabel(link.distance()) + ", lp=\"" + point(box) + "\"")
                        .orElse("");
        // Graphviz's dots are so sparse that a thin line of them is lost.
        double width = (map.carriesRoute(link) && !faint ? 2.5 : 1.1) * (grade == LinkGrade.POOR ? 2 : 1);
        String style = switch (grade) {
            case GOOD -> "solid";
            case FAIR -> "dashed";
            case POOR -> "dotted";
        };
        dot.add(
                "\"%s\" -- \"%s\" [pos=\"%s %3$s %s %4$s\", style=%s, penwidth=%.1f, color=\"%s%s\", tooltip=\"%s\"%s]",
                link.a(),
                link.b(),
                point(layout.boxOf(link.a())),
                point(layout.boxOf(link.b())),
                style,
                width,
                DotWriter.color(grade),
                faint ? "40" : "",
                cost,
                label);
    }

    /** Takes a place on the link that covers no other text, if there is one. */
    private Optional<Box> placeCost(Link link, String cost) {
        Box a = layout.boxOf(link.a());
        Box b = layout.boxOf(link.b());
        for (double along : COST_POSITIONS) {
            Box box = new Box(
                    a.x() + along * (b.x() - a.x()),
                    a.y() + along * (b.y() - a.y()),
                    cost.length() * COST_POINTS_PER_CHARACTER,
                    COST_HEIGHT_POINTS);
            if (bandsOf(box).stream().flatMap(List::stream).noneMatch(box::overlaps)) {
                take(box);
                return Optional.of(box);
            }
        }
        return Optional.empty();
    }

    private void take(Box box) {
        bandsOf(box).forEach(band -> band.add(box));
    }

    private List<List<Box>> bandsOf(Box box) {
        List<List<Box>> bands = new ArrayList<>();
        long last = Math.round(box.top() / BAND_HEIGHT_POINTS);
        for (long band = Math.round(box.bottom() / BAND_HEIGHT_POINTS); band <= last; band++) {
            bands.add(taken.computeIfAbsent(band, empty -> new ArrayList<>()));
        }
        return bands;
    }

    private static String point(Box box) {
        return String.format(Locale.ROOT, "%.1f,%.1f", box.x(), box.y());
    }
}

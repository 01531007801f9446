package org.laptop.cerebro.tools.view;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.NodeId;

/**
 * Every node and link in Graphviz's DOT language. A room of 30 nodes has 435 links, so the links of this node's routes
 * are bold and show their cost, and the others are fainter the more links their nodes have.
 */
public final class Dot {
    /** A link that carries no route shows no cost if both its nodes have more links than this: there is no room. */
    private static final int MAX_LABELLED_DEGREE = 4;

    /** Above this density neato's spring model gives an unreadable ball, so twopi's concentric rings are used. */
    private static final int DENSE_LINKS_PER_NODE = 4;

    private static final double RING_INCHES_PER_NODE = 0.95;

    private final MeshMap map;
    private final Roster roster;
    private final boolean inRings;
    private final List<Link> links;
    private final Map<NodeId, Integer> degrees = new HashMap<>();
    private final DotWriter dot = new DotWriter();

    private Dot(MeshMap map) {
        this.map = map;
        this.roster = map.roster();
        this.links = map.links();
        this.inRings = links.size() > DENSE_LINKS_PER_NODE * roster.all().size();
        for (Link link : links) {
            degrees.merge(link.a(), 1, Integer::sum);
            degrees.merge(link.b(), 1, Integer::sum);
        }
    }

    public static String format(MeshMap map) {
        return new Dot(map).write();
    }

    private String write() {
        if (inRings) {
            dot.add(
                    "graph [layout=twopi, root=\"%s\", ranksep=\"%s\", sep=\"+2\"]",
                    roster.self().id(), ringGaps());
        } else {
            dot.add("graph [layout=neato, sep=\"+11\"]");
        }
        dot.add("label=\"%s\"", caption());
        Map<NodeId, NodeLabel> labels = map.labels();
        roster.all().forEach(node -> dot.addNode(node, labels, roster));
        links.forEach(this::addLink);
        return dot.finish();
    }

    /** twopi's ranksep. Every leaf of the route tree gets the same angle, which must be wide enough for a name. */
    private String ringGaps() {
        long leaves = roster.all().size()
                - roster.others().stream().map(roster::parent).distinct().count();
        return String.format(Locale.ROOT, "%.2f:1.2", Math.max(1.5, leaves * RING_INCHES_PER_NODE / (2 * Math.PI)));
    }

    private String caption() {
        return "\\n" + Text.count(roster.all().size(), "node") + " and " + Text.count(links.size(), "link")
                + ". Bold links are the routes from the node with a double border.\\n"
                + "Costs are amber from " + Text.distance(LinkGrade.FAIR_FROM) + ", red from "
                + Text.distance(LinkGrade.POOR_FROM) + (inRings ? "." : ", and 1.0 on a bold link with no number.");
    }

    private void addLink(Link link) {
        boolean carriesRoute = map.carriesRoute(link);
        int minDegree = Math.min(degrees.getOrDefault(link.a(), 1), degrees.getOrDefault(link.b(), 1));
        String cost = Text.distance(link.distance());
        // Out of 255. The values are tuned, not derived.
        int opacity = carriesRoute ? 0xff : Math.max(6, Math.min(160, 700 / minDegree));
        boolean labelled = minDegree <= MAX_LABELLED_DEGREE || (carriesRoute && (inRings || !cost.equals("1.0")));
        dot.add(
                "\"%s\" -- \"%s\" [%s, penwidth=%s, color=\"%s%02X\", tooltip=\"%s\"%s]",
                link.a(),
                link.b(),
                placement(carriesRoute, minDegree),
                carriesRoute ? "2" : "0.8",
                DotWriter.color(LinkGrade.of(link.distance())),
                opacity,
                cost,
                labelled ? DotWriter.costLabel(link.distance()) : "");
    }

    /** twopi ranks nodes by route links only. neato's links grow with the root of the degree, to make room. */
    private String placement(boolean carriesRoute, int minDegree) {
        return inRings
                ? "weight=" + (carriesRoute ? 1 : 0)
                : String.format(Locale.ROOT, "len=%.2f", 0.4 + 0.6 * Math.sqrt(minDegree));
    }
}

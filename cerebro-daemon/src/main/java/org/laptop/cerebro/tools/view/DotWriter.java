package org.laptop.cerebro.tools.view;

import static java.util.Objects.requireNonNull;

import java.util.Locale;
import java.util.Map;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;

/** Writes a graph in Graphviz's DOT language, in the style that all pictures of the mesh share. */
final class DotWriter {
    private static final SugarColor NO_COLOR = new SugarColor(0x808080, 0xeeeeee);

    private final StringBuilder text = new StringBuilder("""
            graph mesh {
              graph [overlap=prism, overlap_scaling=0, outputorder=edgesfirst, pad=0.25,
                     fontname="sans-serif", fontsize=12, fontcolor="#555555"];
              node [shape=box, style="filled,rounded", penwidth=3, width=0.4, height=0.32, margin="0.09,0.03",
                    fontname="sans-serif", fontsize=13];
              edge [fontname="sans-serif", fontsize=11];
            """);

    void add(String format, Object... arguments) {
        text.append("  ").append(String.format(Locale.ROOT, format, arguments)).append(";\n");
    }

    void addNode(Node node, Map<NodeId, NodeLabel> labels, Roster roster) {
        SugarColor color = SugarColor.parse(node.color()).orElse(NO_COLOR);
        NodeLabel label = requireNonNull(labels.get(node.id()));
        add(
                "\"%s\" [label=\"%s\", tooltip=\"%1$s\", color=\"%s\", fillcolor=\"%s\", fontcolor=\"%s\"%s]",
                node.id(),
                escaped(label.name()) + (label.needsId() ? "\\n" + NodeLabel.shortId(node.id()) : ""),
                SugarColor.hex(color.stroke()),
                SugarColor.hex(color.fill()),
                SugarColor.hex(color.textColor()),
                node.equals(roster.self()) ? ", peripheries=2, fontsize=17" : "");
    }

    String finish() {
        return text + "}\n";
    }

    static String color(LinkGrade grade) {
        return switch (grade) {
            case GOOD -> "#1B7837";
            case FAIR -> "#B86E00";
            case POOR -> "#C62828";
        };
    }

    /** A link's attributes that show its cost, on a white background so that no link is drawn through the number. */
    static String costLabel(double cost) {
        return ", label=<<table border=\"0\" cellpadding=\"0\" cellspacing=\"0\" bgcolor=\"white\"><tr><td>"
                + Text.distance(cost) + "</td></tr></table>>, fontcolor=\"" + color(LinkGrade.of(cost)) + "\"";
    }

    /** In a label Graphviz reads backslash codes such as \N, and also HTML entities such as that of ESC. */
    private static String escaped(String label) {
        return label.replace("\\", "\\\\").replace("\"", "\\\"").replace("&", "&amp;");
    }
}

package org.laptop.cerebro.tools.view;

import java.util.List;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.Node;

/** The mesh as NetJSON's NetworkGraph object. */
public final class NetJson {
    private NetJson() {}

    public static String format(Roster roster, List<Link> links, String version) {
        return Json.indented(Json.object()
                .with("type", "NetworkGraph")
                .with("protocol", "cerebro")
                .with("version", version)
                // Programs rely on this name. A cost is the ETX on a fast link, and higher on a slow one.
                .with("metric", "etx")
                .with("router_id", roster.self().id())
                .with("nodes", roster.all().stream().map(NetJson::node).toList())
                .with("links", links.stream().map(NetJson::link).toList()));
    }

    private static Json.Fields node(Node node) {
        return Json.object()
                .with("id", node.id())
                .with("label", node.nick())
                .with("properties", Json.object().with("color", node.color()).with("distance", node.distance()));
    }

    private static Json.Fields link(Link link) {
        return Json.object().with("source", link.a()).with("target", link.b()).with("cost", link.distance());
    }
}

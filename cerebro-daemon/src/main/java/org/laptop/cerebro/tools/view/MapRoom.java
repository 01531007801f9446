package org.laptop.cerebro.tools.view;

import java.util.List;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.NodeId;

/**
 * Nodes that nearly all hear each other, as those in one classroom do.
 *
 * @param links all the links among the members
 */
public record MapRoom(List<NodeId> members, List<Link> links) {
    public long count(LinkGrade grade) {
        return links.stream()
                .filter(link -> LinkGrade.of(link.distance()) == grade)
                .count();
    }
}

package org.laptop.cerebro.api.client;

import java.util.List;

/**
 * A node that can be reached now, and the best route to it.
 *
 * @param id its ID
 * @param nick its nickname, or its ID until its profile has arrived
 * @param color what its profile gives as "color", unchecked, or ""
 * @param distance the expected air time to reach it: 1.0 for each fast, perfect link
 * @param path the relays, in order: none for a neighbour
 */
public record Node(NodeId id, String nick, String color, double distance, List<NodeId> path) {
    /** Copies the path. */
    public Node {
        path = List.copyOf(path);
    }
}

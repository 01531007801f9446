package org.laptop.cerebro.api.client;

import java.util.List;

/**
 * A route to a given node, in IDs. Unlike {@link Route}, it tells apart relays that have the same nickname.
 *
 * @param distance the expected air time: 1.0 for each fast, perfect link
 * @param path the relays, in order: none for a direct link
 */
public record NodeRoute(double distance, List<NodeId> path) {
    /** Copies the path. */
    public NodeRoute {
        path = List.copyOf(path);
    }
}

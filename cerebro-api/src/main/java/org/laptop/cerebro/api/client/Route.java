package org.laptop.cerebro.api.client;

import java.util.List;

/**
 * A route in nicknames, for showing to people. {@link Node} and {@link NodeRoute} give routes in IDs.
 *
 * @param nick the destination
 * @param distance the expected air time: 1.0 for each fast, perfect link
 * @param path the relays, in order: none for a neighbour
 */
public record Route(String nick, double distance, List<String> path) {
    /** Copies the path. */
    public Route {
        path = List.copyOf(path);
    }
}

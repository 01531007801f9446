package org.laptop.cerebro.mesh.base;

import java.util.OptionalInt;
import java.util.Set;

/**
 * A network interface, as the protocol sees it.
 *
 * @param primary the family that beacons always go in, and other broadcasts normally
 * @param sends the families that this node can broadcast in
 * @param hears the families whose broadcasts are sure to reach this node
 * @param broadcastCost if set, a file is broadcast when more next hops than this want it, whatever was measured
 */
public record Medium(
        String name, Kind kind, Family primary, Set<Family> sends, Set<Family> hears, OptionalInt broadcastCost) {
    /** What the host says that it is. A wire may still lead to a radio, so this only sets what is assumed at first. */
    public enum Kind {
        RADIO,
        WIRE,
        LOOPBACK,
        /** A link to another mesh, over any network. */
        BRIDGE;

        /** Loopback takes no air time, and a bridge has a fixed cost. */
        public boolean isMeasured() {
            return this == RADIO || this == WIRE;
        }
    }

    public Medium {
        sends = Set.copyOf(sends);
        hears = Set.copyOf(hears);
    }
}

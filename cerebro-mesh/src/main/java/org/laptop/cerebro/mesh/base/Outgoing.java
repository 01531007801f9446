package org.laptop.cerebro.mesh.base;

import java.net.InetSocketAddress;

/** A datagram to send. Delivery is best effort, so the driver may drop it. */
public sealed interface Outgoing {
    String medium();

    Octets frame();

    /** Whether to mark it for a higher Wi-Fi access category than best effort. */
    boolean highPriority();

    record Broadcast(String medium, Family family, Octets frame, boolean highPriority) implements Outgoing {
        public Broadcast(String medium, Family family, Octets frame) {
            this(medium, family, frame, false);
        }
    }

    record Unicast(String medium, InetSocketAddress to, Octets frame, boolean highPriority) implements Outgoing {
        public Unicast(String medium, InetSocketAddress to, Octets frame) {
            this(medium, to, frame, false);
        }
    }
}

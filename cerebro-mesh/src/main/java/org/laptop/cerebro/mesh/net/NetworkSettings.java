package org.laptop.cerebro.mesh.net;

import java.util.OptionalInt;
import org.laptop.cerebro.mesh.net.interfaces.InterfaceFilter;
import org.laptop.cerebro.mesh.net.socket.Transport;

/**
 * Where a daemon meets its neighbours.
 *
 * @param port the UDP port that broadcasts go to
 * @param broadcastCost a broadcast's air time in unicasts, or empty to measure it
 */
public record NetworkSettings(
        InterfaceFilter interfaces, int port, Transport transport, OptionalInt broadcastCost, AccessSettings access) {}

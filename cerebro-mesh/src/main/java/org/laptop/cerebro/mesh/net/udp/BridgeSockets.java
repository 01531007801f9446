package org.laptop.cerebro.mesh.net.udp;

import io.netty.channel.socket.DatagramChannel;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.bridge.Bridges;
import org.laptop.cerebro.mesh.net.socket.Addresses;
import org.laptop.cerebro.mesh.net.socket.Channels;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The bridges' UDP sockets: one that listens, and one for each family to dial from. None is tied to an interface. */
final class BridgeSockets {
    private static final Logger LOG = LoggerFactory.getLogger(BridgeSockets.class);

    private final UdpSockets sockets;
    private final DatagramIo io;
    private final Map<InetAddress, DatagramChannel> dialing = new HashMap<>();
    private @Nullable DatagramChannel listening;

    BridgeSockets(UdpSockets sockets, DatagramIo io) {
        this.sockets = sockets;
        this.io = io;
    }

    void listen(InetSocketAddress local) throws IOException {
        try {
            listening = open(local, Bridges.LISTENING);
        } catch (IOException e) {
            throw new IOException(
                    "cannot listen for bridges on " + NetUtil.toSocketAddressString(local) + ": " + e.getMessage(), e);
        }
    }

    void send(Outgoing.Unicast datagram) {
        InetSocketAddress to = datagram.to();
        io.send(datagram.medium().equals(Bridges.LISTENING) ? listening : dialingSocket(to), datagram, to);
    }

    void close() {
        Channels.close(listening);
        dialing.values().forEach(Channels::close);
    }

    private @Nullable DatagramChannel dialingSocket(InetSocketAddress to) {
        InetAddress any = to.getAddress() instanceof Inet6Address ? Addresses.ANY_IPV6 : Addresses.ANY_IPV4;
        if (!dialing.containsKey(any)) {
            try {
                dialing.put(any, open(new InetSocketAddress(any, 0), Bridges.DIALING));
            } catch (IOException e) {
                LOG.debug("Cannot open a socket to dial {}: {}", to, e.getMessage());
            }
        }
        return dialing.get(any);
    }

    private DatagramChannel open(InetSocketAddress local, String medium) throws IOException {
        return sockets.routed(
                local,
                io.reader(medium, false, source -> true, (sender, frame) -> new Incoming(medium, sender, frame)));
    }
}

package org.laptop.cerebro.mesh.net.udp;

import io.netty.channel.ChannelHandler;
import io.netty.channel.socket.DatagramChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.net.interfaces.HostInterface;
import org.laptop.cerebro.mesh.net.socket.Channels;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The sockets of one family on one interface: the unicast socket, and a listener for each broadcast address. */
final class InterfaceSockets {
    private static final Logger LOG = LoggerFactory.getLogger(InterfaceSockets.class);

    private final InterfaceBinding binding;
    private final DatagramIo io;
    private final DatagramChannel listener;
    private final @Nullable DatagramChannel unicast;
    private final UdpSockets sockets;
    private final BroadcastFallback groups;
    private final List<DatagramChannel> fallbackListeners = new ArrayList<>();
    private List<InetAddress> fallbacks = List.of();
    private HostInterface host;

    InterfaceSockets(HostInterface host, InterfaceBinding binding, UdpSockets sockets, DatagramIo io)
            throws IOException {
        this.host = host;
        this.binding = binding;
        this.sockets = sockets;
        this.io = io;
        this.listener = sockets.listen(binding, reader(binding.group()));
        this.groups = new BroadcastFallback(
                binding.group(), listener.localAddress().getAddress().isAnyLocalAddress(), System.nanoTime());
        try {
            InetAddress source = binding.source();
            this.unicast = source == null ? null : sockets.unicast(binding, source, reader(null));
        } catch (IOException e) {
            Channels.close(listener);
            throw e;
        }
        update(host);
    }

    void update(HostInterface changed) {
        host = changed;
        List<InetAddress> wanted = binding.family() == Family.IPV4 ? host.fallbackGroups() : List.of();
        if (wanted.equals(fallbacks)) {
            return;
        }
        fallbacks = wanted;
        groups.useFallbacks(wanted);
        fallbackListeners.forEach(Channels::close);
        fallbackListeners.clear();
        for (InetAddress group : wanted) {
            try {
                fallbackListeners.add(sockets.listen(binding, group, reader(group)));
            } catch (IOException e) {
                LOG.debug("Cannot listen to {} on {}: {}", group.getHostAddress(), binding.device(), e.getMessage());
            }
        }
    }

    void broadcast(Outgoing datagram, int port) {
        groups.next(System.nanoTime()).forEach(group -> send(datagram, new InetSocketAddress(group, port)));
    }

    void send(Outgoing datagram, InetSocketAddress to) {
        io.send(unicast, datagram, to);
    }

    void close() {
        Channels.close(listener);
        fallbackListeners.forEach(Channels::close);
        Channels.close(unicast);
    }

    /** {@code group} is the broadcast address that the socket listens on, or null for the unicast socket. */
    private ChannelHandler reader(@Nullable InetAddress group) {
        return io.reader(
                binding.family() + " on " + binding.device(),
                group != null,
                source -> sockets.isBoundToDevice(binding.family()) || host.isOnlyIngressFor(source),
                (sender, frame) -> onFrame(group, sender, frame));
    }

    private Incoming onFrame(@Nullable InetAddress group, InetSocketAddress sender, Octets frame) {
        InetAddress source = sender.getAddress();
        // This host's own broadcasts loop back, and do not show that the network passes them.
        if (group != null
                && !fallbacks.isEmpty()
                && host.ipv4().stream().noneMatch(subnet -> subnet.address().equals(source))) {
            groups.heard(group, System.nanoTime());
        }
        boolean canReply = unicast != null && sender.getPort() != 0 && host.isOnLink(source);
        return new Incoming(binding.device(), binding.family(), canReply ? sender : null, frame);
    }
}

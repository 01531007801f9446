package org.laptop.cerebro.mesh.net.udp;

import static java.util.Objects.requireNonNull;

import io.netty.channel.EventLoop;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.bridge.Bridges;
import org.laptop.cerebro.mesh.net.interfaces.HostInterface;
import org.laptop.cerebro.mesh.net.interfaces.InterfaceFilter;
import org.laptop.cerebro.mesh.net.socket.Transport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The open sockets of every interface in use. It belongs to the mesh thread. */
public final class UdpMedia implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(UdpMedia.class);
    private final InterfaceFilter filter;
    private final int port;
    private final Transport transport;
    private final OptionalInt broadcastCost;
    private final DatagramIo io;
    private final UdpSockets sockets;
    private final BridgeSockets bridges;
    private final Map<InterfaceBinding, InterfaceSockets> bound = new LinkedHashMap<>();
    private List<HostInterface> hosts = List.of();
    private Map<String, Medium> media = Map.of();
    private Map<String, Medium> attached = Map.of();
    private List<String> failures = List.of();
    private List<String> warnings = List.of();

    public UdpMedia(
            EventLoop loop,
            DatagramIo io,
            InterfaceFilter filter,
            int port,
            Transport transport,
            OptionalInt broadcastCost) {
        this.io = io;
        this.filter = filter;
        this.port = port;
        this.transport = transport;
        this.broadcastCost = broadcastCost;
        this.sockets = new UdpSockets(loop, transport, port);
        this.bridges = new BridgeSockets(sockets, io);
    }

    public void listenForBridges(InetSocketAddress local) throws IOException {
        bridges.listen(local);
    }

    /** Opens and closes sockets to match a scan. */
    public void applyScan(List<HostInterface> scanned) {
        hosts = scanned;
        Set<InterfaceBinding> stale = new LinkedHashSet<>(bound.keySet());
        hosts.forEach(host -> InterfaceBinding.allFor(host, transport).forEach(stale::remove));
        stale.forEach(binding -> requireNonNull(bound.remove(binding)).close());

        List<String> failed = new ArrayList<>();
        Map<String, Medium> now = new TreeMap<>();
        for (HostInterface host : hosts) {
            InterfaceBinding.describe(host, transport, open(host, failed), broadcastCost)
                    .ifPresent(medium -> now.put(host.name(), medium));
        }
        media = now;
        failures = failed;
    }

    /** Tells the protocol and the log what the last {@link #applyScan} changed. */
    public void update(Mesh mesh) {
        for (String name : attached.keySet()) {
            if (!media.containsKey(name)) {
                LOG.info("No longer using {}", name);
                mesh.detach(name);
            }
        }
        for (Medium medium : media.values()) {
            if (!medium.equals(attached.get(medium.name()))) {
                LOG.info("Using {} with {}", medium.name(), medium.primary() == Family.IPV4 ? "IPv4" : "IPv6");
                mesh.attach(medium);
            }
        }
        attached = media;
        warn();
    }

    /** Logs a warning when its condition first appears, and not again while it lasts. */
    private void warn() {
        List<String> now = new ArrayList<>();
        failures.forEach(failure -> now.add("Will keep trying, but " + failure));
        if (hosts.isEmpty()) {
            now.add("Waiting for " + filter + " to come up");
        }
        for (HostInterface host : hosts) {
            if (InterfaceBinding.allFor(host, transport).isEmpty()) {
                now.add(host.name() + " has no address: the nio transport needs an IPv4 or IPv6 link-local one");
            }
        }
        now.stream().filter(warning -> !warnings.contains(warning)).forEach(warning -> LOG.warn("{}", warning));
        warnings = now;
    }

    /** Why sockets did not open in the last {@link #applyScan}. */
    public List<String> failures() {
        return failures;
    }

    public List<String> names() {
        return List.copyOf(media.keySet());
    }

    public void transmit(Outgoing datagram) {
        if (datagram instanceof Outgoing.Broadcast broadcast) {
            onInterface(broadcast.medium(), broadcast.family(), out -> out.broadcast(broadcast, port));
        } else if (Bridges.owns(datagram.medium())) {
            bridges.send((Outgoing.Unicast) datagram);
        } else {
            InetSocketAddress to = ((Outgoing.Unicast) datagram).to();
            Family family = to.getAddress() instanceof Inet6Address ? Family.IPV6 : Family.IPV4;
            onInterface(datagram.medium(), family, out -> out.send(datagram, to));
        }
    }

    @Override
    public void close() {
        bound.values().forEach(InterfaceSockets::close);
        bound.clear();
        bridges.close();
        sockets.releaseBuffer();
    }

    private void onInterface(String device, Family family, Consumer<InterfaceSockets> send) {
        for (Map.Entry<InterfaceBinding, InterfaceSockets> each : bound.entrySet()) {
            if (each.getKey().family() == family && each.getKey().device().equals(device)) {
                send.accept(each.getValue());
                return;
            }
        }
        io.count(NetCounter.UDP_DROPPED_NO_SOCKET);
    }

    private List<InterfaceBinding> open(HostInterface host, List<String> failed) {
        List<InterfaceBinding> open = new ArrayList<>();
        for (InterfaceBinding binding : InterfaceBinding.allFor(host, transport)) {
            try {
                InterfaceSockets existing = bound.get(binding);
                if (existing != null) {
                    existing.update(host);
                } else {
                    bound.put(binding, new InterfaceSockets(host, binding, sockets, io));
                }
                open.add(binding);
            } catch (IOException e) {
                failed.add("cannot open UDP port " + port + " on " + host.name() + ": " + e.getMessage());
            }
        }
        return open;
    }
}

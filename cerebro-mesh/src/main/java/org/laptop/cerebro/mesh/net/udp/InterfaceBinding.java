package org.laptop.cerebro.mesh.net.udp;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.net.interfaces.HostInterface;
import org.laptop.cerebro.mesh.net.interfaces.Subnet;
import org.laptop.cerebro.mesh.net.socket.Addresses;
import org.laptop.cerebro.mesh.net.socket.Transport;

/**
 * The addresses that one family uses on one interface. The sockets stay open for as long as this stays the same.
 *
 * @param group where broadcasts go, and what the listening socket is bound to
 * @param source what the unicast socket is bound to; null if this family can only receive
 */
record InterfaceBinding(
        String device,
        int index,
        Family family,
        InetAddress group,
        @Nullable InetAddress source) {
    /** The bindings that {@code transport} supports on that interface. */
    static List<InterfaceBinding> allFor(HostInterface host, Transport transport) {
        boolean bindsToDevice = transport == Transport.EPOLL;
        List<InterfaceBinding> bindings = new ArrayList<>();
        if (host.loopback()) {
            bindings.add(ipv4(host, Addresses.LOOPBACK_BROADCAST, Addresses.LOOPBACK));
        } else if (bindsToDevice) {
            bindings.add(ipv4(host, Addresses.LIMITED_BROADCAST, Addresses.ANY_IPV4));
        } else if (host.addresses().findAny().isPresent()) {
            // Linux sends a limited broadcast out of the interface that holds its source address.
            Optional<InetAddress> source = host.ipv4().stream().findFirst().map(Subnet::address);
            bindings.add(ipv4(host, Addresses.LIMITED_BROADCAST, source.orElse(null)));
        }
        if (host.ipv6Enabled() && (bindsToDevice || !host.ipv6().isEmpty())) {
            // A scoped address binds a socket to its device, on either transport.
            InetAddress group = Addresses.scoped(Addresses.ALL_NODES, host.index());
            Optional<InetAddress> source = host.linkLocal().map(address -> Addresses.scoped(address, host.index()));
            bindings.add(new InterfaceBinding(host.name(), host.index(), Family.IPV6, group, source.orElse(null)));
        }
        return bindings;
    }

    /** What the protocol is told of an interface on which these bindings are open. Empty if none can send. */
    static Optional<Medium> describe(
            HostInterface host, Transport transport, List<InterfaceBinding> open, OptionalInt broadcastCost) {
        Set<Family> sends = EnumSet.noneOf(Family.class);
        Set<Family> hears = EnumSet.noneOf(Family.class);
        boolean receivesAllIpv4 =
                host.loopback() || (!host.filtersSources() && (transport == Transport.EPOLL || host.alone()));
        for (InterfaceBinding binding : open) {
            if (binding.source != null) {
                sends.add(binding.family);
            }
            if (binding.family == Family.IPV6 || receivesAllIpv4) {
                hears.add(binding.family);
            }
        }
        // If no family is received reliably, ask neighbours for IPv4: at least that from our own subnet arrives.
        if (hears.isEmpty()) {
            hears.add(Family.IPV4);
        }
        if (sends.isEmpty()) {
            return Optional.empty();
        }
        // Start on IPv4 only if all of it arrives: two hosts that filter each other's IPv4 would never meet.
        boolean ipv4Usable = sends.contains(Family.IPV4) && !host.ipv4().isEmpty() && receivesAllIpv4;
        Family primary = ipv4Usable || !sends.contains(Family.IPV6) ? Family.IPV4 : Family.IPV6;
        return Optional.of(new Medium(host.name(), host.kind(), primary, sends, hears, broadcastCost));
    }

    private static InterfaceBinding ipv4(HostInterface host, InetAddress group, @Nullable InetAddress source) {
        return new InterfaceBinding(host.name(), host.index(), Family.IPV4, group, source);
    }
}

package org.laptop.cerebro.mesh.net.interfaces;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.net.socket.Addresses;

/**
 * A chosen interface that is up, as one scan found it.
 *
 * @param index changes when the interface is removed and made again
 * @param ipv6 the addresses that are ready for use
 * @param filtersSources whether rp_filter may drop an IPv4 broadcast from another subnet
 * @param alone whether it is the only interface that is up, not counting loopback and the ports of bridges and bonds
 * @param otherSubnets the subnets of the host's other interfaces
 */
public record HostInterface(
        String name,
        int index,
        boolean loopback,
        boolean wireless,
        List<Subnet> ipv4,
        List<InetAddress> ipv6,
        boolean ipv6Enabled,
        boolean filtersSources,
        boolean alone,
        List<Subnet> otherSubnets) {

    public Medium.Kind kind() {
        if (loopback) {
            return Medium.Kind.LOOPBACK;
        }
        return wireless ? Medium.Kind.RADIO : Medium.Kind.WIRE;
    }

    public Optional<InetAddress> linkLocal() {
        return ipv6.stream().filter(InetAddress::isLinkLocalAddress).findFirst();
    }

    public Stream<InetAddress> addresses() {
        return Stream.concat(ipv4.stream().map(Subnet::address), ipv6.stream());
    }

    /** Where else an IPv4 broadcast may go, on a network that drops those to 255.255.255.255. */
    public List<InetAddress> fallbackGroups() {
        return loopback || ipv4.isEmpty()
                ? List.of()
                : Stream.concat(ipv4.get(0).broadcast().stream(), Stream.of(Addresses.ALL_HOSTS))
                        .toList();
    }

    /** Whether unicast to {@code peer} goes straight out of this interface, and not to a router. */
    public boolean isOnLink(InetAddress peer) {
        return peer instanceof Inet6Address
                ? peer.isLinkLocalAddress() && linkLocal().isPresent()
                : !peer.isAnyLocalAddress() && anyContains(ipv4, peer);
    }

    /** Whether {@code source} can only be behind this interface. For sockets that receive from all interfaces. */
    public boolean isOnlyIngressFor(InetAddress source) {
        if (loopback || source.isLoopbackAddress()) {
            return loopback && source.isLoopbackAddress();
        }
        return alone || (anyContains(ipv4, source) && !anyContains(otherSubnets, source));
    }

    private static boolean anyContains(List<Subnet> subnets, InetAddress address) {
        return subnets.stream().anyMatch(subnet -> subnet.contains(address));
    }
}

package org.laptop.cerebro.mesh.net.udp;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.net.interfaces.HostInterface;
import org.laptop.cerebro.mesh.net.interfaces.Subnet;
import org.laptop.cerebro.mesh.net.socket.Addresses;
import org.laptop.cerebro.mesh.net.socket.Transport;

class InterfaceBindingTest {
    private static final Subnet CLASSROOM = new Subnet(Addresses.of("0a000001"), 24);
    private static final Subnet OFFICE = new Subnet(Addresses.of("0a000101"), 24);
    private static final InetAddress LINK_LOCAL = Addresses.of("fe800000000000000000000000000001");

    @ParameterizedTest(name = "{0}, addresses {1}, rp_filter {2}, alone {3}")
    @CsvSource({
        "EPOLL, 46, false, false, IPV4, 46, 46",
        "EPOLL, 4,  false, false, IPV4, 4,  4",
        "EPOLL, 6,  false, false, IPV6, 46, 46",
        "EPOLL, '', false, false, IPV4, 4,  4",
        "EPOLL, '', true,  false, IPV4, 4,  4",
        "EPOLL, 6,  true,  false, IPV6, 46, 6",
        "EPOLL, 46, true,  false, IPV6, 46, 6",
        "NIO,   46, false, true,  IPV4, 46, 46",
        "NIO,   46, false, false, IPV6, 46, 6",
        "NIO,   4,  false, false, IPV4, 4,  4",
        "NIO,   6,  false, true,  IPV6, 6,  46",
    })
    void describesWhatAnInterfaceCanDo(
            Transport transport,
            String has,
            boolean filters,
            boolean alone,
            Family primary,
            String sends,
            String hears) {
        HostInterface host = host(has, filters, alone, List.of());

        assertThat(InterfaceBinding.describe(
                        host, transport, InterfaceBinding.allFor(host, transport), OptionalInt.empty()))
                .contains(new Medium(
                        "mesh0", Medium.Kind.RADIO, primary, families(sends), families(hears), OptionalInt.empty()));
    }

    @Test
    void tellsARadioFromAWireAndPassesOnAConfiguredCost() {
        assertThat(medium(true, OptionalInt.empty()).kind()).isEqualTo(Medium.Kind.RADIO);
        assertThat(medium(false, OptionalInt.empty()).kind()).isEqualTo(Medium.Kind.WIRE);
        assertThat(medium(true, OptionalInt.of(3)).broadcastCost()).hasValue(3);
    }

    private static Medium medium(boolean wireless, OptionalInt set) {
        HostInterface host =
                new HostInterface("mesh0", 2, false, wireless, List.of(), List.of(), false, false, true, List.of());
        return InterfaceBinding.describe(host, Transport.EPOLL, InterfaceBinding.allFor(host, Transport.EPOLL), set)
                .orElseThrow();
    }

    @Test
    void nioCannotUseAnInterfaceWithNoAddress() {
        assertThat(InterfaceBinding.allFor(host("", false, true, List.of()), Transport.NIO))
                .isEmpty();
    }

    @Test
    void unicastIsOnlyForPeersOnTheLink() {
        HostInterface host = host("4", false, true, List.of());

        assertThat(host.isOnLink(Addresses.of("0a0000fe"))).isTrue();
        assertThat(host.isOnLink(OFFICE.address())).isFalse();
        assertThat(host.isOnLink(Addresses.ANY_IPV4)).isFalse();
        assertThat(host.isOnLink(LINK_LOCAL)).isFalse();
    }

    @Test
    void amongSeveralInterfacesASourceMustBelongToThisOneAlone() {
        InetAddress peer = Addresses.of("0a000002");

        assertThat(host("4", false, false, List.of(OFFICE)).isOnlyIngressFor(peer))
                .isTrue();
        assertThat(host("4", false, false, List.of(CLASSROOM)).isOnlyIngressFor(peer))
                .isFalse();
        assertThat(host("4", false, false, List.of()).isOnlyIngressFor(OFFICE.address()))
                .isFalse();
        assertThat(host("4", false, true, List.of()).isOnlyIngressFor(OFFICE.address()))
                .isTrue();
        assertThat(host("4", false, true, List.of()).isOnlyIngressFor(Addresses.LOOPBACK))
                .isFalse();
    }

    private static HostInterface host(String has, boolean filters, boolean alone, List<Subnet> elsewhere) {
        List<Subnet> ipv4 = has.contains("4") ? List.of(CLASSROOM) : List.of();
        List<InetAddress> ipv6 = has.contains("6") ? List.of(LINK_LOCAL) : List.of();
        return new HostInterface("mesh0", 2, false, true, ipv4, ipv6, !ipv6.isEmpty(), filters, alone, elsewhere);
    }

    private static Set<Family> families(String digits) {
        return Set.copyOf(digits.chars()
                .mapToObj(digit -> Family.valueOf("IPV" + (char) digit))
                .toList());
    }
}

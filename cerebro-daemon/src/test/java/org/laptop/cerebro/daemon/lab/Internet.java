package org.laptop.cerebro.daemon.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * "The internet" of a lab: one router with a name server, and an MTU of 1,280. Its addresses are those set aside for
 * documentation, and it has no way out of the lab.
 */
public final class Internet {
    public static final String IPV4_RANGE = "198.51.100.0/24";
    public static final String IPV6_RANGE = "2001:db8::/64";

    private static final String ROUTER_IPV4 = "198.51.100.1";
    private static final String ROUTER_IPV6 = "2001:db8::1";

    /** Where a host is on the internet. */
    public record Address(String ipv4, String ipv6) {}

    private final Lab lab;
    private final Host router;
    private final Path names;
    private final ChildProcess nameServer;
    private final Map<String, List<String>> zone = new TreeMap<>();
    private int last = 1;

    public Internet(Lab lab) {
        this.lab = lab;
        router = lab.host("internet");
        router.set("ipv6/conf/default/accept_dad", 0);
        router.set("ipv4/ip_unprivileged_port_start", 0);
        router.ip(
                // Left to itself, a bridge takes the address of its lowest port, and changes it as hosts are added.
                "link add name net0 address 02:00:00:00:00:01 mtu 1280 up type bridge mcast_snooping 0",
                "address add " + ROUTER_IPV4 + "/24 dev net0",
                "address add " + ROUTER_IPV6 + "/64 dev net0");
        names = write("names", "");
        nameServer = router.spawn(
                "dnsmasq",
                "--no-daemon",
                "--conf-file=/dev/null",
                "--no-resolv",
                "--no-hosts",
                "--local=/#/",
                "--addn-hosts=" + names);
        Lab.await().until(() -> nameServer.err().contains("read " + names));
    }

    /** Gives the host a public address of each family on wan0, and the name server. */
    public Address connect(Host host) {
        Address address = new Address("198.51.100." + ++last, "2001:db8::" + last);
        host.set("ipv6/conf/default/accept_dad", 0);
        router.ip("link add name port%d mtu 1280 up master net0 type veth peer name wan0 mtu 1280 netns %d"
                .formatted(last, host.holderPid()));
        host.ip(
                "link set wan0 up",
                "address add " + address.ipv4 + "/24 dev wan0",
                "address add " + address.ipv6 + "/64 dev wan0");
        useNameServer(host);
        return address;
    }

    /** Puts the host behind a NAT of its own, with IPv4 only. Returns the NAT. */
    public Host connectThroughNat(Host host) {
        Host nat = lab.host(host.name() + "-nat");
        connect(nat);
        nat.ip(
                "link add name lan0 up type veth peer name wan0 netns " + host.holderPid(),
                "address add 192.168.0.1/24 dev lan0");
        nat.set("ipv4/ip_forward", 1);
        host.ip("link set wan0 up", "address add 192.168.0.2/24 dev wan0", "route add default via 192.168.0.1");
        useNameServer(host);
        remap(nat, 40_000);
        return nat;
    }

    /** Makes a NAT forget its mappings, and map UDP to the hundred ports from this one. */
    public void remap(Host nat, int firstPort) {
        nat.feed("""
                flush ruleset
                table ip nat {
                    chain out {
                        type nat hook postrouting priority srcnat
                        oifname wan0 meta l4proto udp masquerade to :%d-%d
                    }
                }""".formatted(firstPort, firstPort + 99), "nft", "-f", "-");
        // Masqueraded connections end when their interface goes down.
        nat.ip("link set wan0 down", "link set wan0 up");
    }

    /** Sets what a name stands for. */
    public void name(String name, String... addresses) {
        zone.put(name, List.of(addresses));
        StringBuilder lines = new StringBuilder();
        zone.forEach((known, all) -> all.forEach(address -> lines.append(address + " " + known + "\n")));
        Io.run(() -> Files.writeString(names, lines));
        long readings = readings();
        nameServer.signal("HUP");
        Lab.await().until(() -> readings() > readings);
    }

    /** Returns a HOST:PORT that leads to this UDP port, late by the given time in each direction. */
    public String delayed(String ipv4, int port, Duration delay) {
        script(router, "delay.py", "" + port, ipv4, "" + port, "" + delay.toMillis() / 1e3);
        return ROUTER_IPV4 + ":" + port;
    }

    /** Starts one of the lab's Python programs, and returns once it has printed something. */
    public static ChildProcess script(Host host, String name, String... arguments) {
        return script(host::spawn, name, arguments);
    }

    /** The same, with the host's privileges. */
    public static ChildProcess scriptAsRoot(Host host, String name, String... arguments) {
        return script(host::spawnAsRoot, name, arguments);
    }

    private static ChildProcess script(Function<String[], ChildProcess> spawn, String name, String... arguments) {
        String file =
                Dist.PROJECT.resolve("cerebro-daemon/src/test/lab/" + name).toString();
        ChildProcess child = spawn.apply(
                Lab.concat(List.of("/usr/bin/python3", file), arguments).toArray(String[]::new));
        Lab.await().pollInterval(Duration.ofMillis(10)).until(() -> !child.out().isEmpty() || !child.isAlive());
        assertThat(child.out()).as("%s said: %s", name, child.err()).isNotEmpty();
        return child;
    }

    private long readings() {
        return nameServer
                .err()
                .lines()
                .filter(line -> line.contains("read " + names))
                .count();
    }

    /** Also shuts out the machine's own resolver services, whose sockets would lead out of the lab. */
    private void useNameServer(Host host) {
        host.run(
                "mount",
                "--bind",
                write("resolv", "nameserver " + ROUTER_IPV4 + "\n").toString(),
                "/etc/resolv.conf");
        host.run(
                "mount",
                "--bind",
                write("nss", "passwd: files\ngroup: files\nhosts: dns\n").toString(),
                "/etc/nsswitch.conf");
        host.run("sh", "-c", "[ ! -d /run/nscd ] || mount -t tmpfs none /run/nscd");
    }

    private Path write(String name, String content) {
        return Io.get(() -> Files.writeString(lab.newPath(name), content));
    }
}

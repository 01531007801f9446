package org.laptop.cerebro.daemon.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A shared medium: a bridge whose filter decides who hears whom. At first everyone hears everyone, without loss. */
public final class Radio implements Lan {
    /** Matches broadcast and multicast frames. */
    static final String TO_A_GROUP = "ether daddr & 01:00:00:00:00:00 != 00:00:00:00:00:00";

    private record Path(Host sender, Host hearer) {}

    private final Host hub;
    private final int number;
    private final String bridge;
    private final List<Host> stations = new ArrayList<>();
    private final Set<Path> blocked = new HashSet<>();
    private int lossPercent;
    private String lostFrames = "";
    private boolean holdsBroadcasts;

    Radio(Host hub, int number) {
        this.hub = hub;
        this.number = number;
        this.bridge = "air" + number;
        hub.ip("link add " + bridge + " up type bridge mcast_snooping 0");
    }

    /** Gives the host an interface here. A host that removed its interface may be added again. */
    public Radio add(Host host, String device, Addressing addressing) {
        if (!stations.contains(host)) {
            stations.add(host);
        }
        hub.ip("link add %s up master %s type veth peer name %s netns %d"
                .formatted(portOf(host), bridge, device, host.holderPid()));
        host.set("ipv6/conf/" + device + "/accept_dad", 0);
        host.set("ipv6/conf/" + device + "/disable_ipv6", addressing.ipv6 ? 0 : 1);
        if (addressing.ipv4) {
            host.ip("address add %s/24 broadcast + dev %s".formatted(addressOf(host), device));
        }
        // A veth would otherwise carry a segmented burst whole, to be lost and counted as one frame.
        host.ip("link set " + device + " mtu 1280 gso_max_segs 1 up");
        return this;
    }

    /** The IPv4 address that {@link #add} gives. Each radio is a subnet of its own. */
    @Override
    public String addressOf(Host host) {
        return "10.%d.%d.%d".formatted(number / 256, number % 256, stations.indexOf(host) + 1);
    }

    /** Each of these hears only the one before it and the one after. */
    public Radio chain(List<Host> hosts) {
        for (int from = 0; from < hosts.size(); from++) {
            for (int to = 0; to < hosts.size(); to++) {
                if (Math.abs(from - to) > 1) {
                    blocked.add(new Path(hosts.get(from), hosts.get(to)));
                }
            }
        }
        return apply();
    }

    /** Makes a link work one way only: the other way is left as it is. */
    public Radio block(Host sender, Host hearer) {
        blocked.add(new Path(sender, hearer));
        return apply();
    }

    public Radio cut(Host one, Host other) {
        return partition(List.of(one), List.of(other));
    }

    public Radio partition(List<Host> side, List<Host> otherSide) {
        for (Host one : side) {
            for (Host other : otherSide) {
                blocked.addAll(List.of(new Path(one, other), new Path(other, one)));
            }
        }
        return apply();
    }

    /** Everyone hears everyone again. */
    public Radio heal() {
        blocked.clear();
        return apply();
    }

    /** Loses this share of all frames, unicast and ARP included, at each hearer on its own. */
    public Radio lose(int percent) {
        lossPercent = percent;
        lostFrames = "";
        return apply();
    }

    /** As {@link #lose}, but spares unicast, which a real radio retries. */
    public Radio loseBroadcasts(int percent) {
        lossPercent = percent;
        lostFrames = TO_A_GROUP;
        return apply();
    }

    /** As an access point does for its sleeping clients, delivers IPv4 UDP broadcasts only once in each period. */
    public Radio holdBroadcasts(Duration period) {
        List<String> arguments = new ArrayList<>(List.of(Double.toString(period.toMillis() / 1e3)));
        stations.forEach(station -> arguments.add(portOf(station)));
        Internet.scriptAsRoot(hub, "hold_broadcasts.py", arguments.toArray(String[]::new));
        holdsBroadcasts = true;
        return apply();
    }

    /** A meter that starts from nothing, and replaces any earlier one. */
    public Meter meter() {
        return new Meter(hub, bridge);
    }

    /** Replaces the whole table in one transaction, so no frame meets half a change. */
    private Radio apply() {
        StringBuilder rules = new StringBuilder();
        for (Path path : blocked) {
            rules.append("iifname %s oifname %s drop%n".formatted(portOf(path.sender), portOf(path.hearer)));
        }
        if (lossPercent > 0) {
            rules.append("iifname \"%s_*\" %s numgen random mod 100 <= %d drop%n"
                    .formatted(bridge, lostFrames, lossPercent - 1));
        }
        if (holdsBroadcasts) {
            rules.append("iifname \"%s_*\" %s ip protocol udp drop%n".formatted(bridge, TO_A_GROUP));
        }
        hub.feed("""
                add table bridge %1$s
                delete table bridge %1$s
                table bridge %1$s {
                  chain range {
                    type filter hook forward priority filter
                    %2$s
                  }
                }""".formatted(bridge, rules), "nft", "-f", "-");
        return this;
    }

    private String portOf(Host host) {
        assertThat(stations).as("the hosts on this radio").contains(host);
        return bridge + "_" + stations.indexOf(host);
    }
}

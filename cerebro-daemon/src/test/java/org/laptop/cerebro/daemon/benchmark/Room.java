package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Lan;
import org.laptop.cerebro.daemon.lab.Radio;
import org.laptop.cerebro.daemon.lab.Wifi;

/** Hosts that share one radio, each by an interface mesh0. */
record Room<R extends Lan>(Lab lab, R radio, List<Host> hosts) {
    static final String DEVICE = "mesh0";
    private static final int LOSS_PERCENT = 10;

    /** On a bridge. Broadcasts are lost at each hearer; unicast is not, as a radio would retry it. */
    static Room<Radio> of(Lab lab, int size, Addressing addressing) {
        Room<Radio> room = lossless(lab, size, addressing);
        room.radio.loseBroadcasts(LOSS_PERCENT);
        return room;
    }

    static Room<Radio> lossless(Lab lab, int size, Addressing addressing) {
        Radio radio = lab.radio();
        List<Host> hosts = hosts(lab, size);
        for (Host host : hosts) {
            radio.add(host, DEVICE, addressing);
            // One segment in a packet, so that each is counted and lost by itself.
            host.ip("link set " + DEVICE + " mtu 1500 gso_max_segs 1", "route add 224.0.0.0/4 dev " + DEVICE);
        }
        return new Room<>(lab, radio, hosts);
    }

    /** On ns-3's Wi-Fi. */
    static Room<Wifi> onWifi(Lab lab, int size, Wifi.Settings settings) {
        List<Host> hosts = hosts(lab, size);
        return new Room<>(lab, lab.wifi(hosts, settings), hosts);
    }

    Host host(int number) {
        return hosts.get(number);
    }

    /** A folder for that host's files. */
    Path home(Host host) throws IOException {
        return Files.createDirectories(lab.folder().resolve(host.name()));
    }

    private static List<Host> hosts(Lab lab, int size) {
        List<Host> hosts = IntStream.range(0, size)
                .mapToObj(number -> lab.host("n" + number))
                .toList();
        // The kernel's search for a router is no program's traffic.
        hosts.forEach(host -> host.set("ipv6/conf/default/router_solicitations", 0));
        return hosts;
    }
}

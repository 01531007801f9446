package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Radio;

/** Hosts that all hear each other. Broadcasts are lost at each hearer; unicast is not, as a radio would retry it. */
record Room(Lab lab, Radio radio, List<Host> hosts) {
    static final String DEVICE = "mesh0";
    private static final int LOSS_PERCENT = 10;

    static Room of(Lab lab, int size, Addressing addressing) {
        Radio radio = lab.radio();
        List<Host> hosts = IntStream.range(0, size)
                .mapToObj(number -> lab.host("n" + number))
                .toList();
        for (Host host : hosts) {
            // The kernel's search for a router is no program's traffic.
            host.set("ipv6/conf/default/router_solicitations", 0);
            radio.add(host, DEVICE, addressing);
            // One segment in a packet, so that each is counted and lost by itself.
            host.ip("link set " + DEVICE + " mtu 1500 gso_max_segs 1", "route add 224.0.0.0/4 dev " + DEVICE);
        }
        return new Room(lab, radio.loseBroadcasts(LOSS_PERCENT), hosts);
    }

    /** A folder for that host's files. */
    Path home(Host host) throws IOException {
        return Files.createDirectories(lab.folder().resolve(host.name()));
    }
}

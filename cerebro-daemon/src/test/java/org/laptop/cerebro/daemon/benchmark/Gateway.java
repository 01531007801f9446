package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Internet;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Radio;

/**
 * A download over two hops of 20 Mbit/s that each lose 2% of their frames: through SOCKS, and by kernel TCP. It runs once
 * without delay, and once with a round trip of 300 ms.
 */
final class Gateway {
    private static final int BYTES = 10_000_000;
    private static final int RUNS = 3;
    private static final String SOCKS = "127.0.0.1:1080";

    private Gateway() {}

    static void measure(Report report) {
        for (int rttMillis : new int[] {0, 300}) {
            try (Lab lab = new Lab()) {
                measure(report, lab, rttMillis);
            }
        }
    }

    private static void measure(Report report, Lab lab, int rttMillis) {
        List<Host> hosts = lab.hosts("laptop", "relay", "gateway");
        Host laptop = hosts.get(0);
        Host relay = hosts.get(1);
        Host gateway = hosts.get(2);
        Radio first = lab.radio().add(laptop, "mesh0", Addressing.IPV4_ONLY).add(relay, "mesh0", Addressing.IPV4_ONLY);
        Radio second = lab.radio().add(relay, "mesh1", Addressing.IPV4_ONLY);
        String server = attach(lab, second, gateway, rttMillis);
        relay.set("ipv4/ip_forward", 1);
        laptop.ip("route add default via " + first.addressOf(relay));
        gateway.ip("route add default via " + second.addressOf(relay));
        hosts.forEach(host -> throttle(host, "mesh0"));
        throttle(relay, "mesh1");
        Internet.script(gateway, "web.py");
        List<LabDaemon> daemons = Lab.startAll(List.of(
                lab.daemon(laptop, "laptop", "--socks", SOCKS),
                lab.daemon(relay, "relay"),
                lab.daemon(gateway, "gateway", "--gateway", "--gateway-allow", server)));
        for (LabDaemon daemon : daemons) {
            try (Cerebro cerebro = Cerebro.connect(daemon.address())) {
                Lab.await()
                        .until(() -> cerebro.nodes().stream()
                                        .filter(node -> !node.nick().isEmpty())
                                        .count()
                                == 2);
            }
        }
        first.lose(2);
        second.lose(2);

        String url = "http://" + server + ":8080/bytes/" + BYTES;
        String control =
                gateway.run("cat", "/proc/sys/net/ipv4/tcp_congestion_control").strip();
        for (int run = 1; run <= RUNS; run++) {
            double kernel = megabits(laptop, "*", url);
            double tunnel = megabits(laptop, "", url);
            Report figures = report.about((rttMillis == 0 ? "" : rttMillis + " ms, ") + "run " + run);
            figures.add("kernel TCP, " + control, kernel, "Mbit/s");
            figures.add("tunnel", tunnel, "Mbit/s");
            figures.add("ratio", tunnel / kernel, "x", Target.atLeast(0.5));
        }
    }

    /** Puts the gateway on the radio, behind a delay line if there is a delay, and returns its address. */
    private static String attach(Lab lab, Radio radio, Host gateway, int rttMillis) {
        if (rttMillis == 0) {
            return radio.add(gateway, "mesh0", Addressing.IPV4_ONLY).addressOf(gateway);
        }
        Host line = lab.host("line");
        String address = radio.add(line, "near", Addressing.NONE).addressOf(line);
        lab.radio().add(line, "far", Addressing.NONE).add(gateway, "mesh0", Addressing.NONE);
        gateway.ip("address add " + address + "/24 broadcast + dev mesh0");
        String script =
                Dist.PROJECT.resolve("cerebro-daemon/src/test/lab/line.py").toString();
        ChildProcess delay =
                line.spawnAsRoot("/usr/bin/python3", script, "near", "far", Double.toString(rttMillis / 2e3));
        Lab.await().until(() -> delay.out().contains("ready"));
        return address;
    }

    /** One segment in a packet, or a single loss would take dozens at once. */
    private static void throttle(Host host, String device) {
        host.ip("link set " + device + " gso_max_segs 1");
        host.throttle(device, "20mbit", "10k", "50ms");
    }

    private static double megabits(Host laptop, String bypass, String url) {
        String[] figures = laptop.spawn(
                        "curl",
                        "--disable",
                        "--silent",
                        "--show-error",
                        "--socks5-hostname",
                        SOCKS,
                        "--noproxy",
                        bypass,
                        "--output",
                        "/dev/null",
                        "--write-out",
                        "%{size_download} %{time_total}",
                        url)
                .finish()
                .checked()
                .split(" ");
        assertThat(figures[0]).isEqualTo(Integer.toString(BYTES));
        return BYTES * 8 / 1e6 / Double.parseDouble(figures[1]);
    }
}

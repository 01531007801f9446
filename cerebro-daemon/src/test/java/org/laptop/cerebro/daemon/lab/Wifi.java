package org.laptop.cerebro.daemon.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * ns-3's model of ad hoc 802.11g, in real time, with contention, collisions, fading and Minstrel's rate control. At first
 * the hosts sit in one room, in rows of five and two metres apart.
 */
public final class Wifi implements Lan {
    public static final double SILENT_DBM = -200;

    private static final double POWER_DBM = 16;
    private static final double LOSS_AT_A_METRE_DB = 40;
    private static final double LOSS_PER_DECADE_DB = 30;
    private static final int DESKS_IN_A_ROW = 5;
    private static final int METRES_BETWEEN_DESKS = 2;

    /**
     * @param fadingHertz the Doppler frequency of Rayleigh fading, or 0 for none
     * @param deepQueue a FIFO of 1,000 frames as in older drivers, in place of mac80211's FQ-CoDel
     * @param speed the model's seconds in one of real time
     */
    public record Settings(
            Addressing addressing, double groupMegabits, double fadingHertz, boolean deepQueue, double speed) {
        /** Broadcasts at this rate, with both IP families and no fading. */
        public static Settings at(double groupMegabits) {
            return new Settings(Addressing.BOTH, groupMegabits, 0, false, 1);
        }

        public Settings with(Addressing other) {
            return new Settings(other, groupMegabits, fadingHertz, deepQueue, speed);
        }

        public Settings withFading(double hertz) {
            return new Settings(addressing, groupMegabits, hertz, deepQueue, speed);
        }

        public Settings withDeepQueue() {
            return new Settings(addressing, groupMegabits, fadingHertz, true, speed);
        }

        /** The hosts then see a radio that is slower in every respect. Only air times are still true. */
        public Settings slowedTo(double share) {
            return new Settings(addressing, groupMegabits, fadingHertz, deepQueue, share);
        }
    }

    private final List<Host> hosts;
    private final ChildProcess model;
    private int answers;

    Wifi(Host hub, List<Host> hosts, Settings settings) {
        this.hosts = hosts;
        List<String> command = new ArrayList<>(List.of(
                Dist.NATIVE.resolve("wifi").toString(),
                "--queue=" + (settings.deepQueue ? "fifo" : "fq_codel"),
                "--doppler=" + settings.fadingHertz,
                "--speed=" + settings.speed,
                "--RngRun=" + new Random().nextInt(1, 1 << 30)));
        hosts.forEach(host -> command.add("/proc/" + host.holderPid() + "/ns/net"));
        model = hub.spawnAsRoot(command.toArray(String[]::new));
        // The taps exist once it answers.
        counts();
        broadcastAt(settings.groupMegabits);
        for (int one = 0; one < hosts.size(); one++) {
            for (int other = 0; other < one; other++) {
                double desks = Math.hypot(
                        one % DESKS_IN_A_ROW - other % DESKS_IN_A_ROW, one / DESKS_IN_A_ROW - other / DESKS_IN_A_ROW);
                link(hosts.get(one), hosts.get(other), dbmAt(METRES_BETWEEN_DESKS * desks));
            }
        }
        hosts.forEach(host -> bringUp(host, settings.addressing));
    }

    /** The signal indoors at 2.4 GHz: -54 dBm at 10 m, -71 at 37 m, -90 at 160 m. */
    public static double dbmAt(double metres) {
        return POWER_DBM - LOSS_AT_A_METRE_DB - LOSS_PER_DECADE_DB * Math.log10(Math.max(1, metres));
    }

    public static double metresAt(double dbm) {
        return Math.pow(10, (POWER_DBM - LOSS_AT_A_METRE_DB - dbm) / LOSS_PER_DECADE_DB);
    }

    @Override
    public String addressOf(Host host) {
        return "10.77.0." + (numberOf(host) + 1);
    }

    /** Sets the signal with which the two hear each other. */
    public void link(Host one, Host other, double dbm) {
        model.type("path %1$s %2$s %3$s\npath %2$s %1$s %3$s\n"
                .formatted(numberOf(one), numberOf(other), POWER_DBM - dbm));
    }

    /** Sets the signal between this host and every other. */
    public void linkAll(Host host, double dbm) {
        hosts.stream().filter(other -> other != host).forEach(other -> link(host, other, dbm));
    }

    /** Sets the rate of group frames, to one of 802.11b or 802.11g. */
    public void broadcastAt(double megabits) {
        String family = List.of(1.0, 2.0, 5.5, 11.0).contains(megabits) ? "Dsss" : "ErpOfdm";
        String rate = BigDecimal.valueOf(megabits).stripTrailingZeros().toPlainString();
        model.type("group " + family + "Rate" + rate.replace('.', '_') + "Mbps\n");
    }

    /** A meter that starts from nothing. */
    public WifiMeter meter() {
        return new WifiMeter(this::counts);
    }

    public ChildProcess process() {
        return model;
    }

    private Map<String, Long> counts() {
        assertThat(model.isAlive()).as("the Wi-Fi model runs: %s", model.err()).isTrue();
        model.type("count\n");
        answers++;
        Lab.await()
                .pollInterval(Duration.ofMillis(2))
                .until(() -> model.out().chars().filter(c -> c == '\n').count() == answers || !model.isAlive());
        assertThat(model.isAlive()).as("the Wi-Fi model runs: %s", model.err()).isTrue();
        return Stream.of(model.out().split("\n")[answers - 1].split(" "))
                .map(count -> count.split("="))
                .collect(Collectors.toMap(count -> count[0], count -> Long.parseLong(count[1])));
    }

    private void bringUp(Host host, Addressing addressing) {
        host.set("ipv6/conf/mesh0/accept_dad", 0);
        host.set("ipv6/conf/mesh0/disable_ipv6", addressing.ipv6 ? 0 : 1);
        host.ip("link set mesh0 up");
        if (addressing.ipv4) {
            host.ip("address add " + addressOf(host) + "/24 broadcast + dev mesh0", "route add 224.0.0.0/4 dev mesh0");
        }
    }

    private int numberOf(Host host) {
        assertThat(hosts).as("the hosts on this Wi-Fi").contains(host);
        return hosts.indexOf(host);
    }
}

package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.laptop.cerebro.api.client.NodeRoute;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Wifi;
import org.laptop.cerebro.daemon.lab.WifiMeter;

/** Two laptops on ns-3's Wi-Fi, with a poor link between them and a relay that both hear well. */
final class WifiRoutes {
    /** At this rate beacons cross a link that is too weak to be worth using. */
    private static final Wifi.Settings SLOW_BROADCASTS = Wifi.Settings.at(1);

    private static final int FILE_MEBIBYTES = 4;
    private static final Duration SETTLING = Duration.ofSeconds(10);
    private static final int FIRST_METRES = 120;
    private static final int LAST_METRES = 255;
    private static final int STEP_METRES = 3;
    private static final long STEP_MILLIS = 1500;

    private WifiRoutes() {}

    /** A file by the route that the daemons choose, and then with the relay as the only way. */
    static void weakLink(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Wifi> room = triangle(lab, SLOW_BROADCASTS, -60, -88);
            List<Member> all = Member.chatting(lab.startOn(room.hosts()));
            Thread.sleep(SETTLING.toMillis());
            double chosen = quickerOfTwo(room.radio(), all);
            // The radio stays as it is, so the two still defer to each other.
            ignore(room.host(0), room.host(2));
            ignore(room.host(2), room.host(0));
            Lab.await().until(() -> onlyByRelay(all.get(0), all.get(2)) && onlyByRelay(all.get(2), all.get(0)));
            double relayed = quickerOfTwo(room.radio(), all);
            Report figures = report.about(FILE_MEBIBYTES + " MiB");
            figures.add("by the chosen route", chosen, "s");
            figures.add("by the relay", relayed, "s");
            figures.add("ratio", chosen / relayed, "x", Target.atMost(1.2));
        }
    }

    /** The two chat while one walks out of the other's range, through fading. */
    static void walk(Report report) throws InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Wifi> room = triangle(lab, SLOW_BROADCASTS.withFading(4), -65, Wifi.dbmAt(FIRST_METRES));
            List<Member> all = Member.chatting(lab.startOn(room.hosts()));
            WifiMeter meter = room.radio().meter();
            try (Chatter chatter = new Chatter(ends(all))) {
                for (int metres = FIRST_METRES; metres < LAST_METRES; metres += STEP_METRES) {
                    room.radio().link(room.host(0), room.host(2), Wifi.dbmAt(metres));
                    Thread.sleep(STEP_MILLIS);
                }
            }
            meter.read();
            Report figures = report.about("2 m/s");
            Member.requireNothingLost(figures, all);
            figures.add("worst delay", Chatter.worstDelaySeconds(all), "s", Target.atMost(2));
        }
    }

    /** The second host is the relay. */
    private static Room<Wifi> triangle(Lab lab, Wifi.Settings settings, double relayDbm, double directDbm) {
        Room<Wifi> room = Room.onWifi(lab, 3, settings);
        room.radio().linkAll(room.host(1), relayDbm);
        room.radio().link(room.host(0), room.host(2), directDbm);
        return room;
    }

    private static List<Member> ends(List<Member> all) {
        return List.of(all.get(0), all.get(2));
    }

    private static double quickerOfTwo(Wifi wifi, List<Member> all) throws IOException, InterruptedException {
        WifiMeter meter = wifi.meter();
        try (Chatter chatter = new Chatter(ends(all))) {
            double first = TimedTransfer.secondsFor(all.get(0), all.subList(2, 3), FILE_MEBIBYTES);
            double second = TimedTransfer.secondsFor(all.get(0), all.subList(2, 3), FILE_MEBIBYTES);
            meter.read();
            return Math.min(first, second);
        }
    }

    private static void ignore(Host hearer, Host sender) {
        String mac =
                sender.run("cat", "/sys/class/net/" + Room.DEVICE + "/address").strip();
        hearer.run("nft", """
                add table inet lab
                add chain inet lab in { type filter hook input priority filter; }
                add rule inet lab in meta l4proto udp ether saddr %s drop""".formatted(mac));
    }

    private static boolean onlyByRelay(Member from, Member to) {
        List<NodeRoute> routes = from.cerebro.routesTo(to.id);
        return !routes.isEmpty()
                && routes.stream().noneMatch(route -> route.path().isEmpty());
    }
}

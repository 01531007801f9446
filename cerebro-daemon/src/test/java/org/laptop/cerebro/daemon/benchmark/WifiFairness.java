package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Wifi;
import org.laptop.cerebro.daemon.lab.WifiMeter;

/** How a file shares ns-3's Wi-Fi: among its own recipients, and with TCP. */
final class WifiFairness {
    private static final int FILE_MEBIBYTES = 2;
    private static final int NEAR = 3;
    private static final double NEAR_DBM = -55;
    private static final double FAR_DBM = -88;
    private static final Duration SETTLING = Duration.ofSeconds(2);
    private static final Duration FLOOD = Duration.ofSeconds(25);
    private static final Duration TCP_ALONE = Duration.ofSeconds(3);
    private static final Duration FILE_LIMIT = Duration.ofSeconds(21);

    private WifiFairness() {}

    /** How much longer three near recipients wait for their copies by unicast, if a far one gets one too. */
    static void farRecipient(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Wifi> room = Room.onWifi(lab, NEAR + 2, Wifi.Settings.at(1));
            room.hosts().forEach(host -> room.radio().linkAll(host, NEAR_DBM));
            room.radio().linkAll(room.host(NEAR + 1), FAR_DBM);
            List<Member> all = Member.chatting(lab.startOn(room.hosts()));
            Thread.sleep(SETTLING.toMillis());
            WifiMeter meter = room.radio().meter();
            double alone = Math.min(nearOnesWait(all, NEAR), nearOnesWait(all, NEAR));
            double beside = Math.min(nearOnesWait(all, NEAR + 1), nearOnesWait(all, NEAR + 1));
            meter.read();
            Report figures = report.about(NEAR + " near recipients");
            figures.add("alone", alone, "s");
            figures.add("beside a far one", beside, "s");
            figures.add("ratio", beside / alone, "x", Target.atMost(1.5));
        }
    }

    /** A file's rate while TCP runs between two other hosts, and then from the sender, where both share a deep queue. */
    static void besideTcp(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Wifi> room = Room.onWifi(lab, 4, Wifi.Settings.at(1).withDeepQueue());
            Tcp tcp = new Tcp(room, room.host(3));
            List<Member> both = Member.chatting(lab.startOn(room.hosts().subList(0, 2)));
            for (int warming = 0; warming < 2; warming++) {
                TimedTransfer.secondsFor(both.get(0), both.subList(1, 2), FILE_MEBIBYTES);
            }
            for (int source : List.of(2, 0)) {
                report.attempt(source == 0 ? "TCP from the sender" : "TCP between others", figures -> {
                    WifiMeter meter = room.radio().meter();
                    DoubleSupplier flood = tcp.flood(room.host(source), FLOOD);
                    Thread.sleep(TCP_ALONE.toMillis());
                    double ours = fileMegabits(both.get(0), both.subList(1, 2));
                    double theirs = flood.getAsDouble();
                    meter.read();
                    figures.add("file", ours, "Mbit/s");
                    figures.add("TCP", theirs, "Mbit/s");
                    figures.add("ratio", ours / theirs, "x", Target.atLeast(0.2));
                });
            }
        }
    }

    private static double nearOnesWait(List<Member> all, int recipients) throws IOException, InterruptedException {
        try (TimedTransfer transfer = new TimedTransfer(all.get(0), all.subList(1, 1 + recipients), FILE_MEBIBYTES)) {
            transfer.secondsUntilAllHaveIt();
            return transfer.secondsUntilAt(all.subList(1, 1 + NEAR));
        }
    }

    /** A file that would outlast TCP counts as far as it has come. */
    private static double fileMegabits(Member sender, List<Member> recipient) throws IOException, InterruptedException {
        Stopwatch watch = new Stopwatch();
        try (TimedTransfer transfer = new TimedTransfer(sender, recipient, FILE_MEBIBYTES)) {
            return watch.waitFor(() -> transfer.isAt(recipient), FILE_LIMIT)
                    ? transfer.bytes() * 8 / 1e6 / transfer.secondsUntilAllHaveIt()
                    : transfer.status().transferred() * 8 / 1e6 / watch.seconds();
        }
    }
}

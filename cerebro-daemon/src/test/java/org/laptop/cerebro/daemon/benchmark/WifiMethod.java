package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Wifi;
import org.laptop.cerebro.daemon.lab.WifiMeter;

/**
 * The air time of a file by the method that the daemon chooses, against unicast and broadcast when each is forced. The
 * recipients stay, and each setting has a new sender, which has learnt nothing yet.
 */
final class WifiMethod {
    /** In real time, one core cannot model a full channel of unicast among 20 hosts. */
    private static final Wifi.Settings SETTINGS =
            Wifi.Settings.at(12).withFading(2).slowedTo(0.6);

    private static final int FILE_MEBIBYTES = 2;
    private static final String[] ONLY_UNICAST = {"--broadcast-cost", "1000"};
    private static final String[] ONLY_BROADCAST = {"--broadcast-cost", "0"};

    /** For what is still queued of a file that was cancelled. */
    private static final Duration DRAINING = Duration.ofMillis(500);

    private static final Duration LIMIT = Duration.ofSeconds(60);

    private record Air(double seconds, boolean finished, double broadcastShare) {}

    private interface Case {
        void run(Report report, Member sender, int recipients) throws IOException, InterruptedException;
    }

    private final Report report;
    private final Room<Wifi> room;
    private final List<Member> pupils;
    private final Map<Integer, Air> byUnicast = new HashMap<>();

    private WifiMethod(Report report, Room<Wifi> room) {
        this.report = report;
        this.room = room;
        pupils = Member.meeting(
                room.lab().startOn(room.hosts().subList(1, room.hosts().size())));
    }

    static void measure(Report report, int size) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            WifiMethod method = new WifiMethod(report, Room.onWifi(lab, size, SETTINGS));
            // Unicast costs the same at any rate of broadcasts.
            method.forEachClass("by unicast", method::unicast, ONLY_UNICAST);
            method.compareAt(12);
            method.compareAt(1);
        }
    }

    private void unicast(Report figures, Member sender, int recipients) throws IOException, InterruptedException {
        if (byUnicast.isEmpty()) {
            // Minstrel learns each link first, as it will have for the later senders.
            TimedTransfer.secondsFor(sender, pupils, 1);
        }
        Air air = send(sender, recipients, Double.POSITIVE_INFINITY);
        figures.add(WifiRoom.AIR, air.seconds, "s");
        byUnicast.put(recipients, air);
    }

    private void compareAt(int megabits) throws IOException, InterruptedException {
        room.radio().broadcastAt(megabits);
        Map<Integer, Double> cheaperSeconds = new HashMap<>();
        Case broadcast = (figures, sender, recipients) -> {
            assertThat(byUnicast).as("the figures for unicast").containsKey(recipients);
            double unicastSeconds = byUnicast.get(recipients).seconds;
            Air air = send(sender, recipients, unicastSeconds);
            if (air.finished) {
                figures.add(WifiRoom.AIR, air.seconds, "s");
            } else {
                figures.addMoreThan(WifiRoom.AIR, air.seconds, "s");
            }
            cheaperSeconds.put(recipients, Math.min(unicastSeconds, air.seconds));
        };
        Case chosen = (figures, sender, recipients) -> {
            assertThat(cheaperSeconds).as("the figures for both methods").containsKey(recipients);
            Air air = send(sender, recipients, Double.POSITIVE_INFINITY);
            figures.add(WifiRoom.AIR, air.seconds, "s");
            figures.add("bytes that were broadcast", 100 * air.broadcastShare, "%");
            figures.add("over the cheaper", air.seconds / cheaperSeconds.get(recipients), "x", Target.atMost(1.15));
        };
        forEachClass("by broadcast at " + megabits + " Mbit/s", broadcast, ONLY_BROADCAST);
        forEachClass("as chosen at " + megabits + " Mbit/s", chosen);
    }

    private void forEachClass(String how, Case each, String... options) throws IOException, InterruptedException {
        LabDaemon daemon = room.lab().daemon(room.host(0), "teacher", options).start();
        try (Member sender = new Member(daemon)) {
            Member.awaitMeeting(
                    Stream.concat(Stream.of(sender), pupils.stream()).toList());
            for (int recipients : new TreeSet<>(List.of(3, Math.min(8, pupils.size()), pupils.size()))) {
                report.attempt("to " + recipients + " " + how, figures -> each.run(figures, sender, recipients));
            }
        }
        daemon.stop();
    }

    /** Gives up once it has taken more than this much air. */
    private Air send(Member sender, int recipients, double limitSeconds) throws IOException, InterruptedException {
        List<Member> some = pupils.subList(0, recipients);
        Thread.sleep(DRAINING.toMillis());
        WifiMeter meter = room.radio().meter();
        try (TimedTransfer transfer = new TimedTransfer(sender, some, FILE_MEBIBYTES)) {
            new Stopwatch()
                    .secondsUntil(
                            "all had the file",
                            () -> transfer.isAt(some) || meter.soFar().airSeconds() > limitSeconds,
                            LIMIT);
            boolean finished = transfer.isAt(some);
            WifiMeter.Reading used = meter.read();
            return new Air(
                    used.airSeconds(),
                    finished,
                    (double) used.groupBytes() / (used.groupBytes() + used.unicastBytes()));
        }
    }
}

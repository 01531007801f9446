package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Wifi;
import org.laptop.cerebro.daemon.lab.WifiMeter;

/** A file to a class on ns-3's Wi-Fi: by Cerebro while three pupils chat, and by UFTP and udpcast. */
final class WifiRoom {
    static final String AIR = "air time";

    private static final int MEGABITS = 12;
    private static final Wifi.Settings SETTINGS = Wifi.Settings.at(MEGABITS).withFading(2);
    private static final int FILE_MEBIBYTES = 4;
    private static final int TALKERS = 3;
    private static final Duration CHAT_ALONE = Duration.ofSeconds(6);
    private static final Duration SETTLING = Duration.ofSeconds(2);
    private static final Duration LIMIT = Duration.ofSeconds(70);

    /** For a tool that starves the model. It favours the tool, whose own timers and work then count for half. */
    private static final double SLOWED_SPEED = 0.5;

    private interface Tool {
        ToolDistributor ready(Room<?> room, Path file, int megabits) throws IOException;
    }

    private record Outcome(double seconds, WifiMeter.Reading used) {
        void addTo(Report report) {
            report.add(FileDistribution.TIME, seconds, "s");
            report.add(AIR, used.airSeconds(), "s");
            double bytes = used.groupBytes() + used.unicastBytes();
            report.add(FileDistribution.BYTES, bytes / (FILE_MEBIBYTES << 20), "x the file");
        }
    }

    private final Supplier<Lab> labs;
    private final int size;
    private final Map<String, Double> toolSeconds = new LinkedHashMap<>();

    private WifiRoom(Supplier<Lab> labs, int size) {
        this.labs = labs;
        this.size = size;
    }

    static void measure(Report report, Supplier<Lab> labs, int size, int warmRuns)
            throws IOException, InterruptedException {
        report.about("the class").add("recipients", size - 1, "");
        WifiRoom room = new WifiRoom(labs, size);
        room.byTool(report, "UFTP", ToolDistributor::uftp);
        room.byTool(report, "udpcast", ToolDistributor::udpcast);
        room.byCerebro(report, warmRuns);
    }

    private void byTool(Report report, String name, Tool tool) throws IOException, InterruptedException {
        report.attempt(name, figures -> {
            Outcome outcome;
            try {
                outcome = run(tool, 1);
            } catch (WifiMeter.Starved starved) {
                outcome = run(tool, SLOWED_SPEED);
                figures.add("speed of the model", SLOWED_SPEED, "x");
            }
            outcome.addTo(figures);
            toolSeconds.put(name, outcome.seconds);
        });
    }

    /** The time is in the model's seconds. */
    private Outcome run(Tool tool, double speed) throws IOException, InterruptedException {
        try (Lab lab = labs.get()) {
            Room<Wifi> room =
                    Room.onWifi(lab, size, SETTINGS.with(Addressing.IPV4_ONLY).slowedTo(speed));
            byte[] content = FileDistribution.randomBytes(FILE_MEBIBYTES);
            Path file = Files.write(room.home(room.host(0)).resolve("book"), content);
            ToolDistributor distributor = tool.ready(room, file, (int) (MEGABITS * speed));
            Thread.sleep(SETTLING.toMillis());
            WifiMeter meter = room.radio().meter();
            Stopwatch watch = new Stopwatch();
            distributor.send();
            double seconds = watch.secondsUntil("all had the file", () -> distributor.delivered() == size - 1, LIMIT);
            return new Outcome(seconds * speed, meter.read());
        }
    }

    private void byCerebro(Report report, int warmRuns) throws IOException, InterruptedException {
        try (Lab lab = labs.get()) {
            Room<Wifi> room = Room.onWifi(lab, size, SETTINGS);
            List<Member> all = Member.chatting(lab.startOn(room.hosts()));
            try (Chatter chatter = new Chatter(all.subList(0, TALKERS))) {
                Thread.sleep(CHAT_ALONE.toMillis());
                report.attempt("Cerebro, cold", figures -> {
                    Outcome cold = send(room.radio(), all);
                    cold.addTo(figures);
                    toolSeconds.forEach((tool, seconds) ->
                            figures.add("over " + tool + "'s time", cold.seconds / seconds, "x", Target.below(1)));
                });
                report.attempt("Cerebro, warm", figures -> warm(figures, room.radio(), all, warmRuns));
            }
            Report chat = report.about("chat meanwhile");
            Member.requireNothingLost(chat, all);
            if (report.failures().isEmpty()) {
                chat.add("worst delay", Chatter.worstDelaySeconds(all), "s");
            }
        }
    }

    private static void warm(Report report, Wifi wifi, List<Member> all, int runs)
            throws IOException, InterruptedException {
        List<Outcome> outcomes = new ArrayList<>();
        for (int run = 0; run < runs; run++) {
            outcomes.add(send(wifi, all));
        }
        outcomes.sort(Comparator.comparingDouble(Outcome::seconds));
        Outcome median = outcomes.get((runs - 1) / 2);
        median.addTo(report);
        report.add("over its air time", median.seconds / median.used.airSeconds(), "x", Target.atMost(1.3));
        if (runs > 1) {
            report.add(FileDistribution.TIME + ", worst of " + runs, outcomes.get(runs - 1).seconds, "s");
        }
    }

    private static Outcome send(Wifi wifi, List<Member> all) throws IOException, InterruptedException {
        WifiMeter meter = wifi.meter();
        try (TimedTransfer transfer = new TimedTransfer(all.get(0), all.subList(1, all.size()), FILE_MEBIBYTES)) {
            return new Outcome(transfer.secondsUntilAllHaveIt(), meter.read());
        }
    }
}

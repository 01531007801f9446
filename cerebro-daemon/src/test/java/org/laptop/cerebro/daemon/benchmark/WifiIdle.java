package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Wifi;
import org.laptop.cerebro.daemon.lab.WifiMeter;

/** A steady room on ns-3's Wi-Fi: idle air time, and how soon a vanished node is dropped. */
final class WifiIdle {
    private static final Wifi.Settings SETTINGS = Wifi.Settings.at(12).withFading(2);
    private static final Duration SETTLING = Duration.ofSeconds(30);
    private static final Duration IDLE = Duration.ofMinutes(1);
    private static final Duration LIMIT = Duration.ofSeconds(90);
    private static final int VANISHINGS = 5;

    /** A departure makes every node send at once, so the next would otherwise always begin just after a beacon. */
    private static final Duration MIN_PAUSE = Duration.ofSeconds(10);

    private static final int PAUSE_SPREAD_MILLIS = 5000;

    private record Outcome(double airMicrosPerSecond, Samples goneSeconds) {
        void addTo(Report report) {
            report.add(Presence.AIR, airMicrosPerSecond, "µs/s");
            report.addMedianAndWorst(Presence.GONE, goneSeconds, "s");
        }
    }

    private WifiIdle() {}

    /** Cerebro and Serf run at the same time, each on a radio of its own, since both mostly wait. */
    static void measure(Report report, int size) throws InterruptedException {
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            List<Future<Outcome>> outcomes = threads.invokeAll(
                    List.of(() -> run(DiscoveryTool.CEREBRO, size), () -> run(DiscoveryTool.SERF, size)));
            Outcome cerebro = outcomes.get(0).get();
            Outcome serf = outcomes.get(1).get();
            Report ours = report.about("Cerebro, " + size);
            cerebro.addTo(ours);
            ours.add("over Serf's air", cerebro.airMicrosPerSecond / serf.airMicrosPerSecond, "x", Target.below(0.035));
            ours.add(
                    "over Serf's time", cerebro.goneSeconds.median() / serf.goneSeconds.median(), "x", Target.below(1));
            serf.addTo(report.about("Serf, " + size));
        } catch (ExecutionException failure) {
            throw new AssertionError(failure.getCause().getMessage(), failure);
        } finally {
            threads.shutdown();
        }
    }

    private static Outcome run(DiscoveryTool tool, int size) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Wifi> room = Room.onWifi(lab, size, SETTINGS.with(tool.addressing));
            List<DiscoveryTool.Node> nodes = new ArrayList<>();
            for (Host host : room.hosts()) {
                nodes.add(tool.start(room, host));
            }
            new Stopwatch().secondsUntil("all had met", () -> Presence.allShow(nodes, size - 1), LIMIT);
            Thread.sleep(SETTLING.toMillis());
            WifiMeter meter = room.radio().meter();
            Thread.sleep(IDLE.toMillis());
            WifiMeter.Reading idle = meter.read();
            WifiMeter vanishing = room.radio().meter();
            Samples gone = new Samples();
            for (int last = size - 1; last >= size - Math.min(VANISHINGS, size / 2); last--) {
                Thread.sleep(MIN_PAUSE.toMillis() + ThreadLocalRandom.current().nextInt(PAUSE_SPREAD_MILLIS));
                List<DiscoveryTool.Node> rest = nodes.subList(0, last);
                room.radio().linkAll(room.host(last), Wifi.SILENT_DBM);
                gone.add(new Stopwatch()
                        .secondsUntil(
                                "a vanished node was gone", () -> Presence.allShow(rest, rest.size() - 1), LIMIT));
            }
            vanishing.read();
            return new Outcome(1e6 * idle.airSeconds() / idle.seconds() / size, gone);
        }
    }
}

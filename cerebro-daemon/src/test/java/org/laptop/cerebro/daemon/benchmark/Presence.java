package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Meter;
import org.laptop.cerebro.daemon.lab.Radio;

/** What a program costs in an idle room, and how soon it notices who has come and gone. */
final class Presence {
    static final String AIR = "idle air";
    static final String GONE = "vanished node gone";
    static final String MEMORY = "RSS";

    private static final Duration SETTLING = Duration.ofSeconds(30);
    private static final Duration IDLE = Duration.ofMinutes(2);
    private static final Duration MEETING_LIMIT = Duration.ofMinutes(3);
    private static final Duration VANISHING_LIMIT = Duration.ofSeconds(150);

    private final Report report;
    private final Room<Radio> room;
    private final List<DiscoveryTool.Node> nodes = new ArrayList<>();

    private Presence(Report report, Room<Radio> room) {
        this.report = report;
        this.room = room;
    }

    static void measure(Report report, DiscoveryTool tool, int size) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            new Presence(report.about(tool.title + ", " + size), Room.of(lab, size, tool.addressing)).run(tool);
        }
    }

    private void run(DiscoveryTool tool) throws IOException, InterruptedException {
        for (Host host : room.hosts()) {
            nodes.add(tool.start(room, host));
        }
        report.add("all have met", meet(), "s");
        Thread.sleep(SETTLING.toMillis());
        idle();
        Samples gone = new Samples();
        for (int round = 0; round < tool.vanishings; round++) {
            if (round > 0) {
                room.radio().heal();
                meet();
                Thread.sleep(SETTLING.toMillis());
            }
            Stopwatch watch = new Stopwatch();
            if (!vanish(nodes.size() - 1 - round, watch)) {
                report.addMoreThan(GONE, VANISHING_LIMIT.toSeconds(), "s");
                return;
            }
            gone.add(watch.seconds());
        }
        report.addMedianAndWorst(GONE, gone, "s");
    }

    private double meet() throws InterruptedException {
        return new Stopwatch().secondsUntil("all had met", () -> allShow(nodes, nodes.size() - 1), MEETING_LIMIT);
    }

    private void idle() throws InterruptedException {
        List<Usage> usages =
                nodes.stream().map(node -> new Usage(node.process())).toList();
        List<Double> busyBefore = usages.stream().map(Usage::processorSeconds).toList();
        Meter meter = room.radio().meter();
        Stopwatch watch = new Stopwatch();
        Thread.sleep(IDLE.toMillis());
        Meter.Reading used = meter.read();
        double seconds = watch.seconds();
        Samples memory = new Samples();
        Samples processor = new Samples();
        for (int at = 0; at < usages.size(); at++) {
            memory.add(usages.get(at).residentMebibytes());
            processor.add(100 * (usages.get(at).processorSeconds() - busyBefore.get(at)) / seconds);
        }
        double nodeSeconds = nodes.size() * seconds;
        report.add(AIR, used.airMicros() / nodeSeconds, "µs/s");
        report.add(AIR + " without ARP", (used.airMicros() - used.arpMicros()) / nodeSeconds, "µs/s");
        report.add("idle frames", used.frames() / nodeSeconds, "1/s");
        report.addMedianAndWorst(MEMORY, memory, "MiB");
        report.addMedianAndWorst("idle CPU", processor, "% of a core");
    }

    /** The node runs on, out of range. Says whether all the others dropped it in time. */
    private boolean vanish(int victim, Stopwatch watch) throws InterruptedException {
        List<Host> otherHosts = new ArrayList<>(room.hosts());
        List<DiscoveryTool.Node> others = new ArrayList<>(nodes);
        others.remove(victim);
        room.radio().partition(List.of(otherHosts.remove(victim)), otherHosts);
        return watch.waitFor(() -> allShow(others, others.size() - 1), VANISHING_LIMIT);
    }

    static boolean allShow(List<DiscoveryTool.Node> nodes, int others) {
        for (DiscoveryTool.Node node : nodes) {
            if (!node.process().isAlive()) {
                throw new AssertionError(
                        node.process() + " has ended: " + node.process().err());
            }
        }
        return nodes.stream().allMatch(node -> node.others().getAsInt() == others);
    }
}

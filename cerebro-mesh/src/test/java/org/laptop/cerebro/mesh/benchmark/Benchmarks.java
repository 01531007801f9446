package org.laptop.cerebro.mesh.benchmark;

import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.ShortestPaths;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Yardstick;

/**
 * Takes the simulator's figures: {@code [--results FILE] [NAME | SHAPE:NODES | FILE]...}, or {@code --list} for the
 * names.
 */
public final class Benchmarks {
    private static final double LOSS = 0.1;
    private static final int SEEDS = 5;
    private static final Pattern GENERATED = Pattern.compile("(room|chain|grid|sparse):([2-9]|[1-9]\\d{1,3})");

    private final Figures figures;
    private final Map<String, Runnable> byName = new LinkedHashMap<>();

    private Benchmarks(Figures figures) {
        this.figures = figures;
        byName.put("idle", () -> List.of(10, 30, 100, 200).forEach(this::idle));
        byName.put("vanish", () -> List.of(30, 100).forEach(this::vanish));
        byName.put("cold", this::cold);
        byName.put("newcomer", this::newcomer);
        byName.put("day", this::day);
        byName.put("chat", this::chat);
        byName.put("file", () -> List.of(0.0, LOSS).forEach(this::file));
        byName.put("method", () -> List.of(1, 12).forEach(this::method));
        byName.put("scale", this::scale);
        byName.put("school", this::school);
        byName.put("week", this::week);
    }

    public static void main(String[] arguments) {
        boolean keeps = arguments.length > 1 && arguments[0].equals("--results");
        Benchmarks benchmarks = new Benchmarks(new Figures(keeps ? Path.of(arguments[1]) : null));
        List<String> names = List.of(arguments).subList(keeps ? 2 : 0, arguments.length);
        try {
            for (String name : names.isEmpty() ? benchmarks.byName.keySet() : names) {
                benchmarks.run(name);
            }
        } catch (IOException e) {
            System.err.println("benchmark: " + e.getMessage());
            System.exit(2);
        }
    }

    private void run(String name) throws IOException {
        Matcher generated = GENERATED.matcher(name);
        if (name.equals("--list")) {
            byName.keySet().forEach(System.out::println);
        } else if (byName.containsKey(name)) {
            byName.get(name).run();
        } else if (generated.matches()) {
            Simulation world = Shape.valueOf(generated.group(1).toUpperCase(Locale.ROOT))
                    .of(Integer.parseInt(generated.group(2)), 1);
            world.radio().loss(LOSS);
            mesh(name, world);
        } else if (Files.isRegularFile(Path.of(name))) {
            mesh(Path.of(name).getFileName().toString().replaceFirst("\\.tsv$", ""), LinksFile.read(Path.of(name), 1));
        } else {
            throw new IOException(
                    name + " is not a benchmark, a file of links, or room, chain, grid or sparse with :NODES");
        }
    }

    private void idle(int size) {
        Simulation world = PresenceBenchmarks.steadyRoom(size, LOSS, 1);
        figures.add("idle", size, "air", PresenceBenchmarks.idleAir(world, 5 * MINUTE), "µs/s");
    }

    private void vanish(int size) {
        Simulation world = PresenceBenchmarks.steadyRoom(size, LOSS, 1);
        List<Long> times = new ArrayList<>();
        for (int i = 0; i < 20; i++) {
            SimNode victim = world.awake().get(0);
            times.add(PresenceBenchmarks.vanishing(world));
            world.runFor(20 * SECOND);
            victim.start();
            world.runFor(MINUTE + world.random().nextLong(5 * SECOND));
        }
        figures.addTimes("vanish", size, "", times);
    }

    private void cold() {
        figures.addTimes(
                "cold",
                65,
                "",
                LongStream.rangeClosed(1, SEEDS)
                        .mapToObj(seed -> PresenceBenchmarks.coldStart(65, LOSS, seed))
                        .toList());
    }

    private void newcomer() {
        Simulation world = PresenceBenchmarks.steadyRoom(100, LOSS, 1);
        List<long[]> runs = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            runs.add(PresenceBenchmarks.newcomer(world));
            world.nodes().get(world.nodes().size() - 1).stop();
            world.runFor(MINUTE);
        }
        figures.addTimes(
                "newcomer",
                100,
                "seen by all, ",
                runs.stream().map(times -> times[0]).toList());
        figures.addTimes(
                "newcomer",
                100,
                "has all profiles, ",
                runs.stream().map(times -> times[1]).toList());
    }

    private void day() {
        Simulation world = PresenceBenchmarks.steadyRoom(30, 0.2, 1);
        figures.add("day", 30, "air", PresenceBenchmarks.idleAir(world, 24 * 60 * MINUTE), "µs/s");
        figures.add("day", 30, "false departures", PresenceBenchmarks.departures(world), "");
    }

    private void chat() {
        ChatBenchmarks.Result result = ChatBenchmarks.inRoom(30, LOSS, 1);
        figures.add("chat", 30, "within 1 s", 100 * result.withinASecond(), "%");
        figures.add("chat", 30, "air for a message", result.airForEach(), "µs");
        figures.add("chat", 30, "air for unicast copies", result.airOfUnicastCopies(), "µs");
    }

    private void file(double loss) {
        FileBenchmarks.Result result = FileBenchmarks.toRoom(20, 4 << 20, loss, Yardstick.BROADCAST_COST, 1);
        figures.add("file", Math.round(100 * loss) + "% loss", "bytes over the file's", result.bytes(), "x");
    }

    private void method(int groupMegabits) {
        for (int recipients : List.of(2, 3, 4, 8, 19, 30, 45)) {
            double ratio = FileBenchmarks.overTheCheaper(
                    () -> FileBenchmarks.classroom(recipients, groupMegabits, 1), 2 << 20);
            String scenario = recipients + " at " + groupMegabits + " Mbit/s";
            figures.add("method", scenario, "air over the cheaper method's", ratio, "x");
        }
    }

    private void scale() {
        // So that the first size is not timed while it is being compiled.
        ScaleBenchmarks.of(200, LOSS, 2);
        for (int size : List.of(100, 1000)) {
            ScaleBenchmarks.Result result = ScaleBenchmarks.of(size, LOSS, 1);
            figures.add("scale", size, "heap of a node", result.heapBytes() / 1024, "KiB");
            figures.add("scale", size, "a link change, processor of a node", result.processorMicros(), "µs");
            figures.add("scale", size, "a link change, air of the mesh", result.airMicros() / 1000, "ms");
        }
    }

    private void school() {
        figures.addTimes(
                "school", "powering on", "a message, ", School.poweringOn(1).delays());
        School walked = School.walking(60 * MINUTE, 1);
        figures.addTimes("school", "walking", "a message, ", walked.delays());
        ShortestPaths.assertAllKnowTheTruth(walked.world());
    }

    /** What the handouts cost is the difference from the same week without them. */
    private void week() {
        SchoolWeek.Result week = SchoolWeek.run(200, 6, true, 1);
        figures.add("week", 200, "lessons owed to pupils", week.owed(), "");
        figures.add("week", 200, "delivered", week.delivered(), "");
        figures.add("week", 200, "delivered late", week.late(), "");
        figures.add("week", 200, "delivered at home", week.atHome(), "");
        figures.add("week", 200, "meetings", week.meetings(), "");
        SchoolWeek.Result without = SchoolWeek.run(200, 6, false, 1);
        double air = week.air() - without.air();
        double copies = (double) (week.bytes() - without.bytes()) / SchoolWeek.LESSON_BYTES;
        figures.add("week", 200, "air without handouts", without.air() / 1e6, "s");
        figures.add("week", 200, "air of the handouts", air / 1e6, "s");
        figures.add("week", 200, "air over one copy a meeting", air / week.airOfOneCopyEach(), "x");
        figures.add("week", 200, "bytes over one copy a meeting", copies / week.meetings(), "x");
    }

    private void mesh(String name, Simulation world) {
        WideMesh.Result result = new WideMesh(world).run();
        figures.add("mesh", name, "nodes", world.nodes().size(), "");
        figures.add("mesh", name, "met", result.met() / 1e6, "s");
        figures.add("mesh", name, "least present", 100 * result.presence(), "%");
        figures.add("mesh", name, "routes over the best", result.stretch(), "x");
        figures.add("mesh", name, "busiest air", 100 * result.busiest(), "%");
    }
}

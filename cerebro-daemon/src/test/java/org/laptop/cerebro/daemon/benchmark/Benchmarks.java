package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Lab;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command behind packaging/benchmark. */
@Command(
        name = "packaging/benchmark",
        description = "Runs benchmarks one at a time, keeps their figures and draws the charts."
                + " docs/performance.md describes each.",
        sortOptions = false)
public final class Benchmarks implements Callable<Integer> {
    @Parameters(
            paramLabel = "NAME",
            description = "A benchmark; wifi, presence, cable or buffers, for all that start so; a file of links; or"
                    + " SHAPE:N, for a generated topology. Default: every benchmark.")
    private List<String> wanted = new ArrayList<>();

    @Option(names = "--list", description = "Print the benchmarks' names.")
    private boolean list;

    @Option(names = "--draw", description = "Run nothing: print the kept figures and draw the charts again.")
    private boolean drawOnly;

    @Option(
            names = "--into",
            paramLabel = "FOLDER",
            description = "Where results.tsv and the charts are kept. Default: docs/performance.")
    private Path folder = Dist.PROJECT.resolve("docs/performance");

    @Option(names = "--minutes", paramLabel = "N", description = "The length of junk and soak. Default: 1 and 20.")
    private Integer minutes;

    @Option(
            names = "--runs",
            paramLabel = "N",
            description = "How often handout, cable-file and wifi-room's warm case are run. Default: 3.")
    private int runs = 3;

    @Option(
            names = "--hosts",
            paramLabel = "N",
            description = "The size of the room in wifi-room, wifi-method and wifi-idle. Default: 20, 20 and 12.")
    private Integer hosts;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Print this help.")
    private boolean help;

    private final Simulator simulator = new Simulator(System.getProperty("cerebro.simulator"));
    private final Map<String, Report.Run> real = new LinkedHashMap<>();

    private Benchmarks() {
        real.put("wifi-model", WifiModel::measure);
        real.put("wifi-range", WifiModel::measureRange);
        real.put("wifi-room", report -> WifiRoom.measure(report, Lab::new, sizeOr(20), runs));
        real.put("wifi-method", report -> WifiMethod.measure(report, sizeOr(20)));
        real.put("wifi-weak-link", WifiRoutes::weakLink);
        real.put("wifi-walk", WifiRoutes::walk);
        real.put("wifi-far-recipient", WifiFairness::farRecipient);
        real.put("wifi-beside-tcp", WifiFairness::besideTcp);
        real.put("wifi-idle", report -> WifiIdle.measure(report, sizeOr(12)));
        real.put("presence-cerebro", report -> Presence.measure(report, DiscoveryTool.CEREBRO, 30));
        real.put("presence-serf", report -> Presence.measure(report, DiscoveryTool.SERF, 30));
        real.put("presence-serf100", report -> Presence.measure(report, DiscoveryTool.SERF, 100));
        real.put("presence-babeld", report -> Presence.measure(report, DiscoveryTool.BABELD, 30));
        real.put("presence-avahi", report -> Presence.measure(report, DiscoveryTool.AVAHI, 30));
        real.put("handout", report -> FileDistribution.measure(report, Lab::new, runs));
        real.put("access-point", AccessPoint::measure);
        real.put("cable-beside-wifi", CableBesideWifi::measure);
        real.put("cable-file", report -> CableFile.measure(report, Lab::new, runs));
        real.put("buffers-wifi-room", report -> WifiRoom.measure(report, Lab::withStockBuffers, sizeOr(20), runs));
        real.put("buffers-handout", report -> FileDistribution.measure(report, Lab::withStockBuffers, runs));
        real.put("buffers-cable-file", report -> CableFile.measure(report, Lab::withStockBuffers, runs));
        real.put("command", CommandStart::measure);
        real.put("messages", Messages::measure);
        real.put("sugar", SugarOverhead::measure);
        real.put("agent", AgentOverhead::measure);
        real.put("call", Call::measure);
        real.put("start", Start::measure);
        real.put("bulk", Bulk::measure);
        real.put("folder", SmallFiles::measure);
        real.put("gateway", Gateway::measure);
        real.put("junk", report -> Junk.measure(report, lengthOr(1)));
        real.put("soak", report -> Soak.measure(report, lengthOr(20)));
    }

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Benchmarks())
                .setExpandAtFiles(false)
                .setParameterExceptionHandler((wrong, given) -> complain(2, wrong.getMessage()))
                .setExecutionExceptionHandler((failure, line, parsed) -> complain(1, causeOf(failure)))
                .execute(arguments));
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        List<String> known = Stream.concat(simulator.names().stream(), real.keySet().stream())
                .toList();
        if (list) {
            known.forEach(System.out::println);
            return 0;
        }
        Optional<String> mistake = mistake();
        if (mistake.isPresent()) {
            return complain(2, mistake.get());
        }
        List<String> names = new ArrayList<>(wanted.isEmpty() && !drawOnly ? known : List.of());
        for (String argument : wanted) {
            List<String> meant = known.stream()
                    .filter(name -> name.equals(argument) || name.startsWith(argument + "-"))
                    .toList();
            if (meant.isEmpty() && !Simulator.isTopology(argument)) {
                return complain(
                        2,
                        "'%s' is no benchmark, file or SHAPE:N. The benchmarks are: %s"
                                .formatted(argument, String.join(" ", known)));
            }
            names.addAll(meant.isEmpty() ? List.of(argument) : meant);
        }
        return run(names);
    }

    private Optional<String> mistake() {
        if (minutes != null && minutes < 1) {
            return Optional.of("--minutes must be at least 1");
        }
        if (runs < 1) {
            return Optional.of("--runs must be at least 1");
        }
        if (hosts != null && (hosts < 5 || hosts > 250)) {
            return Optional.of("--hosts must be from 5 to 250");
        }
        if (drawOnly && !wanted.isEmpty()) {
            return Optional.of("--draw runs nothing, so it takes no names");
        }
        return Optional.empty();
    }

    /** One that fails keeps its earlier figures, and the rest still run. */
    private int run(List<String> names) throws IOException, InterruptedException {
        Results results = new Results(Files.createDirectories(folder).resolve("results.tsv"));
        // Read in any case, so that a damaged file is found before the runs.
        List<Figure> kept = results.read();
        List<Figure> shown = new ArrayList<>(drawOnly ? kept : List.of());
        int status = 0;
        for (String name : names) {
            System.out.println("Running " + name);
            // The programs of presence are run one by one, but are cases of one benchmark.
            Report report = new Report(name.startsWith("presence-") ? "presence" : name);
            Stopwatch watch = new Stopwatch();
            try {
                List<Figure> figures = measure(name, report);
                results.update(figures);
                shown.addAll(figures);
                for (String failure : report.failures()) {
                    status = complain(1, name + " has no figure for " + failure);
                }
                System.out.printf("Ran %s in %.0f s%n", name, watch.seconds());
            } catch (IOException | RuntimeException | AssertionError failure) {
                status = complain(1, name + " failed: " + causeOf(failure));
            }
        }
        if (!shown.isEmpty()) {
            System.out.println("\n" + Results.table(shown));
            new Charts(results.read()).drawInto(folder);
        } else if (drawOnly) {
            status = complain(1, "there are no figures in " + folder);
        }
        return status;
    }

    private List<Figure> measure(String name, Report report) throws IOException, InterruptedException {
        if (!real.containsKey(name)) {
            return simulator.run(name);
        }
        real.get(name).measure(report);
        return report.figures();
    }

    private int sizeOr(int usualHosts) {
        return hosts == null ? usualHosts : hosts;
    }

    private Duration lengthOr(int usualMinutes) {
        return Duration.ofMinutes(minutes == null ? usualMinutes : minutes);
    }

    /** The message of a subclass, such as NoSuchFileException, says little without its name. */
    private static String causeOf(Throwable failure) {
        boolean speaks = failure instanceof AssertionError || failure.getClass() == IOException.class;
        return speaks ? failure.getMessage() : failure.toString();
    }

    private static int complain(int status, String cause) {
        System.err.println("benchmark: " + cause.strip().replaceAll("[\\p{Cc}&&[^\n]]", "?"));
        return status;
    }
}

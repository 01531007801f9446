package org.laptop.cerebro.daemon.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.LifecycleMethodExecutionExceptionHandler;
import org.junit.jupiter.api.extension.TestExecutionExceptionHandler;

/**
 * Real daemons, buses and networks for a test. Declare it with {@code @RegisterExtension}: as an instance field it is
 * emptied after each test, as a static one after the class. When a test fails, it prints the daemons' logs.
 *
 * <pre>{@code
 * LabDaemon ana = lab.daemon("ana").start();        // on loopback
 *
 * List<Host> hosts = lab.hosts("a", "b", "c");      // or each in a network namespace
 * lab.radio(hosts).chain(hosts);
 * List<LabDaemon> daemons = lab.startOn(hosts);
 * }</pre>
 */
public final class Lab
        implements AutoCloseable,
                BeforeAllCallback,
                AfterAllCallback,
                AfterEachCallback,
                TestExecutionExceptionHandler,
                LifecycleMethodExecutionExceptionHandler {
    /** Generous, because a condition that holds ends the wait and the machine may be busy. */
    public static final Duration PATIENCE = Duration.ofSeconds(90);

    private static final int LOG_TAIL_CHARS = 4000;

    private final List<ChildProcess> children = new CopyOnWriteArrayList<>();
    private final AtomicInteger serial = new AtomicInteger();
    private Path folder;
    private ServerSocket portClaim;
    private Namespaces namespaces;
    private boolean sharedByClass;
    private List<String> preload = List.of();

    /** A lab whose programs get the socket buffers of a stock kernel, 208 KiB, whatever this machine allows. */
    public static Lab withStockBuffers() {
        Lab lab = new Lab();
        lab.preload = List.of("env", "LD_PRELOAD=" + Dist.NATIVE.resolve("stock_buffers.so"));
        return lab;
    }

    /** Awaitility, with the lab's timeout. */
    public static ConditionFactory await() {
        return Awaitility.await().atMost(PATIENCE).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(100));
    }

    /** Skips the test if the machine lacks something, but fails it under CI=true. */
    public static void require(boolean available, String whatIsMissing) {
        if (!available && "true".equals(System.getenv("CI"))) {
            throw new AssertionError("CI may not skip a test: " + whatIsMissing);
        }
        if (!available) {
            System.err.println("Skipping a test: " + whatIsMissing);
            Assumptions.abort(whatIsMissing);
        }
    }

    /** A temporary folder that other users can enter. */
    public synchronized Path folder() {
        if (folder == null) {
            folder = Io.get(() -> Files.setPosixFilePermissions(
                    Files.createTempDirectory("cerebro-lab"), PosixFilePermissions.fromString("rwxr-xr-x")));
        }
        return folder;
    }

    /** This lab's UDP port on loopback. Holding the same TCP port keeps other labs off it and the few above. */
    public synchronized int port() {
        for (int tries = 0; portClaim == null; tries++) {
            try {
                portClaim =
                        new ServerSocket(20_000 + 16 * new Random().nextInt(750), 1, InetAddress.getLoopbackAddress());
            } catch (IOException taken) {
                assertThat(tries).as("tries for a free port: %s", taken).isLessThan(100);
            }
        }
        return portClaim.getLocalPort();
    }

    /** Starts a private dbus-daemon that lets any user do anything, and returns its address. */
    public String bus() {
        return bus(LabBus.ALLOW_ALL + "<limit name='max_replies_per_connection'>65536</limit>");
    }

    /** The same with other policies and limits, as in dbus-daemon(1). */
    public String bus(String rules) {
        return new LabBus(this, rules).address();
    }

    /** A daemon on loopback with a bus of its own, not yet started. */
    public LabDaemon daemon(String nick, String... options) {
        return daemonOnBus(bus(), nick, options);
    }

    public LabDaemon daemonOnBus(String address, String nick, String... options) {
        List<String> network = List.of("--interface", "lo", "--port", Integer.toString(port()));
        return new LabDaemon(this, List.of(), address, nick, concat(network, options));
    }

    /** A daemon on every interface of that host whose name starts with "mesh", not yet started. */
    public LabDaemon daemon(Host host, String nick, String... options) {
        return new LabDaemon(this, host.entryAsUser(), bus(), nick, concat(List.of("--interface", "mesh*"), options));
    }

    /** Starts a daemon on loopback for each nickname. */
    public List<LabDaemon> start(String... nicks) {
        return startAll(Stream.of(nicks).map(nick -> daemon(nick)).toList());
    }

    /** Starts a daemon on each host, with the host's name as its nickname. */
    public List<LabDaemon> startOn(List<Host> hosts, String... options) {
        return startAll(
                hosts.stream().map(host -> daemon(host, host.name(), options)).toList());
    }

    /** Starts them side by side, and returns once each owns its name. */
    public static List<LabDaemon> startAll(List<LabDaemon> daemons) {
        daemons.forEach(LabDaemon::launch);
        daemons.forEach(LabDaemon::awaitName);
        return daemons;
    }

    /** A network namespace with only loopback. Skips the test where none can be made. */
    public Host host(String name) {
        return namespaces().host(name);
    }

    public List<Host> hosts(String... names) {
        return Stream.of(names).map(this::host).toList();
    }

    /** An empty radio. Two radios do not hear each other. */
    public Radio radio() {
        return new Radio(namespaces().hub(), serial.incrementAndGet());
    }

    /** One room, in which each host has an interface mesh0 with addresses of both families. */
    public Radio radio(List<Host> hosts) {
        Radio radio = radio();
        hosts.forEach(host -> radio.add(host, "mesh0", Addressing.BOTH));
        return radio;
    }

    /** Gives each host an interface mesh0 on ns-3's Wi-Fi. Only benchmarks can use it, as their script builds it. */
    public Wifi wifi(List<Host> hosts, Wifi.Settings settings) {
        return new Wifi(namespaces().hub(), hosts, settings);
    }

    /** Makes a key with cerebroctl, and returns its file. */
    public String key(String name) {
        String file = newPath(name + ".key").toString();
        run(Dist.CEREBROCTL, "keygen", file).checked();
        return file;
    }

    /** Starts a process that ends with the lab at the latest. Prefix it with {@code env} to set variables. */
    public ChildProcess spawn(String... command) {
        return spawn(Path.of(command[0]).getFileName().toString(), List.of(), List.of(command));
    }

    /** Runs a command to its end. */
    public Result run(String... command) {
        return run(List.of(), List.of(command), "");
    }

    @Override
    public void beforeAll(ExtensionContext context) {
        sharedByClass = true;
    }

    @Override
    public void afterEach(ExtensionContext context) {
        if (!sharedByClass) {
            close();
        }
    }

    @Override
    public void afterAll(ExtensionContext context) {
        close();
    }

    @Override
    public void handleTestExecutionException(ExtensionContext context, Throwable failure) throws Throwable {
        for (ChildProcess child : children) {
            String log = child.err();
            if (!log.isEmpty()) {
                System.err.printf("--- %s%n%s", child, log.substring(Math.max(0, log.length() - LOG_TAIL_CHARS)));
            }
        }
        throw failure;
    }

    @Override
    public void handleBeforeAllMethodExecutionException(ExtensionContext context, Throwable failure) throws Throwable {
        handleTestExecutionException(context, failure);
    }

    /** Kills every process, which also ends the namespaces, and removes every file. */
    @Override
    public synchronized void close() {
        for (int last = children.size() - 1; last >= 0; last--) {
            children.remove(last).kill();
        }
        Io.run(() -> {
            if (portClaim != null) {
                portClaim.close();
            }
            if (folder != null) {
                try (Stream<Path> files = Files.walk(folder)) {
                    files.sorted(Comparator.reverseOrder()).forEach(file -> Io.run(() -> Files.delete(file)));
                }
            }
        });
        folder = null;
        portClaim = null;
        namespaces = null;
    }

    ChildProcess spawn(String name, List<String> entry, List<String> command) {
        ChildProcess child = new ChildProcess(newPath(name), entry, concat(preload, command.toArray(String[]::new)));
        children.add(child);
        return child;
    }

    Result run(List<String> entry, List<String> command, String input) {
        ChildProcess child = spawn(Path.of(command.get(0)).getFileName().toString(), entry, command);
        Result result = (input.isEmpty() ? child : child.type(input)).finish();
        children.remove(child);
        return result;
    }

    Path newPath(String name) {
        return folder().resolve(serial.incrementAndGet() + "-"
                + name.replaceAll("[^\\w.-]", "_").replaceFirst("^(.{30}).+", "$1"));
    }

    static List<String> concat(List<String> first, String... rest) {
        return Stream.concat(first.stream(), Stream.of(rest)).toList();
    }

    private synchronized Namespaces namespaces() {
        if (namespaces == null) {
            namespaces = new Namespaces(this);
        }
        return namespaces;
    }
}

package org.laptop.cerebro.mesh.net;

import io.netty.channel.ManualIoEventLoop;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.FastThreadLocalThread;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.MeshOutput;
import org.laptop.cerebro.mesh.MeshWrapper;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.net.interfaces.HostInterface;
import org.laptop.cerebro.mesh.net.interfaces.InterfaceMonitor;
import org.laptop.cerebro.mesh.net.interfaces.InterfaceScanner;
import org.laptop.cerebro.mesh.net.proxy.ExitPolicy;
import org.laptop.cerebro.mesh.net.proxy.InternetExit;
import org.laptop.cerebro.mesh.net.proxy.SocksServer;
import org.laptop.cerebro.mesh.net.proxy.TcpSockets;
import org.laptop.cerebro.mesh.net.socket.NetLimits;
import org.laptop.cerebro.mesh.net.udp.DatagramIo;
import org.laptop.cerebro.mesh.net.udp.UdpMedia;
import org.laptop.cerebro.mesh.node.DatagramGate;

/**
 * The thread that owns a {@link Mesh}. It sleeps until a datagram, a command or the protocol's deadline, and then runs
 * one round. An exception ends the thread through its uncaught exception handler, which should end the process.
 */
public final class MeshLoop implements AutoCloseable {
    private record Command(Consumer<Mesh> action, boolean holdsPermit) {}

    private final MeshHost host;
    private final NetworkSettings settings;
    private final Thread thread = new FastThreadLocalThread(this::run, "mesh");
    private final ManualIoEventLoop loop;
    private final DatagramIo datagrams = new DatagramIo();
    private final UdpMedia udp;
    private final InterfaceScanner scanner;
    private final InterfaceMonitor monitor;
    private final Queue<Command> commands = new ConcurrentLinkedQueue<>();
    private final Semaphore commandPermits = new Semaphore(NetLimits.QUEUED_COMMANDS);
    private final AtomicBoolean woken = new AtomicBoolean();
    private final CompletableFuture<Void> opened = new CompletableFuture<>();
    private final Semaphore started = new Semaphore(0);
    private final long originNanos = System.nanoTime();
    private List<List<String>> reported = List.of();
    private @Nullable SocksServer socks;
    private volatile boolean closed;

    public MeshLoop(NetworkSettings settings, MeshHost host) {
        this.host = host;
        this.settings = settings;
        this.loop = new ManualIoEventLoop(thread, settings.transport().ioHandler());
        this.udp = new UdpMedia(
                loop,
                datagrams,
                settings.interfaces(),
                settings.port(),
                settings.transport(),
                settings.broadcastCost());
        this.scanner = new InterfaceScanner(settings.interfaces());
        this.monitor = new InterfaceMonitor(scanner, hosts -> submit(mesh -> applyScan(hosts, mesh)));
    }

    /**
     * Opens the sockets, but sends nothing yet. It fails with an {@link IOException} that names the cause if there are
     * interfaces but no socket opens on any.
     */
    public CompletableFuture<Void> open() {
        thread.start();
        return opened;
    }

    /** Begins the rounds. Nothing is sent before this, so other nodes never see a daemon that fails to start. */
    public void start() {
        started.release();
    }

    /** Runs {@code command} on the mesh thread, in order. Other threads block here while the queue is full. */
    public void submit(Consumer<Mesh> command) {
        if (closed) {
            return;
        }
        boolean foreign = !loop.inEventLoop();
        if (foreign) {
            commandPermits.acquireUninterruptibly();
        }
        commands.add(new Command(command, foreign));
        if (foreign) {
            wake();
        }
    }

    /** Ends the thread after its current round and closes the sockets. It says no goodbye: {@link Mesh#stop} does. */
    @Override
    public void close() {
        closed = true;
        started.release();
        commandPermits.release(NetLimits.QUEUED_COMMANDS);
        wake();
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Submits an empty task, because Netty ignores a bare wake-up that comes just before it sleeps. */
    private void wake() {
        if (!woken.getAndSet(true)) {
            loop.execute(() -> {});
            LockSupport.unpark(thread);
        }
    }

    private void run() {
        DatagramGate.Keys keys = settings.access().keys();
        DatagramGate gate = new DatagramGate(
                keys, new SecureRandom(), new Output(), nowMicros(), output -> host.createMesh(output, nowMicros()));
        Mesh mesh = withAllStatistics(gate);
        try (udp;
                monitor) {
            loop.runNow();
            openListeners();
            openFirstSockets();
            opened.complete(null);
            started.acquireUninterruptibly();
            gate.advanceTo(nowMicros());
            udp.update(mesh);
            startBridgesAndGateway(gate, mesh);
            monitor.start();
            while (!closed) {
                long deadlineMicros = round(gate, mesh);
                pauseReading(deadlineMicros);
                loop.run(nanosToWait(deadlineMicros));
            }
        } catch (IOException e) {
            opened.completeExceptionally(e);
        }
        if (socks != null) {
            socks.close();
        }
        // Keeps a late submit from waking the loop, which throws once it has shut down.
        woken.set(true);
        Future<?> terminated = loop.shutdownGracefully(0, 0, TimeUnit.SECONDS);
        while (!terminated.isDone()) {
            loop.runNow();
        }
    }

    private void openListeners() throws IOException {
        InetSocketAddress bridgeAddress = settings.access().bridges().listen();
        if (bridgeAddress != null) {
            udp.listenForBridges(bridgeAddress);
        }
        InetSocketAddress socksAddress = settings.access().socks();
        if (socksAddress != null) {
            socks = new SocksServer(new TcpSockets(loop, settings.transport()), this::submit);
            socks.listen(socksAddress);
        }
    }

    private void startBridgesAndGateway(DatagramGate gate, Mesh mesh) {
        Executor meshThread = task -> submit(unused -> task.run());
        settings.access().bridges().peers().forEach(peer -> new ConfiguredPeer(peer, meshThread).start(gate));
        ExitPolicy policy = settings.access().gateway();
        if (policy != null) {
            mesh.tunnels().offer(new InternetExit(policy, new TcpSockets(loop, settings.transport()), meshThread));
        }
    }

    private long round(DatagramGate gate, Mesh mesh) {
        woken.set(false);
        gate.advanceTo(nowMicros());
        datagrams.deliverTo(gate::receive);
        for (int done = 0; done < NetLimits.COMMANDS_PER_ROUND && !commands.isEmpty(); done++) {
            Command command = commands.remove();
            if (command.holdsPermit()) {
                commandPermits.release();
            }
            command.action().accept(mesh);
        }
        long deadline = gate.flush();
        datagrams.flush();
        return deadline;
    }

    /** A command or the protocol's deadline ends the pause. */
    private void pauseReading(long deadlineMicros) {
        long pauseNanos = datagrams.readPauseNanos();
        long waitNanos = nanosToWait(deadlineMicros);
        if (pauseNanos > 0 && waitNanos >= 0) {
            LockSupport.parkNanos(waitNanos == 0 ? pauseNanos : Math.min(pauseNanos, waitNanos));
        }
    }

    /** In Netty's terms: -1 does not wait, and 0 waits for ever. */
    private long nanosToWait(long deadlineMicros) {
        if (closed || !commands.isEmpty()) {
            return -1;
        }
        if (deadlineMicros == Mesh.NEVER) {
            return 0;
        }
        long micros = deadlineMicros - nowMicros();
        return micros <= 0 ? -1 : TimeUnit.MICROSECONDS.toNanos(micros);
    }

    /** This clock runs on while the process is stopped, so the protocol sees the pause as a jump in time. */
    private long nowMicros() {
        return TimeUnit.NANOSECONDS.toMicros(System.nanoTime() - originNanos);
    }

    private void openFirstSockets() throws IOException {
        List<HostInterface> hosts = scanner.scan();
        udp.applyScan(hosts);
        if (udp.names().isEmpty() && !udp.failures().isEmpty()) {
            throw new IOException(udp.failures().get(0));
        }
        report(hosts);
    }

    private void applyScan(List<HostInterface> hosts, Mesh mesh) {
        udp.applyScan(hosts);
        udp.update(mesh);
        report(hosts);
    }

    private void report(List<HostInterface> hosts) {
        monitor.markApplied(udp.failures().isEmpty() ? hosts : null);
        List<String> names = udp.names();
        List<String> addresses = hosts.stream()
                .filter(device -> names.contains(device.name()))
                .flatMap(HostInterface::addresses)
                .map(NetUtil::toAddressString)
                .distinct()
                .sorted()
                .toList();
        if (!reported.equals(List.of(names, addresses))) {
            reported = List.of(names, addresses);
            host.interfacesChanged(names, addresses);
        }
    }

    /** The mesh as commands see it: its statistics include those of the gate, the sockets and the host. */
    private Mesh withAllStatistics(DatagramGate gate) {
        return new MeshWrapper() {
            @Override
            protected Mesh delegate() {
                return gate.mesh();
            }

            @Override
            protected void addStatistics(Map<String, Long> statistics) {
                gate.addStatistics(statistics);
                datagrams.addStatistics(statistics);
                host.addStatistics(statistics);
            }
        };
    }

    private final class Output implements MeshOutput {
        @Override
        public void transmit(Outgoing datagram) {
            udp.transmit(datagram);
        }

        @Override
        public void report(MeshEvent event) {
            if (event instanceof MeshEvent.Stopped) {
                datagrams.flush();
            }
            host.report(event);
        }

        @Override
        public boolean hasRoomFor(ActivityId aid) {
            return host.hasRoomFor(aid);
        }
    }
}

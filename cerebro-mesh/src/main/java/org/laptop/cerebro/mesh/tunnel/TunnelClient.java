package org.laptop.cerebro.mesh.tunnel;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.CircuitEndpoint;
import org.laptop.cerebro.mesh.ConnectReply;
import org.laptop.cerebro.mesh.ConnectTarget;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.SealedBox;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.stream.SignedPart;

/** The client side: puts each new circuit into a tunnel to the nearest gateway that answers. */
final class TunnelClient implements MeshTransport.Owner {
    private static final long REQUEST_INTERVAL_MICROS = 300 * Micros.MILLISECOND;
    private static final long IDLE_TIMEOUT_MICROS = Micros.MINUTE;

    /** A tunnel that takes no new circuits may still have the gateway's last messages to acknowledge. */
    private static final long DRAIN_TIMEOUT_MICROS = 15 * Micros.SECOND;

    /** For this long, a gateway that failed is tried only after all others. */
    private static final long HOLD_DOWN_MICROS = Micros.MINUTE;

    /** A tunnel that has been requested, and that the gateway has not opened yet. */
    private record Handshake(MeshTransport transport, SealedBox box, Part request) {}

    private final TunnelContext env;
    private final Context context;
    private final Supplier<List<NodeRecord>> gateways;
    private final Scheduler.Timer assignTimer;
    private final Scheduler.Timer requestTimer;
    private final List<TunnelCircuit> waiting = new ArrayList<>();
    private final Set<MeshTransport> transports = new LinkedHashSet<>();

    /** By gateway, the tunnels that take new circuits. */
    private final Map<ShortId, MeshTransport> usable = new HashMap<>();

    private final Map<ShortId, Long> failedAtMicros = new HashMap<>();
    private @Nullable Handshake handshake;
    private @Nullable Tunnel loopback;
    private boolean stopped;

    /** {@code gateways} are the present ones, nearest first. */
    TunnelClient(TunnelContext env, Supplier<List<NodeRecord>> gateways) {
        this.env = env;
        this.context = env.context();
        this.gateways = gateways;
        this.assignTimer = context.clock().timer(this::assignCircuits);
        this.requestTimer = context.clock().timer(this::sendRequest);
    }

    Collection<MeshTransport> transports() {
        return transports;
    }

    /** A node that is itself a gateway always uses its own. */
    void useLocalGateway(TunnelGateway gateway) {
        loopback = LoopbackTransport.to(context, gateway::connect);
    }

    int circuits() {
        waiting.removeIf(circuit -> !circuit.isConnecting());
        int carried = transports.stream().mapToInt(each -> each.tunnel.size()).sum();
        return waiting.size() + carried + (loopback == null ? 0 : loopback.size());
    }

    TunnelCircuit open(ConnectTarget target, CircuitEndpoint endpoint) {
        TunnelCircuit circuit = new TunnelCircuit(context, env.growthQuota(), target, true, created -> endpoint);
        if (stopped) {
            circuit.onConnectResult(ConnectReply.NETWORK_UNREACHABLE);
        } else if (!ConnectTarget.isValidHost(target.host())) {
            circuit.onConnectResult(ConnectReply.HOST_UNREACHABLE);
        } else if (circuits() >= Limits.CLIENT_CIRCUITS) {
            context.count(Counter.DROPPED_CIRCUIT_LIMIT);
            circuit.onConnectResult(ConnectReply.FAILED);
        } else {
            waiting.add(circuit);
            assignTimer.within(0);
        }
        return circuit;
    }

    /** Call after its transports have closed. */
    void stop() {
        stopped = true;
        if (loopback != null) {
            loopback.abortAll();
            loopback = null;
        }
        assignCircuits();
    }

    void departed(ShortId node) {
        List.copyOf(transports).stream()
                .filter(transport -> transport.peer.shortId().equals(node))
                .forEach(this::drain);
    }

    @Override
    public void greeted(MeshTransport transport, Decoder greeting) {
        // Only the current handshake can get a greeting: earlier ones were ended when they were given up.
        SealedBox box = requireNonNull(handshake).box();
        long theirToken = greeting.i64();
        Octets info = MeshTransport.keyInfo(context.identity().id(), transport.peer.id());
        transport.start(new SecretKey(box.open(info, greeting.rest())), theirToken, Octets.EMPTY);
        handshake = null;
        usable.put(transport.peer.shortId(), transport);
        assignTimer.within(0);
    }

    @Override
    public void check(MeshTransport transport, boolean suspect) {
        long timeoutMicros = usable.containsValue(transport) ? IDLE_TIMEOUT_MICROS : DRAIN_TIMEOUT_MICROS;
        if (suspect) {
            failedAtMicros.put(transport.peer.shortId(), context.now());
            drain(transport);
        } else if (transport.isDrained() && transport.tunnel.idleMicros() >= timeoutMicros) {
            transport.close();
        }
    }

    @Override
    public void ending(MeshTransport transport) {
        transports.remove(transport);
        if (handshake != null && handshake.transport.equals(transport)) {
            handshake = null;
            failedAtMicros.put(transport.peer.shortId(), context.now());
        }
        moveUnanswered(transport);
    }

    /** Takes no new circuits. Open ones, and unacknowledged data, stay in case the gateway recovers. */
    private void drain(MeshTransport transport) {
        moveUnanswered(transport);
        if (transport.isDrained()) {
            transport.close();
        }
    }

    private void moveUnanswered(MeshTransport transport) {
        usable.remove(transport.peer.shortId(), transport);
        waiting.addAll(transport.tunnel.withdrawUnanswered());
        // Delayed, so that a gateway that ends every tunnel cannot keep this node busy.
        assignTimer.within(REQUEST_INTERVAL_MICROS);
    }

    private void assignCircuits() {
        waiting.removeIf(circuit -> !circuit.isConnecting());
        if (waiting.isEmpty()) {
            return;
        }
        NodeRecord nearest = nearest();
        MeshTransport transport = nearest == null ? null : usable.get(nearest.shortId());
        Tunnel tunnel = loopback != null || transport == null ? loopback : transport.tunnel;
        if (tunnel != null) {
            waiting.forEach(tunnel::connect);
            waiting.clear();
        } else if (nearest == null) {
            waiting.forEach(circuit -> circuit.onConnectResult(ConnectReply.NETWORK_UNREACHABLE));
            waiting.clear();
        } else if (handshake == null) {
            request(nearest);
        }
    }

    /** The nearest gateway that has not failed lately, or else the one whose failure is oldest. */
    private @Nullable NodeRecord nearest() {
        failedAtMicros.values().removeIf(at -> context.since(at) > HOLD_DOWN_MICROS);
        return gateways.get().stream()
                .min(Comparator.comparingLong(each -> failedAtMicros.getOrDefault(each.shortId(), Micros.LONG_AGO)))
                .orElse(null);
    }

    private void request(NodeRecord gateway) {
        long token = context.random().nextLong();
        // An ephemeral key gives forward secrecy: stealing a node key later decrypts no recorded tunnel.
        SealedBox box = new SealedBox(new Identity(Octets.random(context.random(), Identity.SEED_BYTES)));
        long id = MeshTransport.idOf(context.self(), token);
        MeshTransport transport = new MeshTransport(env, gateway, id, token, this, null);
        transports.add(transport);
        Encoder fields = new Encoder().i64(gateway.shortId().bits()).i64(token).raw(box.publicKey());
        handshake = new Handshake(transport, box, SignedPart.part(context, PartType.TUNNEL_REQUEST, fields));
        sendRequest();
    }

    private void sendRequest() {
        if (handshake != null) {
            env.forwarding().sendTwice(handshake.transport.peer.shortId(), handshake.request);
            requestTimer.after(REQUEST_INTERVAL_MICROS);
        }
    }
}

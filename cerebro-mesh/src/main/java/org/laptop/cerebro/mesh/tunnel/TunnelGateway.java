package org.laptop.cerebro.mesh.tunnel;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.ConnectTarget;
import org.laptop.cerebro.mesh.GatewayExit;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.SealedBox;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.stream.SignedPart;

/** The gateway side: accepts tunnels from present nodes, and limits each node's circuits. */
final class TunnelGateway implements MeshTransport.Owner {
    /** Longer than a client keeps an unused tunnel, so that the client is the one to close it. */
    private static final long IDLE_TIMEOUT_MICROS = 2 * Micros.MINUTE;

    private final TunnelContext env;
    private final Context context;
    private final GatewayExit exit;
    private final Map<Long, MeshTransport> transports = new LinkedHashMap<>();

    TunnelGateway(TunnelContext env, GatewayExit exit) {
        this.env = env;
        this.context = env.context();
        this.exit = exit;
    }

    Collection<MeshTransport> transports() {
        return transports.values();
    }

    int circuits(Predicate<ShortId> ofClient) {
        return transports.values().stream()
                .filter(transport -> ofClient.test(transport.peer.shortId()))
                .mapToInt(transport -> transport.tunnel.size())
                .sum();
    }

    /** Connects without checking limits. For this node's own circuits, the client side has already done so. */
    TunnelCircuit connect(ConnectTarget target) {
        return new TunnelCircuit(context, env.growthQuota(), target, false, circuit -> exit.connect(target, circuit));
    }

    void onRequest(SignedPart request) {
        Decoder in = request.fields();
        ShortId addressee = ShortId.read(in);
        long theirToken = in.i64();
        Octets exchangeKey = in.raw(SealedBox.KEY_BYTES);
        long id = MeshTransport.idOf(request.origin(), theirToken);
        NodeRecord client = env.linkState().lsdb().reachable(request.origin());
        if (client == null
                || !addressee.equals(context.self())
                || request.origin().equals(context.self())
                || transports.containsKey(id)
                || !request.isFrom(client.key(), context)) {
            return;
        }
        SecretKey secret = SecretKey.random(context.random());
        Octets info = MeshTransport.keyInfo(client.id(), context.identity().id());
        Octets box = SealedBox.seal(exchangeKey, info, secret.bytes(), context.random());
        // The request may be a replay, so it may evict only half-open tunnels.
        closeOldest(client.shortId(), false);
        if (transports.size() >= Limits.TUNNELS) {
            context.count(Counter.DROPPED_TUNNEL_LIMIT);
            return;
        }
        long token = context.random().nextLong();
        MeshTransport transport =
                new MeshTransport(env, client, id, token, this, target -> accept(client.shortId(), target));
        transports.put(id, transport);
        transport.start(secret, theirToken, new Encoder().i64(token).raw(box).done());
    }

    @Override
    public void greeted(MeshTransport transport, Decoder greeting) {
        closeOldest(transport.peer.shortId(), true);
    }

    @Override
    public void check(MeshTransport transport, boolean suspect) {
        if (transport.tunnel.idleMicros() >= IDLE_TIMEOUT_MICROS) {
            transport.close();
        }
    }

    @Override
    public void ending(MeshTransport transport) {
        transports.remove(transport.id);
    }

    private @Nullable TunnelCircuit accept(ShortId client, ConnectTarget target) {
        if (circuits(any -> true) >= Limits.GATEWAY_CIRCUITS
                || circuits(client::equals) >= Limits.CIRCUITS_OF_ONE_NODE) {
            context.count(Counter.DROPPED_CIRCUIT_LIMIT);
            return null;
        }
        context.count(Counter.CIRCUITS_SERVED);
        return connect(target);
    }

    private void closeOldest(ShortId client, boolean established) {
        List<MeshTransport> alike = transports.values().stream()
                .filter(transport -> transport.peer.shortId().equals(client) && transport.isGreeted() == established)
                .toList();
        if (alike.size() > Limits.TUNNELS_OF_ONE_NODE) {
            alike.get(0).close();
        }
    }
}

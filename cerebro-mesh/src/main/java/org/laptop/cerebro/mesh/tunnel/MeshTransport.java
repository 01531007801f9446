package org.laptop.cerebro.mesh.tunnel;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.Sha256;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.stream.ReceiveStream;
import org.laptop.cerebro.mesh.stream.SendStream;
import org.laptop.cerebro.mesh.stream.SignedPart;

/** Carries a tunnel across the mesh: one reliable stream in each direction, whose items are encrypted messages. */
final class MeshTransport implements TunnelTransport, SendStream.Listener {
    /** After this long without an ACK, new circuits go to another gateway. */
    private static final long SUSPECT_TIMEOUT_MICROS = 5 * Micros.SECOND;

    /** Open circuits cannot change gateway, so they wait this long for a new route or for the peer to return. */
    private static final long DEAD_TIMEOUT_MICROS = 30 * Micros.SECOND;

    private static final long CHECK_INTERVAL_MICROS = Micros.SECOND;
    /** The part of the streams' send buffers that a tunnel on a long path leaves to activities. */
    private static final long ACTIVITIES_RESERVE_BYTES = Limits.ALL_STREAMS_BYTES / 4;

    private static final String UP = "cerebro tunnel up";
    private static final String DOWN = "cerebro tunnel down";
    private static final String SEGMENTS = " segments";

    /** The client or the gateway that owns this end. */
    interface Owner {
        /** Reads the other end's greeting. Throws {@link Malformed}. */
        void greeted(MeshTransport transport, Decoder greeting);

        /** Called every second. {@code suspect} means that the other end is absent or acknowledges nothing. */
        void check(MeshTransport transport, boolean suspect);

        void ending(MeshTransport transport);
    }

    final NodeRecord peer;
    final long id;
    final Tunnel tunnel;

    private final TunnelContext env;
    private final Context context;
    private final Owner owner;
    private final boolean atGateway;
    private final ReceiveStream in;
    private final SendStream out;
    private final Scheduler.Timer checkTimer;
    private final Scheduler.Timer readTimer;
    private @Nullable SecretKey sendKey;
    private @Nullable SecretKey receiveKey;
    private long sendNonce;
    private long receiveNonce;
    private boolean greeted;
    private boolean ended;
    private long lastRetainedBytes;
    private long healthyAtMicros;

    /** The unacknowledged bytes that flow control has allowed. Replies may exceed them only by so much. */
    private long allowedBytes = Limits.TUNNEL_BYTES;

    /** {@code token} is this end's, and {@code acceptor} is null at the client. */
    MeshTransport(
            TunnelContext env, NodeRecord peer, long id, long token, Owner owner, Tunnel.@Nullable Acceptor acceptor) {
        this.env = env;
        this.context = env.context();
        this.peer = peer;
        this.id = id;
        this.owner = owner;
        this.atGateway = acceptor != null;
        this.tunnel = new Tunnel(context, this, acceptor);
        this.checkTimer = context.clock().timer(this::checkLiveness);
        this.readTimer = context.clock().timer(this::readMessages);
        this.in = env.streams().expect(peer.key(), id, token, () -> readTimer.within(0));
        this.out = env.streams().create(id, this);
        out.useBulkOnly();
        this.healthyAtMicros = context.now();
        checkTimer.after(CHECK_INTERVAL_MICROS);
    }

    /** A hash, so that a client cannot make the gateway reuse the ID of another stream. */
    static long idOf(ShortId client, long clientToken) {
        Encoder input = new Encoder().raw(Octets.utf8("cerebro tunnel")).i64(client.bits());
        return new Decoder(Sha256.of(input.i64(clientToken).done())).i64();
    }

    static Part endPart(Context context, long id) {
        return SignedPart.part(context, PartType.TUNNEL_END, new Encoder().i64(id));
    }

    /** The HPKE info that binds the tunnel's secret to its two ends. */
    static Octets keyInfo(NodeId client, NodeId gateway) {
        return Octets.utf8("cerebro tunnel " + client + " " + gateway);
    }

    void start(SecretKey secret, long theirToken, Octets greeting) {
        sendKey = secret.derive(atGateway ? DOWN : UP);
        receiveKey = secret.derive(atGateway ? UP : DOWN);
        out.authenticateWith(secret.derive((atGateway ? DOWN : UP) + SEGMENTS));
        in.authenticateWith(secret.derive((atGateway ? UP : DOWN) + SEGMENTS));
        out.add(peer.key(), theirToken, greeting);
    }

    boolean isGreeted() {
        return greeted;
    }

    /** It has no circuit, and all that it sent has been acknowledged. */
    boolean isDrained() {
        return tunnel.size() == 0 && out.retainedBytes() == 0;
    }

    /** Ends the tunnel and sends TUNNEL_END. */
    void close() {
        if (!ended) {
            env.forwarding().send(peer.shortId(), endPart(context, id));
            if (!isDrained()) {
                env.repeater().add(peer.shortId(), id);
            }
            end();
        }
    }

    void end() {
        if (!ended) {
            ended = true;
            checkTimer.cancel();
            readTimer.cancel();
            env.streams().close(in);
            env.streams().close(out);
            owner.ending(this);
            tunnel.end();
        }
    }

    @Override
    public void send(Octets message) {
        if (!ended) {
            out.write(requireNonNull(sendKey).seal(SecretKey.nonce(sendNonce++), Octets.EMPTY, message), true);
            lastRetainedBytes = out.retainedBytes();
        }
    }

    @Override
    public boolean hasRoom() {
        long retainedBytes = out.retainedBytes();
        boolean hasRoom = out.backlogBytes() < TunnelMessage.MAX_DATA_BYTES
                && (retainedBytes < Limits.TUNNEL_BYTES
                        || retainedBytes < env.streams().freeBytes() - ACTIVITIES_RESERVE_BYTES);
        if (hasRoom) {
            allowedBytes = Math.max(Limits.TUNNEL_BYTES, retainedBytes);
        }
        return hasRoom;
    }

    @Override
    public void progressed() {
        if (out.retainedBytes() < lastRetainedBytes) {
            healthyAtMicros = context.now();
        }
        lastRetainedBytes = out.retainedBytes();
        allowedBytes = Math.max(Limits.TUNNEL_BYTES, Math.min(allowedBytes, lastRetainedBytes));
        tunnel.wake();
    }

    @Override
    public void receiverTimedOut(ShortId receiver) {
        close();
    }

    private void readMessages() {
        try {
            Octets greeting = in.greeting();
            if (!greeted && greeting != null) {
                greeted = true;
                healthyAtMicros = context.now();
                owner.greeted(this, new Decoder(greeting));
            }
            while (!ended && in.peek(true) != null) {
                Octets item = requireNonNull(in.peek(true));
                in.take();
                tunnel.onMessage(requireNonNull(receiveKey).open(SecretKey.nonce(receiveNonce++), Octets.EMPTY, item));
                Malformed.unless(
                        out.retainedBytes() < allowedBytes + Limits.TUNNEL_BYTES, "too many unacknowledged replies");
            }
        } catch (Malformed e) {
            context.count(Counter.DROPPED_MALFORMED);
            close();
        }
    }

    private void checkLiveness() {
        boolean present = env.linkState().lsdb().reachable(peer.shortId()) != null;
        if (present && greeted && out.retainedBytes() == 0) {
            healthyAtMicros = context.now();
        }
        checkTimer.after(CHECK_INTERVAL_MICROS);
        if (context.since(healthyAtMicros) >= DEAD_TIMEOUT_MICROS) {
            context.count(Counter.TUNNELS_LOST);
            close();
        } else {
            owner.check(this, !present || context.since(healthyAtMicros) >= SUSPECT_TIMEOUT_MICROS);
        }
    }
}

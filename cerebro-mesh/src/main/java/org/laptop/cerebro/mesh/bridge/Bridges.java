package org.laptop.cerebro.mesh.bridge;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.seal.DatagramCipher;
import org.laptop.cerebro.mesh.seal.NonceSequence;
import org.laptop.cerebro.mesh.seal.ReplayFilter;
import org.laptop.cerebro.mesh.seal.ReplayWindow;

/** This node's links to other meshes. A link is identified by its two nonce sequences, so its addresses may change. */
public final class Bridges {
    /** No network interface has a slash in its name, so these names cannot clash with one. */
    static final String PREFIX = "bridge/";

    /** The medium of the socket on which this node accepts links. */
    public static final String LISTENING = PREFIX + "listening";

    /** The medium of the socket from which this node dials. */
    public static final String DIALING = PREFIX + "dialing";

    /** The high nibble marks a bridge, and the low nibble is the version. */
    private static final int MARKER = 0xB1;

    /** Longer than the beacon interval, so a healthy link needs no keepalives. */
    private static final long KEEPALIVE_DELAY_MICROS = 5 * Micros.SECOND;

    private static final long PING_INTERVAL_MICROS = 400 * Micros.MILLISECOND;
    private static final long SLOW_PING_INTERVAL_MICROS = 2500 * Micros.MILLISECOND;

    /** A listener that restarted ignores an old link's packets as possible replays, so silence needs a new HELLO. */
    private static final long REDIAL_DELAY_MICROS = 7 * Micros.SECOND;

    private static final long DEAD_TIMEOUT_MICROS = 30 * Micros.SECOND;

    private final DatagramCipher cipher;
    private final Scheduler clock;
    private final RandomGenerator random;
    private final Mesh mesh;
    private final Consumer<Outgoing> sockets;
    private final Consumer<Counter> count;
    private final List<BridgeDialer> dialers = new ArrayList<>();
    private final Map<Octets, BridgeSession> bySequence = new LinkedHashMap<>();
    private final Map<String, BridgeSession> byMedium = new HashMap<>();

    /** Outlives the links, so that a replayed HELLO gets no answer after its link has closed. */
    private final ReplayFilter helloReplays = new ReplayFilter();

    private boolean stopped;

    /** Each link becomes a medium of {@code mesh}. {@code sockets} sends on {@link #LISTENING} or {@link #DIALING}. */
    public Bridges(
            SecretKey key,
            Scheduler clock,
            RandomGenerator random,
            Mesh mesh,
            Consumer<Outgoing> sockets,
            Consumer<Counter> count) {
        this.cipher = new DatagramCipher(MARKER, key.derive("cerebro bridge"), random);
        this.clock = clock;
        this.random = random;
        this.mesh = mesh;
        this.sockets = sockets;
        this.count = count;
    }

    /** Whether the medium is a link, or one of the two sockets. */
    public static boolean owns(String medium) {
        return medium.startsWith(PREFIX);
    }

    public BridgeDialer dial(BridgeDialer.Listener peer) {
        BridgeDialer dialer = new BridgeDialer(this, clock, peer);
        dialers.add(dialer);
        dialer.start();
        return dialer;
    }

    /** How many links are up. */
    public int links() {
        return byMedium.size();
    }

    /** Broadcast and unicast are the same on a link with one neighbour. */
    public void transmit(Outgoing datagram) {
        BridgeSession session = byMedium.get(datagram.medium());
        if (session != null) {
            send(session, BridgePacket.FRAME, datagram.frame());
        }
    }

    public void receive(Incoming datagram) {
        InetSocketAddress from = datagram.replyTo();
        if (stopped || from == null) {
            return;
        }
        DatagramCipher.Decrypted decrypted = cipher.decrypt(datagram.frame());
        if (decrypted == null) {
            count.accept(Counter.BRIDGE_DROPPED_WRONG_KEY);
            return;
        }
        BridgePacket packet;
        try {
            packet = BridgePacket.read(decrypted.content());
        } catch (Malformed e) {
            count.accept(Counter.DROPPED_MALFORMED);
            return;
        }
        if (packet.kind() != BridgePacket.HELLO) {
            onPacket(decrypted, packet, from);
        } else if (datagram.medium().equals(LISTENING)) {
            onHello(decrypted, from);
        }
    }

    /** Sends BYE on each link, so that the ends that dialled start again at once. */
    public void stop() {
        stopped = true;
        List.copyOf(byMedium.values()).forEach(this::close);
        dialers.forEach(BridgeDialer::stop);
    }

    BridgeSession open(@Nullable BridgeDialer dialer, InetSocketAddress address) {
        BridgeSession session = new BridgeSession(new NonceSequence(random), dialer, address, clock, this::onTimer);
        bySequence.put(session.nonces.id(), session);
        return session;
    }

    void send(BridgeSession session, int kind, Octets frame) {
        Octets packet = new BridgePacket(kind, session.peerSequenceId, frame).encode();
        sockets.accept(new Outgoing.Unicast(session.socket(), session.address, cipher.encrypt(session.nonces, packet)));
    }

    void close(BridgeSession session) {
        if (session.up) {
            send(session, BridgePacket.BYE, Octets.EMPTY);
        }
        forget(session);
    }

    private void forget(BridgeSession session) {
        session.timer.cancel();
        bySequence.remove(session.nonces.id());
        // The mesh reports its stop from within a round, and may not be called back.
        if (byMedium.remove(session.medium) != null && !stopped) {
            mesh.detach(session.medium);
        }
        if (session.dialer != null) {
            session.dialer.closed(session);
        }
    }

    private void onHello(DatagramCipher.Decrypted hello, InetSocketAddress from) {
        if (!helloReplays.isFresh(LISTENING, hello)) {
            count.accept(Counter.BRIDGE_DROPPED_REPLAYED);
            return;
        }
        BridgeSession own = bySequence.get(hello.sequenceId());
        if (own != null && own.dialer != null) {
            own.dialer.listener.isSelf();
            return;
        }
        BridgeSession session = bySequence.values().stream()
                .filter(known -> known.peerSequenceId.equals(hello.sequenceId()))
                .findAny()
                .orElseGet(() -> makeRoom() ? open(null, from) : null);
        if (session == null) {
            count.accept(Counter.BRIDGE_DROPPED_LINK_LIMIT);
        } else if (!session.up) {
            session.peerSequenceId = hello.sequenceId();
            session.address = from;
            session.heardAtMicros = clock.now();
            session.timer.after(DEAD_TIMEOUT_MICROS);
            send(session, BridgePacket.PING, Octets.EMPTY);
        }
    }

    /** At the limit, the oldest half-open inbound link is evicted for a new one. */
    private boolean makeRoom() {
        List<BridgeSession> inbound =
                bySequence.values().stream().filter(each -> each.dialer == null).toList();
        if (inbound.size() < Limits.BRIDGE_CALLERS) {
            return true;
        }
        Optional<BridgeSession> halfOpen =
                inbound.stream().filter(each -> !each.up).findFirst();
        halfOpen.ifPresent(this::forget);
        return halfOpen.isPresent();
    }

    private void onPacket(DatagramCipher.Decrypted decrypted, BridgePacket packet, InetSocketAddress from) {
        BridgeSession session = bySequence.get(packet.to());
        ReplayWindow.Verdict verdict = session == null ? ReplayWindow.Verdict.REPLAYED : session.admit(decrypted);
        if (session == null || verdict == ReplayWindow.Verdict.REPLAYED) {
            count.accept(Counter.BRIDGE_DROPPED_REPLAYED);
            return;
        }
        if (packet.kind() == BridgePacket.BYE && session.up) {
            forget(session);
            return;
        }
        session.peerSequenceId = decrypted.sequenceId();
        session.heardAtMicros = clock.now();
        if (verdict == ReplayWindow.Verdict.NEWEST && !from.equals(session.address)) {
            session.address = from;
            if (session.up) {
                count.accept(Counter.BRIDGE_ADDRESS_CHANGES);
            }
        }
        if (!session.up) {
            bringUp(session);
        }
        if (session.dialer != null) {
            session.dialer.heard(session);
        }
        if (packet.kind() == BridgePacket.PING) {
            send(session, BridgePacket.PONG, Octets.EMPTY);
        } else if (packet.kind() == BridgePacket.FRAME) {
            mesh.receive(new Incoming(session.medium, session.alias, packet.frame()));
        }
    }

    private void bringUp(BridgeSession session) {
        session.up = true;
        session.timer.after(KEEPALIVE_DELAY_MICROS);
        byMedium.put(session.medium, session);
        // The real address family does not matter to the protocol.
        Set<Family> one = Set.of(Family.IPV4);
        mesh.attach(new Medium(session.medium, Medium.Kind.BRIDGE, Family.IPV4, one, one, OptionalInt.empty()));
    }

    private void onTimer(BridgeSession session) {
        long silenceMicros = clock.since(session.heardAtMicros);
        if (silenceMicros >= DEAD_TIMEOUT_MICROS || session.nonces.isExhausted()) {
            close(session);
        } else if (silenceMicros < KEEPALIVE_DELAY_MICROS || session.dialer == null) {
            session.timer.after(KEEPALIVE_DELAY_MICROS - silenceMicros % KEEPALIVE_DELAY_MICROS);
        } else {
            // The PING also creates a new mapping in a NAT whose old one has expired.
            send(session, BridgePacket.PING, Octets.EMPTY);
            boolean redial = silenceMicros >= REDIAL_DELAY_MICROS;
            session.timer.after(redial ? SLOW_PING_INTERVAL_MICROS : PING_INTERVAL_MICROS);
            if (redial) {
                session.dialer.start();
            }
        }
    }
}

package org.laptop.cerebro.mesh.seal;

import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Counter;

/** Encrypts and decrypts every frame of a closed mesh. In an open mesh it only drops the frames of closed ones. */
public final class ClosedMeshFilter {
    /** The high nibble marks a closed mesh, and the low nibble is the version. */
    private static final int CLOSED = 0xE1;

    private static final int OPEN = 0xC1;

    /** Broadcasts have their own nonces: an access point delays them, and they would fall behind the replay window. */
    private record Path(String medium, boolean broadcast) {}

    private final @Nullable DatagramCipher cipher;
    private final RandomGenerator random;
    private final Consumer<Counter> count;
    private final Map<Path, NonceSequence> sending = BoundedMaps.lru(Limits.OWN_NONCE_SEQUENCES);
    private final ReplayFilter replayFilter = new ReplayFilter();

    public ClosedMeshFilter(@Nullable SecretKey meshKey, RandomGenerator random, Consumer<Counter> count) {
        this.cipher =
                meshKey == null ? null : new DatagramCipher(CLOSED, meshKey.derive("cerebro closed mesh"), random);
        this.random = random;
        this.count = count;
    }

    public Outgoing outbound(Outgoing datagram) {
        if (cipher == null) {
            return datagram;
        }
        Octets encrypted = cipher.encrypt(sequenceFor(datagram), datagram.frame());
        return datagram instanceof Outgoing.Unicast unicast
                ? new Outgoing.Unicast(unicast.medium(), unicast.to(), encrypted, datagram.highPriority())
                : new Outgoing.Broadcast(
                        datagram.medium(),
                        ((Outgoing.Broadcast) datagram).family(),
                        encrypted,
                        datagram.highPriority());
    }

    /** Returns null for a datagram that is dropped. */
    public @Nullable Incoming inbound(Incoming datagram) {
        int first = datagram.frame().size() == 0 ? 0 : datagram.frame().array()[0] & 0xFF;
        if (cipher == null) {
            return isKind(first, CLOSED) ? drop(Counter.DROPPED_WRONG_KEY) : datagram;
        }
        if (first == CLOSED) {
            return isEcho(datagram.frame()) ? null : decrypt(cipher, datagram);
        }
        if (isKind(first, OPEN)) {
            return drop(Counter.DROPPED_WRONG_KEY);
        }
        return drop(isKind(first, CLOSED) ? Counter.DROPPED_OTHER_VERSION : Counter.DROPPED_FOREIGN_FRAME);
    }

    private @Nullable Incoming decrypt(DatagramCipher with, Incoming datagram) {
        DatagramCipher.Decrypted decrypted = with.decrypt(datagram.frame());
        if (decrypted == null) {
            return drop(Counter.DROPPED_WRONG_KEY);
        }
        return replayFilter.isFresh(datagram.medium(), decrypted)
                ? new Incoming(datagram.medium(), datagram.family(), datagram.replyTo(), decrypted.content())
                : drop(Counter.DROPPED_REPLAYED_FRAME);
    }

    /** A host hears its own broadcasts, which are not worth decrypting. */
    private boolean isEcho(Octets datagram) {
        Octets claimed = DatagramCipher.sequenceIdOf(datagram);
        return sending.values().stream().anyMatch(sequence -> sequence.id().equals(claimed));
    }

    private NonceSequence sequenceFor(Outgoing datagram) {
        Path path = new Path(datagram.medium(), datagram instanceof Outgoing.Broadcast);
        return sending.compute(path, (same, old) -> old == null || old.isExhausted() ? new NonceSequence(random) : old);
    }

    private @Nullable Incoming drop(Counter reason) {
        count.accept(reason);
        return null;
    }

    private static boolean isKind(int firstByte, int marker) {
        return firstByte >> 4 == marker >> 4;
    }
}

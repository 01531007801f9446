package org.laptop.cerebro.mesh.activity;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Limits;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.runtime.Recent;
import org.laptop.cerebro.mesh.stream.InStream;
import org.laptop.cerebro.mesh.wire.Decoder;
import org.laptop.cerebro.mesh.wire.Malformed;
import org.laptop.cerebro.mesh.wire.Octets;

/** Another member, and what it sends to this one. Its messages wait until it has been announced. */
final class Peer {
    private static final class Inbound {
        final InStream stream;
        long taken;

        @Nullable
        SecretKey key;

        long opened;

        Inbound(InStream stream) {
            this.stream = stream;
        }
    }

    Seat seat;
    final long metAt;
    boolean announced;

    private final Seat self;
    private final Services services;
    private final Inbound common;
    private final Inbound direct;

    /** The sessions that get its stream from the point that has been read. Null until it has greeted. */
    private @Nullable Set<Long> audience;

    private Set<Long> admittedEarlier = Set.of();
    private boolean hasMessageWaiting;

    Peer(Services services, Seat self, Seat seat, PublicKey key, Consumer<Peer> onReadable) {
        this.services = services;
        this.self = self;
        this.seat = seat;
        this.metAt = services.context().now();
        Runnable readable = () -> onReadable.accept(this);
        this.common = new Inbound(services.streams().expect(key, seat.session(), self.session(), readable));
        this.direct =
                new Inbound(services.streams().expect(key, Item.directStream(seat, self), self.session(), readable));
    }

    boolean hasGreeted() {
        return audience != null;
    }

    Set<Long> audience() {
        return audience == null ? Set.of() : audience;
    }

    /** The sessions that it saw join before this one. */
    Set<Long> admittedEarlier() {
        return admittedEarlier;
    }

    boolean hasMessageWaiting() {
        return hasMessageWaiting;
    }

    void inquire() {
        common.stream.inquire();
    }

    void close() {
        services.streams().close(common.stream);
        services.streams().close(direct.stream);
    }

    /** Reads as far as it may. Throws {@link Malformed}, after which the streams are of no more use. */
    void read(Consumer<Octets> deliver) {
        Octets greeting = common.stream.greeting();
        if (audience == null && greeting != null) {
            Decoder in = new Decoder(greeting);
            common.taken = in.varint();
            List<Long> sessions = in.list(Limits.MEMBERS, Decoder::i64);
            // Only recent joiners are ever looked up.
            audience = Recent.set(2 * Limits.MEMBERS);
            audience.addAll(sessions);
            admittedEarlier = Set.copyOf(audience);
        }
        hasMessageWaiting = false;
        boolean moved = audience != null;
        while (moved) {
            moved = step(common, direct, deliver) || step(direct, common, deliver);
        }
    }

    private boolean step(Inbound lane, Inbound other, Consumer<Octets> deliver) {
        Octets item = lane.stream.peek();
        if (item == null) {
            return false;
        }
        Decoder in = new Decoder(item);
        int kind = in.u8();
        if (!announced && (kind == Item.PLAIN || kind == Item.SEALED)) {
            hasMessageWaiting = true;
            return false;
        }
        if (kind == Item.FENCE && in.i64() == self.session() && in.varint() > other.taken) {
            return false;
        }
        lane.stream.take();
        lane.taken++;
        switch (kind) {
            case Item.PLAIN -> deliver.accept(checked(in.rest()));
            case Item.SEALED -> deliver.accept(checked(open(lane, in.rest())));
            case Item.KEY -> rekey(lane, in);
            case Item.ADMITTED -> admitted(in.i64());
            default -> {}
        }
        return true;
    }

    private static Octets checked(Octets message) {
        Malformed.unless(message.size() <= Limits.MESSAGE_BYTES, "a message is too large");
        return message;
    }

    private static Octets open(Inbound lane, Octets sealed) {
        if (lane.key == null) {
            throw new Malformed("a message came before its key");
        }
        return lane.key.open(SecretKey.nonce(lane.opened++), Octets.EMPTY, sealed);
    }

    private void rekey(Inbound lane, Decoder in) {
        lane.key = in.list(Limits.MEMBERS, each -> Map.entry(each.i64(), each.sized(Limits.KEY_BYTES))).stream()
                .filter(wrapped -> wrapped.getKey() == self.session())
                .findFirst()
                .map(wrapped -> new SecretKey(services.box().open(Item.keyInfo(seat, self), wrapped.getValue())))
                .orElse(null);
        lane.opened = 0;
    }

    private void admitted(long session) {
        requireNonNull(audience).add(session);
    }
}

package org.laptop.cerebro.mesh.neighbour;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;

/** Sends packet trains, one at a time, and reports on those of neighbours. Both parts also tell their sender's speed. */
final class TrainExchange {
    /** A longer gap is reported as this. */
    private static final int MAX_GAP_MICROS = (int) Micros.SECOND;

    private static final int MAX_NANOS_PER_BYTE = 1_000_000;
    private static final Octets PADDING = Octets.wrap(new byte[PacketTrain.PADDING_BYTES]);

    private record Awaited(int token, NeighbourLink reporter, Consumer<List<Long>> onGaps) {}

    private final Context context;
    private final NeighbourTable neighbours;
    private final FramePacker packer;
    private final BiConsumer<NeighbourLink, AirTime> onIncomingSpeed;
    private @Nullable Awaited awaited;

    TrainExchange(
            Context context,
            NeighbourTable neighbours,
            LinkLayer linkLayer,
            BiConsumer<NeighbourLink, AirTime> onIncomingSpeed) {
        this.context = context;
        this.neighbours = neighbours;
        this.packer = linkLayer.packer();
        this.onIncomingSpeed = onIncomingSpeed;
        linkLayer.dispatcher().on(PartType.TRAIN, this::onFrame);
        linkLayer.dispatcher().on(PartType.TRAIN_REPORT, this::onReport);
    }

    /** {@code onGaps} gets the report, unless that is lost or comes after the next train or {@link #abandon}. */
    void send(NeighbourLink reporter, boolean broadcast, Consumer<List<Long>> onGaps) {
        int token = context.random().nextInt();
        awaited = new Awaited(token, reporter, onGaps);
        context.count(Counter.TRAINS_SENT);
        for (int index = 0; index < PacketTrain.FRAMES; index++) {
            Encoder body = writeSpeed(reporter, reporter.neighbour.shortId.write(new Encoder()))
                    .i32(token)
                    .u8(index)
                    .raw(PacketTrain.isFull(index) ? PADDING : Octets.EMPTY);
            packer.sendAlone(reporter.source.medium(), broadcast ? null : reporter.source, PartType.TRAIN.part(body));
        }
    }

    void abandon() {
        awaited = null;
    }

    /** Tells a neighbour of a new estimate, in a report on no train. It goes twice, as nothing acknowledges it. */
    void tellSpeed(NeighbourLink link) {
        packer.send(link.contact(), PartType.TRAIN_REPORT.part(report(link, 0, List.of())));
        packer.sendDuplicate(link.contact(), PartType.TRAIN_REPORT.part(report(link, 0, List.of())));
    }

    private void onFrame(Contact from, Decoder in) {
        ShortId reporter = ShortId.read(in);
        AirTime speed = readSpeed(in);
        int token = in.i32();
        int index = in.u8();
        Malformed.unless(index < PacketTrain.FRAMES, "a train has too many frames");
        NeighbourLink link = neighbours.find(from.shortId(), from.medium());
        if (link == null || !link.isTwoWay() || !reporter.equals(context.self())) {
            return;
        }
        PacketTrain train =
                link.arriving == null || link.arriving.token != token ? new PacketTrain(token) : link.arriving;
        train.arrived(index, context.now());
        link.arriving = train;
        if (index == PacketTrain.FRAMES - 1) {
            link.arriving = null;
            packer.send(link.contact(), PartType.TRAIN_REPORT.part(report(link, token, train.gaps())));
            onIncomingSpeed.accept(link, speed);
        }
    }

    private void onReport(Contact from, Decoder in) {
        AirTime speed = readSpeed(in);
        int token = in.i32();
        List<Long> gaps = in.list(PacketTrain.FRAMES - 1, gap -> gap.varint(MAX_GAP_MICROS + 1) - 1L);
        NeighbourLink link = neighbours.find(from.shortId(), from.medium());
        if (link == null || !link.isTwoWay()) {
            return;
        }
        onIncomingSpeed.accept(link, speed);
        Awaited train = awaited;
        if (train != null && train.token == token && train.reporter == link) {
            awaited = null;
            train.onGaps.accept(gaps);
        }
    }

    private static Encoder report(NeighbourLink link, int token, List<Long> gaps) {
        return writeSpeed(link, new Encoder())
                .i32(token)
                .list(gaps, (gap, out) -> out.varint(Math.min(MAX_GAP_MICROS, gap) + 1));
    }

    private static Encoder writeSpeed(NeighbourLink link, Encoder out) {
        long nanosPerByte = Math.round(link.speed.outgoing.airTime().microsPerByte() * 1000);
        return out.varint(Math.min(MAX_NANOS_PER_BYTE, nanosPerByte));
    }

    private static AirTime readSpeed(Decoder in) {
        return AirTime.FAST_UNICAST.at(in.varint(MAX_NANOS_PER_BYTE) / 1000.0);
    }
}

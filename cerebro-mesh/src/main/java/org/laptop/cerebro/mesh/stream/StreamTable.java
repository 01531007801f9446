package org.laptop.cerebro.mesh.stream;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.PartDispatcher;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.TokenBucket;

/** This node's open streams. It demultiplexes incoming parts to them. */
public final class StreamTable {
    record Name(ShortId origin, long id) {}

    record Resources(Context context, Forwarding forwarding, MemoryQuota quota, ReassemblyMemory memory) {}

    private final Resources resources;
    private final SharedWindow window = new SharedWindow();
    private final TokenBucket interactiveBudget;
    private final Map<Long, SendStream> outgoing = new LinkedHashMap<>();
    private final Map<Name, ReceiveStream> incoming = new HashMap<>();

    public StreamTable(Context context, Forwarding forwarding, PartDispatcher dispatcher) {
        MemoryQuota quota = new MemoryQuota(Limits.ALL_STREAMS_BYTES - Limits.INCOMING_ITEMS_BYTES);
        this.resources = new Resources(context, forwarding, quota, new ReassemblyMemory());
        this.interactiveBudget =
                new TokenBucket(context.clock(), Limits.INTERACTIVE_BYTES_PER_SECOND, Limits.INTERACTIVE_BURST_BYTES);
        dispatcher.onRoutable(PartType.OPEN, body -> {
            SignedPart signed = new SignedPart(PartType.OPEN, body);
            Decoder in = signed.fields();
            find(signed.origin(), in).ifPresent(stream -> stream.onOpen(signed, in.i64(), in.varint(), in.rest()));
        });
        dispatcher.onRoutable(PartType.SEGMENT, body -> {
            SignedPart signed = new SignedPart(PartType.SEGMENT, body);
            Decoder in = signed.fields();
            find(signed.origin(), in).ifPresent(stream -> stream.onSegment(signed, in.varint(), in.rest()));
        });
        dispatcher.onRoutable(
                PartType.POLL, in -> find(ShortId.read(in), in).ifPresent(to -> to.onPoll(StreamPoll.read(in))));
        dispatcher.onRoutable(PartType.STATUS, body -> {
            SignedPart signed = new SignedPart(PartType.STATUS, body);
            Decoder in = signed.fields();
            SendStream stream = outgoing.get(in.i64());
            if (stream != null) {
                stream.onAck(signed, in.i64(), SelectiveAck.read(in));
            }
        });
    }

    public SendStream create(long id, SendStream.Listener listener) {
        TrafficMarker marker = new TrafficMarker(resources.context.clock(), interactiveBudget);
        SendStream stream = new SendStream(resources.context, resources.forwarding, window, marker, id, listener);
        outgoing.put(id, stream);
        return stream;
    }

    /** Passive open: accepts the stream with this ID if {@code origin} opens it to this token. */
    public ReceiveStream expect(PublicKey origin, long id, long token, Runnable onReadable) {
        ReceiveStream stream = new ReceiveStream(resources, origin, id, token, onReadable);
        incoming.put(stream.name, stream);
        return stream;
    }

    public void close(SendStream stream) {
        outgoing.remove(stream.id, stream);
        stream.close();
    }

    public void close(ReceiveStream stream) {
        incoming.remove(stream.name, stream);
        stream.close();
    }

    /** The bytes that all outgoing streams together may still buffer. Negative if they are over the limit. */
    public long freeBytes() {
        long used =
                outgoing.values().stream().mapToLong(SendStream::retainedBytes).sum();
        return Limits.ALL_STREAMS_BYTES - used;
    }

    public void rerouted() {
        outgoing.values().forEach(SendStream::rerouted);
    }

    /** Heartbeats to piggyback on a beacon. In frames of their own they would cost too much airtime. */
    public List<Part> heartbeatsForBeacon() {
        return outgoing.values().stream()
                .flatMap(stream -> stream.heartbeatForBeacon().stream())
                .toList();
    }

    private Optional<ReceiveStream> find(ShortId origin, Decoder in) {
        return Optional.ofNullable(incoming.get(new Name(origin, in.i64())));
    }
}

package org.laptop.cerebro.mesh.stream;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.runtime.Context;

/** A stream's unacknowledged bytes. They are segmented as late as possible, so that small items share segments. */
final class SendBuffer {
    /** Leaves room in a frame for the signature and for an envelope with a few destinations. */
    static final int SEGMENT_BYTES = 1000;

    /** The estimated heap cost of a queued item beyond its bytes. A segment, with its signed part, costs more. */
    private static final int ITEM_OVERHEAD_BYTES = 64;

    private static final int SEGMENT_OVERHEAD_BYTES = 192;

    private static final class Segment {
        final int size;
        Octets payload;

        @Nullable
        Part signed;

        Segment(Octets payload) {
            this.payload = payload;
            this.size = payload.size();
        }
    }

    final long stream;
    private final Context context;
    private final Deque<Octets> unsegmented = new ArrayDeque<>();
    private final Map<Long, Segment> segments = new HashMap<>();
    private int headOffset;
    private long first;
    private long end;
    private long unsegmentedBytes;
    private long segmentBytes;
    private long writtenOffset;
    private long segmentedOffset;
    private long mustDeliverOffset;
    private long mustDeliverEnd;

    SendBuffer(Context context, long stream) {
        this.context = context;
        this.stream = stream;
    }

    void append(Octets item, boolean mustDeliver) {
        Octets framed = new Encoder().sized(item).done();
        unsegmented.add(framed);
        unsegmentedBytes += framed.size() + ITEM_OVERHEAD_BYTES;
        writtenOffset += framed.size();
        mustDeliverOffset = mustDeliver ? writtenOffset : mustDeliverOffset;
    }

    void markMustDeliver() {
        if (mustDeliverOffset < writtenOffset) {
            mustDeliverOffset = writtenOffset;
            mustDeliverEnd = end;
        }
    }

    long end() {
        return end;
    }

    boolean has(long sequence) {
        return sequence < end || !unsegmented.isEmpty();
    }

    /** Segments all that is queued, so that the next item starts a segment. Returns that segment's number. */
    long segmentAll() {
        while (!unsegmented.isEmpty()) {
            segmentNext();
        }
        return end;
    }

    /** Whether a receiver with this cumulative ACK has every item that must be delivered. */
    boolean isDeliveredAt(long cumulativeAck) {
        return segmentedOffset >= mustDeliverOffset && cumulativeAck >= mustDeliverEnd;
    }

    long bytes() {
        return unsegmentedBytes + segmentBytes;
    }

    /** Roughly how many bytes remain to be sent from this segment on. */
    long bytesFrom(long sequence) {
        return unsegmentedBytes + (end - sequence) * SEGMENT_BYTES;
    }

    Part part(long sequence, @Nullable SegmentMac mac) {
        if (sequence == end) {
            segmentNext();
        }
        Segment segment = requireNonNull(segments.get(sequence));
        if (segment.signed == null) {
            Encoder fields = new Encoder().i64(stream).varint(sequence).raw(segment.payload);
            segment.signed = SignedPart.part(context, PartType.SEGMENT, fields, mac);
            segment.payload = Octets.EMPTY;
        }
        return segment.signed;
    }

    void discardBefore(long sequence) {
        while (first < sequence) {
            segmentBytes -= requireNonNull(segments.remove(first++)).size + SEGMENT_OVERHEAD_BYTES;
        }
    }

    private void segmentNext() {
        Encoder payload = new Encoder();
        while (!unsegmented.isEmpty() && payload.size() < SEGMENT_BYTES) {
            Octets head = unsegmented.element();
            int length = Math.min(head.size() - headOffset, SEGMENT_BYTES - payload.size());
            payload.raw(head, headOffset, length);
            headOffset += length;
            if (headOffset == head.size()) {
                unsegmented.remove();
                unsegmentedBytes -= ITEM_OVERHEAD_BYTES;
                headOffset = 0;
            }
        }
        mustDeliverEnd = segmentedOffset < mustDeliverOffset ? end + 1 : mustDeliverEnd;
        segmentedOffset += payload.size();
        unsegmentedBytes -= payload.size();
        segmentBytes += payload.size() + SEGMENT_OVERHEAD_BYTES;
        segments.put(end++, new Segment(payload.done()));
    }
}

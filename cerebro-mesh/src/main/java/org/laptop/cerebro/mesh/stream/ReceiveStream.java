package org.laptop.cerebro.mesh.stream;

import java.util.BitSet;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * The receiving end of a stream. It acknowledges a segment only once its owner has taken every item that ends there. So
 * a slow owner slows the sender, and an ACK means that the item was delivered, not merely received.
 */
public final class ReceiveStream {
    /** An unsolicited ACK is sent after this many segments: half of the sender's initial window. */
    static final int SEGMENTS_PER_ACK = 16;

    /** The delay of a NACK (an ACK that shows a gap): a reordered segment can arrive, and losses share one NACK. */
    private static final long REORDER_DELAY_MICROS = 3 * Micros.MILLISECOND;

    /** With more than so many segments outstanding, a regular ACK will come soon, so a NACK waits longer. Tuned. */
    private static final int STEADY_FLOW_SEGMENTS = 2;

    private static final long STEADY_NACK_DELAY_MICROS = 50 * Micros.MILLISECOND;
    private static final long NACK_INTERVAL_MICROS = 150 * Micros.MILLISECOND;
    private static final int MAX_NACK_REPEATS = 16;

    /** An owner that works through a backlog frees window without any arrival, so an ACK also follows this many. */
    private static final int SEGMENTS_PER_WINDOW_UPDATE = Limits.STREAM_WINDOW / 4;

    /** The estimated heap cost of a buffered segment beyond its bytes. */
    private static final int SEGMENT_OVERHEAD_BYTES = 112;

    /** Windows beyond the basic one leave this much of the shared memory to the other streams. */
    private static final int RESERVE_BYTES = 2 << 20;

    final StreamTable.Name name;
    private final Context context;
    private final Forwarding forwarding;
    private final PublicKey origin;
    private final long token;
    private final Runnable onReadable;
    private final MemoryQuota quota;
    private final Reassembly reassembly;
    private final NavigableMap<Long, Octets> buffered = new TreeMap<>();
    private final Scheduler.Timer ackTimer;
    private final Scheduler.Timer nackTimer;
    private final Scheduler.Timer memoryFreed;
    private @Nullable SegmentMac mac;
    private @Nullable Octets greeting;
    private @Nullable Octets item;
    private long next;
    private long lastPollNumber;

    /** One past the last segment that the sender is known to have sent. */
    private long head;

    private long nextAtLastAck;
    private int segmentsSinceAck;
    private int nackRepeatsLeft;
    private boolean ackedAsPaused;
    private boolean pollRequested;
    private boolean ackTwice;

    ReceiveStream(StreamTable.Resources resources, PublicKey origin, long id, long token, Runnable onReadable) {
        this.context = resources.context();
        this.forwarding = resources.forwarding();
        this.quota = resources.quota();
        this.origin = origin;
        this.name = new StreamTable.Name(origin.id().shortId(), id);
        this.token = token;
        this.onReadable = onReadable;
        this.memoryFreed = context.clock().timer(onReadable);
        this.reassembly = new Reassembly(resources.memory(), memoryFreed);
        this.ackTimer = context.clock().timer(this::sendAck);
        this.nackTimer = context.clock().timer(this::repeatNack);
    }

    /** The payload of the sender's OPEN, or null until that has come. */
    public @Nullable Octets greeting() {
        return greeting;
    }

    /**
     * The next item if it has come, without taking it. Unless {@code startLarge}, an item larger than a segment is not
     * started, and so takes no shared memory. Throws {@link Malformed}.
     */
    public @Nullable Octets peek(boolean startLarge) {
        while (item == null && greeting != null) {
            item = reassembly.next(startLarge);
            Octets segment = item == null && reassembly.needsSegment() ? buffered.remove(next) : null;
            if (segment == null) {
                break;
            }
            quota.release(costOf(segment));
            reassembly.feed(segment);
            if (++next - nextAtLastAck >= SEGMENTS_PER_WINDOW_UPDATE) {
                ackTimer.within(0);
            }
        }
        if (ackedAsPaused && !isPaused()) {
            ackTimer.within(0);
        }
        return item;
    }

    /** Whether the next item waits for its owner or for memory, and not for the sender. */
    public boolean isPaused() {
        return item != null || reassembly.isWaitingForMemory();
    }

    /** Whether the sender is known to have sent more than the owner has taken. */
    public boolean isBehind() {
        return item != null || reassembly.isInItem() || head > next;
    }

    /** The key that the sender gave to {@link SendStream#authenticateWith}. */
    public void authenticateWith(SecretKey key) {
        mac = new SegmentMac(key);
    }

    public void take() {
        item = null;
    }

    /** Asks the sender for a poll, which reveals whether the last segments were lost. */
    public void requestPoll() {
        pollRequested = true;
        ackTimer.within(0);
    }

    void close() {
        ackTimer.cancel();
        nackTimer.cancel();
        discard(buffered);
        reassembly.discardItem();
        memoryFreed.cancel();
    }

    void onOpen(SignedPart signed, long forToken, long start, Octets offered) {
        if (forToken != token || !signed.isFrom(origin, context)) {
            return;
        }
        ackTimer.within(0);
        if (greeting == null) {
            greeting = offered;
            next = start;
            nextAtLastAck = start;
            discard(buffered.headMap(start));
            discard(buffered.tailMap(start + Limits.STREAM_WINDOW));
            head = bufferedEnd();
            onReadable.run();
        }
    }

    void onSegment(SignedPart signed, long sequence, Octets payload) {
        Malformed.unless(payload.size() > 0 && payload.size() <= Limits.FRAME_BYTES, "a segment has a wrong size");
        if (sequence < next || buffered.containsKey(sequence)) {
            context.count(Counter.DROPPED_DUPLICATE);
            return;
        }
        boolean fits = greeting == null ? buffered.size() < SEGMENTS_PER_ACK : fitsWindow(sequence);
        if (!fits || !quota.take(costOf(payload), greeting != null && sequence == next)) {
            context.count(Counter.DROPPED_NO_ROOM);
            return;
        }
        if (!(mac == null ? signed.isFrom(origin, context) : signed.isFrom(mac, context))) {
            quota.release(costOf(payload));
            return;
        }
        buffered.put(sequence, payload);
        boolean skipped = sequence > head;
        // The sender may be blocked on the window that filling the last gap opens.
        boolean filledLastGap = sequence < head && !hasGaps() && buffered.size() > STEADY_FLOW_SEGMENTS;
        head = Math.max(head, sequence + 1);
        if (++segmentsSinceAck >= SEGMENTS_PER_ACK || filledLastGap) {
            ackTimer.within(0);
        } else if (skipped) {
            scheduleNack();
        }
        onReadable.run();
    }

    void onPoll(StreamPoll poll) {
        lastPollNumber = poll.number();
        ackTwice = poll.sendTwice();
        head = Math.max(bufferedEnd(), Math.min(poll.head(), next + Limits.MAX_STREAM_WINDOW));
        if (poll.ackRequested()) {
            ackTimer.within(0);
        } else if (hasGaps()) {
            scheduleNack();
        }
        onReadable.run();
    }

    private void scheduleNack() {
        nackRepeatsLeft = MAX_NACK_REPEATS;
        ackTimer.within(head - next > STEADY_FLOW_SEGMENTS ? STEADY_NACK_DELAY_MICROS : REORDER_DELAY_MICROS);
    }

    /** A segment is not acknowledged while part of it, or an item that ends in it, has not been taken. */
    private long cumulativeAck() {
        return item != null || !reassembly.needsSegment() ? next - 1 : next;
    }

    /** The window to advertise: what it holds, and what shared memory allows. It is no promise, and may shrink. */
    private int window() {
        long spare = isPaused() ? 0 : buffered.size() + spareSegments();
        return (int) Math.max(Limits.STREAM_WINDOW, Math.min(Limits.MAX_STREAM_WINDOW, spare));
    }

    private boolean fitsWindow(long sequence) {
        return sequence - cumulativeAck() < (spareSegments() > 0 ? Limits.MAX_STREAM_WINDOW : Limits.STREAM_WINDOW);
    }

    private long spareSegments() {
        return (quota.free() - RESERVE_BYTES) / (SendBuffer.SEGMENT_BYTES + SEGMENT_OVERHEAD_BYTES);
    }

    private static int costOf(Octets segment) {
        return segment.size() + SEGMENT_OVERHEAD_BYTES;
    }

    private long bufferedEnd() {
        return buffered.isEmpty() ? next : buffered.lastKey() + 1;
    }

    private boolean hasGaps() {
        return head - next > buffered.size();
    }

    /** The retransmission or the NACK was lost. The sender retransmits again only once a later poll is echoed. */
    private void repeatNack() {
        if (hasGaps()) {
            requestPoll();
        }
    }

    private void sendAck() {
        if (greeting == null) {
            return;
        }
        long first = cumulativeAck();
        BitSet bits = new BitSet();
        bits.set(0, first < next);
        buffered.keySet().forEach(sequence -> bits.set((int) (sequence - first)));
        ackedAsPaused = isPaused();
        Encoder fields = new SelectiveAck(lastPollNumber, first, bits, pollRequested, ackedAsPaused, window())
                .write(new Encoder().i64(name.id()).i64(token));
        Part ack = SignedPart.part(context, PartType.STATUS, fields);
        if (ackTwice) {
            forwarding.sendTwice(name.origin(), ack);
        } else {
            forwarding.send(name.origin(), ack);
        }
        nextAtLastAck = next;
        segmentsSinceAck = 0;
        pollRequested = false;
        if (hasGaps() && !ackedAsPaused && nackRepeatsLeft > 0) {
            nackRepeatsLeft--;
            nackTimer.after(NACK_INTERVAL_MICROS);
        }
    }

    private void discard(SortedMap<Long, Octets> segments) {
        segments.values().forEach(segment -> quota.release(costOf(segment)));
        segments.clear();
    }
}

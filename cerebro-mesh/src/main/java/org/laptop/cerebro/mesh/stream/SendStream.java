package org.laptop.cerebro.mesh.stream;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.base.TrafficClass;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * The sending end of a reliable multicast stream. Each receiver has its own position, so a slow one blocks no other,
 * and those at the same position share one transmission.
 *
 * <p>ACKs from many receivers in radio range would cost more airtime than the message (ACK implosion). So these get
 * heartbeats, and answer only with NACKs, as in PGM (RFC 3208). Other receivers are polled for an ACK.
 */
public final class SendStream {
    public interface Listener {
        /** Segments were sent or acknowledged, so there may be room, or nothing left to deliver. */
        void progressed();

        /** A receiver has acknowledged nothing for a minute, and is not paused. The owner must remove it. */
        void receiverTimedOut(ShortId receiver);
    }

    // Where no reason is given, a value was tuned.
    private static final int MAX_RECEIVERS_ALWAYS_POLLED = 4;
    private static final int MIN_RETRANSMISSION_WINDOW = 4;
    private static final long RECEIVER_TIMEOUT_MICROS = Micros.MINUTE;
    private static final int POLLS_BEFORE_TIMEOUT = 24;

    // The RTT is not measured. A poll follows the last segment by this delay, plus allowances for the ACKs' travel.
    private static final long TAIL_PROBE_DELAY_MICROS = 80 * Micros.MILLISECOND;
    private static final long DELAY_PER_HOP_MICROS = 10 * Micros.MILLISECOND;
    private static final long DELAY_PER_RECEIVER_MICROS = 2 * Micros.MILLISECOND;

    // Loss is likelier than a dead receiver, so the first polls do not back off.
    private static final int POLLS_BEFORE_BACKOFF = 8;
    private static final long MAX_POLL_INTERVAL_MICROS = 2 * Micros.SECOND;

    // Heartbeats go first in frames of their own, then in each beacon, and then in exponentially fewer beacons.
    private static final int HEARTBEATS = 2;
    private static final long HEARTBEAT_INTERVAL_MICROS = 240 * Micros.MILLISECOND;
    private static final int PIGGYBACKED_HEARTBEATS = 6;

    /** Receivers that get only heartbeats are polled after this long, so that the buffer can be freed. */
    private static final long MAX_ACK_DELAY_MICROS = 5 * Micros.MINUTE;

    /** After a poll had to be repeated, parts to a receiver several hops away are sent twice for this long. */
    private static final long LOSSY_HOLD_MICROS = 20 * Micros.SECOND;

    /** TCP's persist timer: a paused receiver is polled, in case the ACK that ends its pause is lost. */
    private static final long PERSIST_INTERVAL_MICROS = Micros.SECOND;

    final long id;
    private final Context context;
    private final Forwarding forwarding;
    private final SharedWindow sharedWindow;
    private final TrafficMarker marker;
    private final Listener listener;
    private final SendBuffer buffer;
    private final Map<ShortId, ReceiverState> receivers = new LinkedHashMap<>();
    private final Scheduler.Timer sendTimer;
    private final Scheduler.Timer pollTimer;
    private @Nullable SegmentMac mac;
    private int lastPoll;
    private int heartbeatsLeft;
    private int beaconsSinceData;
    private long nextHeartbeatAtMicros;
    private boolean flushing;

    SendStream(
            Context context,
            Forwarding forwarding,
            SharedWindow sharedWindow,
            TrafficMarker marker,
            long id,
            Listener listener) {
        this.context = context;
        this.forwarding = forwarding;
        this.sharedWindow = sharedWindow;
        this.marker = marker;
        this.id = id;
        this.listener = listener;
        this.buffer = new SendBuffer(context, id);
        this.sendTimer = context.clock().timer(this::sendSegments);
        this.pollTimer = context.clock().timer(this::checkReceivers);
    }

    /** Opens the stream to a receiver. The token is the receiver's own choice, so recorded parts cannot be replayed. */
    public void add(PublicKey key, long token, Octets greeting) {
        long start = buffer.segmentAll();
        Encoder fields = new Encoder().i64(id).i64(token).varint(start).raw(greeting);
        Part open = SignedPart.part(context, PartType.OPEN, fields);
        ReceiverState receiver = new ReceiverState(key, token, start, open, context.now());
        receivers.put(receiver.shortId, receiver);
        forwarding.send(receiver.shortId, open);
        pollTimer.within(TAIL_PROBE_DELAY_MICROS);
    }

    /** Call before the first item, and only with one receiver: anyone who has the key can forge segments. */
    public void authenticateWith(SecretKey key) {
        mac = new SegmentMac(key);
    }

    /** Keeps even small items out of high-priority frames. */
    public void useBulkOnly() {
        marker.useBulkOnly();
    }

    public void remove(ShortId receiver) {
        receivers.remove(receiver);
        sharedWindow.setBusy(this, isBusy());
        trim();
    }

    /** {@link #isDelivered} waits only for the items that are written with {@code mustDeliver}. */
    public void write(Octets item, boolean mustDeliver) {
        if (!receivers.isEmpty()) {
            buffer.append(item, mustDeliver);
            sendTimer.within(0);
        }
    }

    /** Makes {@link #isDelivered} wait for all that has been written so far. */
    public void markMustDeliver() {
        buffer.markMustDeliver();
    }

    /** A receiver is back from an outage, and may have missed every heartbeat. Polls it, and restarts its timeout. */
    public void onReceiverReturned(ShortId shortId) {
        ReceiverState receiver = receivers.get(shortId);
        if (receiver != null && !receiver.isFullyAcked()) {
            receiver.unansweredPolls = 1;
            receiver.progressAtMicros = context.now();
            pollTimer.within(0);
        }
    }

    public long retainedBytes() {
        return buffer.bytes();
    }

    /** The bytes that have yet to be sent to the fastest receiver. */
    public long backlogBytes() {
        return receivers.values().stream()
                .mapToLong(receiver -> buffer.bytesFrom(receiver.nextToSend))
                .min()
                .orElse(0);
    }

    /** From now on, polls every receiver for ACKs. */
    public void flush() {
        flushing = true;
        receivers.values().forEach(receiver -> receiver.polledAtMicros = Micros.LONG_AGO);
        pollTimer.within(0);
    }

    public boolean isDelivered() {
        return receivers.values().stream().allMatch(receiver -> buffer.isDeliveredAt(receiver.cumulativeAck));
    }

    void close() {
        receivers.clear();
        sharedWindow.setBusy(this, false);
        sendTimer.cancel();
        pollTimer.cancel();
    }

    /** A heartbeat to piggyback on this node's beacon, if some receiver may still lack the last segment. */
    Optional<Part> heartbeatForBeacon() {
        if (receivers.values().stream().allMatch(ReceiverState::isFullyAcked) || !marker.isDrained()) {
            return Optional.empty();
        }
        beaconsSinceData++;
        boolean due = beaconsSinceData <= PIGGYBACKED_HEARTBEATS || Backoff.isDue(beaconsSinceData, Integer.MAX_VALUE);
        return due ? Optional.of(poll(head(), false, false).withClass(TrafficClass.INTERACTIVE)) : Optional.empty();
    }

    /** Checks the receivers again: one that no longer hears this node's broadcasts now needs polls. */
    void rerouted() {
        if (pollTimer.isSet()) {
            sharedWindow.setBusy(this, isBusy());
            pollTimer.within(TAIL_PROBE_DELAY_MICROS);
        }
    }

    void onAck(SignedPart signed, long token, SelectiveAck ack) {
        ReceiverState receiver = receivers.get(signed.origin());
        if (receiver == null
                || receiver.token != token
                || ack.cumulativeAck() < receiver.cumulativeAck
                || ack.highestReceived() > buffer.end()
                || !signed.isFrom(receiver.key, context)) {
            return;
        }
        int share = Math.max(MIN_RETRANSMISSION_WINDOW, Limits.STREAM_WINDOW / receivers.size());
        List<Long> retransmissions = receiver.onAck(ack, lastPoll, Math.min(window(), share), context.now());
        retransmissions.forEach(sequence -> sendTo(receiver, marker.markSegment(buffer.part(sequence, mac))));
        context.count(Counter.SEGMENTS_REPAIRED, retransmissions.size());
        if (!retransmissions.isEmpty() || (ack.pollRequested() && !receiver.isFullyAcked())) {
            sendTo(receiver, poll(receiver.nextToSend, flushing || isAlwaysPolled(receiver), isLossy(receiver)));
            receiver.polledAtMicros = context.now();
            // If this receiver missed a heartbeat, others probably did too, so send one more.
            heartbeatsLeft = Math.max(heartbeatsLeft, beaconsSinceData == 0 ? 1 : 0);
        }
        trim();
        sendTimer.within(0);
        pollTimer.within(TAIL_PROBE_DELAY_MICROS);
        listener.progressed();
    }

    private boolean hasUnsent(ReceiverState receiver) {
        return !receiver.paused && buffer.has(receiver.nextToSend);
    }

    private boolean isBusy() {
        return receivers.values().stream()
                .anyMatch(receiver -> hasUnsent(receiver) && forwarding.hopsTo(receiver.shortId) > 0);
    }

    /** A stream with many receivers keeps the full window, since a smaller one needs more ACKs from each of them. */
    private int window() {
        return receivers.size() <= MAX_RECEIVERS_ALWAYS_POLLED ? sharedWindow.segments() : SharedWindow.MAX_SEGMENTS;
    }

    private void sendSegments() {
        int window = window();
        NavigableMap<Long, List<ReceiverState>> byPosition = new TreeMap<>();
        LongFunction<List<ReceiverState>> at = next -> byPosition.computeIfAbsent(next, absent -> new ArrayList<>());
        receivers.values().forEach(receiver -> at.apply(receiver.nextToSend).add(receiver));
        boolean sent = false;
        while (!byPosition.isEmpty()) {
            Map.Entry<Long, List<ReceiverState>> group = requireNonNull(byPosition.pollFirstEntry());
            long sequence = group.getKey();
            if (buffer.has(sequence) && group.getValue().stream().anyMatch(receiver -> receiver.hasWindow(window))) {
                if (!sent) {
                    boolean allAcked = receivers.values().stream().allMatch(ReceiverState::isFullyAcked);
                    marker.classify(buffer.bytesFrom(sequence), !buffer.isDeliveredAt(sequence), allAcked);
                }
                List<ReceiverState> targets = group.getValue().stream()
                        .filter(ReceiverState::canShareSegment)
                        .toList();
                forwarding.send(idsOf(targets), marker.markSegment(buffer.part(sequence, mac)));
                targets.forEach(receiver -> receiver.onSegmentSent(lastPoll, context.now()));
                at.apply(sequence + 1).addAll(targets);
                sent = true;
            }
        }
        sharedWindow.setBusy(this, isBusy());
        if (sent && window <= ReceiveStream.SEGMENTS_PER_ACK) {
            // A window this small fills before a receiver sends an unsolicited ACK.
            requestAcks(receivers.values().stream().filter(this::hasUnsent).toList());
        }
        if (sent) {
            heartbeatsLeft = HEARTBEATS;
            beaconsSinceData = 0;
            nextHeartbeatAtMicros = context.now() + TAIL_PROBE_DELAY_MICROS;
            pollTimer.within(TAIL_PROBE_DELAY_MICROS);
            listener.progressed();
        }
    }

    private void checkReceivers() {
        List<ReceiverState> polled = new ArrayList<>();
        List<ReceiverState> unpolled = new ArrayList<>();
        for (ReceiverState receiver : List.copyOf(receivers.values())) {
            if (receiver.isFullyAcked() && !receiver.paused) {
                continue;
            }
            if (hasTimedOut(receiver)) {
                listener.receiverTimedOut(receiver.shortId);
            } else if (!needsPoll(receiver)) {
                unpolled.add(receiver);
                pollTimer.within(MAX_ACK_DELAY_MICROS - context.since(receiver.progressAtMicros));
            } else if (pollIfDue(receiver)) {
                polled.add(receiver);
            }
        }
        requestAcks(polled);
        if (!unpolled.isEmpty() && heartbeatsLeft > 0) {
            if (context.now() >= nextHeartbeatAtMicros) {
                forwarding.send(idsOf(unpolled), poll(head(), false, false));
                heartbeatsLeft--;
                nextHeartbeatAtMicros = context.now() + HEARTBEAT_INTERVAL_MICROS;
            }
            pollTimer.within(nextHeartbeatAtMicros - context.now());
        }
    }

    private void requestAcks(List<ReceiverState> polled) {
        List<ReceiverState> lossless =
                polled.stream().filter(each -> !isLossy(each)).toList();
        if (!lossless.isEmpty()) {
            forwarding.send(idsOf(lossless), poll(head(), true, false));
        }
        polled.stream().filter(this::isLossy).forEach(each -> sendTo(each, poll(each.nextToSend, true, true)));
    }

    private void sendTo(ReceiverState receiver, Part part) {
        if (isLossy(receiver)) {
            forwarding.sendTwice(receiver.shortId, part);
        } else {
            forwarding.send(receiver.shortId, part);
        }
    }

    private boolean isLossy(ReceiverState receiver) {
        return context.since(receiver.lossyAtMicros) < LOSSY_HOLD_MICROS && forwarding.hopsTo(receiver.shortId) > 1;
    }

    private boolean pollIfDue(ReceiverState receiver) {
        long baseMicros = TAIL_PROBE_DELAY_MICROS
                + sharedWindow.queueingDelayMicros()
                + DELAY_PER_HOP_MICROS * forwarding.hopsTo(receiver.shortId)
                + DELAY_PER_RECEIVER_MICROS * receivers.size();
        Backoff backoff = Backoff.doubling(baseMicros, MAX_POLL_INTERVAL_MICROS);
        long minMicros = receiver.paused ? PERSIST_INTERVAL_MICROS : baseMicros;
        long intervalMicros = Math.max(minMicros, backoff.delay(receiver.unansweredPolls - POLLS_BEFORE_BACKOFF));
        boolean justFlushed = flushing && receiver.polledAtMicros == Micros.LONG_AGO;
        long lastMicros = justFlushed ? Micros.LONG_AGO : Math.max(receiver.polledAtMicros, receiver.progressAtMicros);
        if (context.since(lastMicros) < intervalMicros) {
            pollTimer.within(intervalMicros - context.since(lastMicros));
            return false;
        }
        receiver.polledAtMicros = context.now();
        pollTimer.within(intervalMicros);
        // After 4 unanswered polls, and every 8 from then on, check that the next hop is alive.
        if (++receiver.unansweredPolls % POLLS_BEFORE_BACKOFF == POLLS_BEFORE_BACKOFF / 2) {
            forwarding.probeNextHop(receiver.shortId);
        }
        if (receiver.unansweredPolls > 1) {
            receiver.lossyAtMicros = context.now();
        }
        if (receiver.openPart != null) {
            sendTo(receiver, receiver.openPart);
        }
        return true;
    }

    private boolean needsPoll(ReceiverState receiver) {
        return flushing
                || receiver.openPart != null
                || receiver.unansweredPolls > 0
                || receiver.paused
                || buffer.has(receiver.nextToSend)
                || isAlwaysPolled(receiver)
                || buffer.bytes() >= Limits.STREAM_BYTES
                || context.since(receiver.progressAtMicros) >= MAX_ACK_DELAY_MICROS;
    }

    /** Whether an ACK is worth its airtime: there are few receivers, or this one may miss every heartbeat. */
    private boolean isAlwaysPolled(ReceiverState receiver) {
        return receivers.size() <= MAX_RECEIVERS_ALWAYS_POLLED || !forwarding.hearsBroadcasts(receiver.shortId);
    }

    private boolean hasTimedOut(ReceiverState receiver) {
        return receiver.unansweredPolls > POLLS_BEFORE_TIMEOUT
                && context.since(receiver.progressAtMicros) > RECEIVER_TIMEOUT_MICROS;
    }

    private Part poll(long head, boolean ackRequested, boolean sendTwice) {
        return marker.mark(new StreamPoll(++lastPoll, head, ackRequested, sendTwice).part(context.self(), id));
    }

    private long head() {
        return receivers.values().stream()
                .mapToLong(receiver -> receiver.nextToSend)
                .max()
                .orElse(0);
    }

    private void trim() {
        buffer.discardBefore(receivers.values().stream()
                .mapToLong(receiver -> receiver.cumulativeAck)
                .min()
                .orElseGet(buffer::segmentAll));
    }

    private static List<ShortId> idsOf(List<ReceiverState> receivers) {
        return receivers.stream().map(receiver -> receiver.shortId).toList();
    }
}

package org.laptop.cerebro.mesh.stream;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * The sending end of a reliable multicast stream. Each receiver has its own position, so a slow one blocks no other,
 * and those at the same position share one transmission.
 */
public final class SendStream {
    public interface Listener {
        /** Segments were sent or acknowledged, so there may be room, or nothing left to deliver. */
        void progressed();

        /** A receiver has acknowledged nothing for a minute, and is not paused. The owner must remove it. */
        void receiverTimedOut(ShortId receiver);
    }

    final long id;
    private final Context context;
    private final Forwarding forwarding;
    private final SharedWindow sharedWindow;
    private final TrafficMarker marker;
    private final Listener listener;
    private final SendBuffer buffer;
    private final Map<ShortId, ReceiverState> receivers = new LinkedHashMap<>();
    private final Scheduler.Timer sendTimer;
    private final StreamPoller poller;
    private @Nullable SegmentMac mac;

    /** The first segment that no receiver has been sent. */
    private long firstUnsent;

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
        this.poller = new StreamPoller(context, forwarding, sharedWindow, marker, buffer, new Polled());
    }

    /** Opens the stream to a receiver. The token is the receiver's own choice, so recorded parts cannot be replayed. */
    public void add(PublicKey key, long token, Octets greeting) {
        long start = buffer.segmentAll();
        Encoder fields = new Encoder().i64(id).i64(token).varint(start).raw(greeting);
        Part open = SignedPart.part(context, PartType.OPEN, fields);
        ReceiverState receiver = new ReceiverState(key, token, start, open, context.clock());
        checkRoute(receiver);
        receivers.put(receiver.shortId, receiver);
        forwarding.send(receiver.shortId, open);
        poller.checkSoon();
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
            poller.onReturned(receiver);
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
        poller.flush();
    }

    public boolean isDelivered() {
        return receivers.values().stream().allMatch(receiver -> buffer.isDeliveredAt(receiver.cumulativeAck));
    }

    void close() {
        receivers.clear();
        sharedWindow.setBusy(this, false);
        sendTimer.cancel();
        poller.close();
    }

    Optional<Part> heartbeatForBeacon() {
        return poller.heartbeatForBeacon();
    }

    /** Checks the receivers again: one may have a new route, or need polls as it no longer hears broadcasts. */
    void rerouted() {
        if (poller.isActive()) {
            receivers.values().stream().filter(each -> !each.isFullyAcked()).forEach(this::checkRoute);
            sharedWindow.setBusy(this, isBusy());
            poller.checkSoon();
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
        receiver.onAck(ack, poller.sentAtMicros(ack.lastPollNumber()), share());
        if (ack.pollRequested() && !receiver.isFullyAcked() && !receiver.canRetransmit(share())) {
            poller.pollAfterLoss(receiver);
        }
        trim();
        sendTimer.within(0);
        poller.checkSoon();
        listener.progressed();
    }

    private boolean hasUnsent(ReceiverState receiver) {
        return !receiver.paused && buffer.has(receiver.nextToSend);
    }

    private boolean isBusy() {
        return receivers.values().stream()
                .anyMatch(receiver -> hasUnsent(receiver) && forwarding.hopsTo(receiver.shortId) > 0);
    }

    private ReceiverState.Share share() {
        return new ReceiverState.Share(receivers.size(), sharedWindow.segments());
    }

    private void checkRoute(ReceiverState receiver) {
        if (receiver.useRoute(forwarding.routeTo(receiver.shortId).orElse(null))) {
            sendTimer.within(0);
        }
    }

    private void sendSegments() {
        ReceiverState.Share share = share();
        receivers.values().forEach(receiver -> retransmit(receiver, share));
        boolean sent = sendNewSegments(share);
        sharedWindow.setBusy(this, isBusy());
        for (ReceiverState receiver : receivers.values()) {
            if (receiver.canRetransmit(share) || (hasUnsent(receiver) && receiver.hasWindow(share))) {
                sendTimer.within(receiver.pacingDelayMicros());
            }
        }
        // A window that has just shrunk may be full with no ACK to come.
        requestEarlyAcks(receivers.values(), share);
        if (sent) {
            poller.onSegmentsSent();
            listener.progressed();
        }
    }

    private void retransmit(ReceiverState receiver, ReceiverState.Share share) {
        while (receiver.canRetransmit(share) && receiver.pacingDelayMicros() == 0) {
            poller.sendTo(receiver, marker.markSegment(buffer.part(receiver.takeLost(poller.lastPoll()), mac)));
            context.count(Counter.SEGMENTS_REPAIRED);
            if (!receiver.canRetransmit(share)) {
                poller.pollAfterLoss(receiver);
            }
        }
    }

    private boolean sendNewSegments(ReceiverState.Share share) {
        NavigableMap<Long, List<ReceiverState>> byPosition = new TreeMap<>();
        LongFunction<List<ReceiverState>> at = next -> byPosition.computeIfAbsent(next, absent -> new ArrayList<>());
        receivers.values().forEach(receiver -> at.apply(receiver.nextToSend).add(receiver));
        Predicate<ReceiverState> isReady = receiver -> receiver.hasWindow(share) && receiver.pacingDelayMicros() == 0;
        boolean sent = false;
        while (!byPosition.isEmpty()) {
            Map.Entry<Long, List<ReceiverState>> group = requireNonNull(byPosition.pollFirstEntry());
            long sequence = group.getKey();
            if (buffer.has(sequence) && group.getValue().stream().anyMatch(isReady)) {
                if (!sent) {
                    boolean allAcked = receivers.values().stream().allMatch(ReceiverState::isFullyAcked);
                    marker.classify(buffer.bytesFrom(sequence), !buffer.isDeliveredAt(sequence), allAcked);
                }
                List<ReceiverState> targets = group.getValue().stream()
                        .filter(receiver -> receiver.canShareSegment(share))
                        .toList();
                sendSegment(sequence, targets);
                requestEarlyAcks(targets, share);
                at.apply(sequence + 1).addAll(targets);
                sent = true;
            }
        }
        return sent;
    }

    private void sendSegment(long sequence, List<ReceiverState> targets) {
        forwarding.send(ReceiverState.idsOf(targets), marker.markSegment(buffer.part(sequence, mac)));
        for (ReceiverState receiver : targets) {
            if (receiver.isFullyAcked()) {
                checkRoute(receiver);
            }
            receiver.onSegmentSent(poller.lastPoll(), sequence < firstUnsent);
        }
        firstUnsent = Math.max(firstUnsent, sequence + 1);
    }

    private void requestEarlyAcks(Collection<ReceiverState> candidates, ReceiverState.Share share) {
        List<ReceiverState> due = new ArrayList<>(0);
        for (ReceiverState receiver : candidates) {
            if (receiver.needsEarlyAck(share)) {
                due.add(receiver);
            }
        }
        if (!due.isEmpty()) {
            poller.requestAcks(due);
        }
    }

    private void trim() {
        buffer.discardBefore(receivers.values().stream()
                .mapToLong(receiver -> receiver.cumulativeAck)
                .min()
                .orElseGet(buffer::segmentAll));
    }

    private final class Polled implements StreamPoller.Owner {
        @Override
        public Collection<ReceiverState> receivers() {
            return receivers.values();
        }

        @Override
        public void checkRoute(ReceiverState receiver) {
            SendStream.this.checkRoute(receiver);
        }

        @Override
        public void timedOut(ReceiverState receiver) {
            listener.receiverTimedOut(receiver.shortId);
        }
    }
}

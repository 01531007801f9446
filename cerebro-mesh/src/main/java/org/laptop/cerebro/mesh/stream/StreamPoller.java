package org.laptop.cerebro.mesh.stream;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.TrafficClass;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Sends one stream's polls, which find a lost tail, a broken route and a dead receiver.
 *
 * <p>ACKs from many receivers in radio range would cost more airtime than the message (ACK implosion). So these get
 * heartbeats, and answer only with NACKs, as in PGM (RFC 3208). Other receivers are polled for an ACK.
 */
final class StreamPoller {
    /** The stream that is polled. */
    interface Owner {
        Collection<ReceiverState> receivers();

        /** The receiver's route may have changed. */
        void checkRoute(ReceiverState receiver);

        void timedOut(ReceiverState receiver);
    }

    // Where no reason is given, a value was tuned.
    static final int MAX_RECEIVERS_ALWAYS_POLLED = 4;
    private static final long RECEIVER_TIMEOUT_MICROS = Micros.MINUTE;
    private static final int POLLS_BEFORE_TIMEOUT = 24;

    // A poll follows the last segment by this delay, plus allowances for the ACKs' travel.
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

    /** The latest polls, whose echo gives an RTT sample. */
    private static final int TIMED_POLLS = 16;

    private final Context context;
    private final Forwarding forwarding;
    private final SharedWindow sharedWindow;
    private final TrafficMarker marker;
    private final SendBuffer buffer;
    private final Owner owner;
    private final Scheduler.Timer pollTimer;
    private final long[] sentAtMicros = new long[TIMED_POLLS];
    private int lastPoll;
    private int heartbeatsLeft;
    private int beaconsSinceData;
    private long nextHeartbeatAtMicros;
    private boolean flushing;

    StreamPoller(
            Context context,
            Forwarding forwarding,
            SharedWindow sharedWindow,
            TrafficMarker marker,
            SendBuffer buffer,
            Owner owner) {
        this.context = context;
        this.forwarding = forwarding;
        this.sharedWindow = sharedWindow;
        this.marker = marker;
        this.buffer = buffer;
        this.owner = owner;
        this.pollTimer = context.clock().timer(this::checkReceivers);
    }

    int lastPoll() {
        return lastPoll;
    }

    /** Long ago for a poll that is too old, or was never sent. */
    long sentAtMicros(long poll) {
        boolean known = poll > 0 && poll <= lastPoll && lastPoll - poll < TIMED_POLLS;
        return known ? sentAtMicros[(int) (poll % TIMED_POLLS)] : Micros.LONG_AGO;
    }

    /** Whether some receiver may still need a poll. */
    boolean isActive() {
        return pollTimer.isSet();
    }

    void checkSoon() {
        pollTimer.within(TAIL_PROBE_DELAY_MICROS);
    }

    void onSegmentsSent() {
        heartbeatsLeft = HEARTBEATS;
        beaconsSinceData = 0;
        nextHeartbeatAtMicros = context.now() + TAIL_PROBE_DELAY_MICROS;
        checkSoon();
    }

    void onReturned(ReceiverState receiver) {
        receiver.unansweredPolls = 1;
        receiver.pollsOnOldRoutes = 0;
        receiver.progressAtMicros = context.now();
        pollTimer.within(0);
    }

    void flush() {
        flushing = true;
        owner.receivers().forEach(receiver -> receiver.polledAtMicros = Micros.LONG_AGO);
        pollTimer.within(0);
    }

    void close() {
        pollTimer.cancel();
    }

    /** A heartbeat to piggyback on this node's beacon, if some receiver may still lack the last segment. */
    Optional<Part> heartbeatForBeacon() {
        if (owner.receivers().stream().allMatch(ReceiverState::isFullyAcked) || !marker.isDrained()) {
            return Optional.empty();
        }
        beaconsSinceData++;
        boolean due = beaconsSinceData <= PIGGYBACKED_HEARTBEATS || Backoff.isDue(beaconsSinceData, Integer.MAX_VALUE);
        return due ? Optional.of(poll(head(), false, false).withClass(TrafficClass.INTERACTIVE)) : Optional.empty();
    }

    /** Polls a receiver that has missed something. Its echo shows whether the retransmissions arrived. */
    void pollAfterLoss(ReceiverState receiver) {
        sendTo(receiver, poll(receiver.nextToSend, flushing || isAlwaysPolled(receiver), isLossy(receiver)));
        receiver.polledAtMicros = context.now();
        // If this receiver missed a heartbeat, others probably did too, so send one more.
        heartbeatsLeft = Math.max(heartbeatsLeft, beaconsSinceData == 0 ? 1 : 0);
        checkSoon();
    }

    void requestAcks(List<ReceiverState> polled) {
        polled.forEach(each -> each.segmentsSincePoll = 0);
        List<ReceiverState> lossless =
                polled.stream().filter(each -> !isLossy(each)).toList();
        if (!lossless.isEmpty()) {
            forwarding.send(ReceiverState.idsOf(lossless), poll(head(), true, false));
        }
        polled.stream().filter(this::isLossy).forEach(each -> sendTo(each, poll(each.nextToSend, true, true)));
    }

    void sendTo(ReceiverState receiver, Part part) {
        if (isLossy(receiver)) {
            forwarding.sendTwice(receiver.shortId, part);
        } else {
            forwarding.send(receiver.shortId, part);
        }
    }

    private void checkReceivers() {
        List<ReceiverState> polled = new ArrayList<>();
        List<ReceiverState> unpolled = new ArrayList<>();
        for (ReceiverState receiver : List.copyOf(owner.receivers())) {
            if (receiver.isFullyAcked() && !receiver.paused) {
                continue;
            }
            if (hasTimedOut(receiver)) {
                owner.timedOut(receiver);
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
                forwarding.send(ReceiverState.idsOf(unpolled), poll(head(), false, false));
                heartbeatsLeft--;
                nextHeartbeatAtMicros = context.now() + HEARTBEAT_INTERVAL_MICROS;
            }
            pollTimer.within(nextHeartbeatAtMicros - context.now());
        }
    }

    private boolean isLossy(ReceiverState receiver) {
        return context.since(receiver.lossyAtMicros) < LOSSY_HOLD_MICROS && forwarding.hopsTo(receiver.shortId) > 1;
    }

    private boolean pollIfDue(ReceiverState receiver) {
        long baseMicros = TAIL_PROBE_DELAY_MICROS
                + sharedWindow.queueingDelayMicros()
                + DELAY_PER_HOP_MICROS * forwarding.hopsTo(receiver.shortId)
                + DELAY_PER_RECEIVER_MICROS * owner.receivers().size();
        if (receiver.unansweredPolls > receiver.pollsOnOldRoutes) {
            // On a long path the last poll's answer cannot be here yet.
            baseMicros = Math.max(baseMicros, receiver.smoothedRttMicros() * 3 / 2);
        }
        Backoff backoff = Backoff.doubling(baseMicros, MAX_POLL_INTERVAL_MICROS);
        long minMicros = receiver.paused ? PERSIST_INTERVAL_MICROS : baseMicros;
        int increases = receiver.unansweredPolls - receiver.pollsOnOldRoutes - POLLS_BEFORE_BACKOFF;
        long intervalMicros = Math.max(minMicros, backoff.delay(increases));
        boolean justFlushed = flushing && receiver.polledAtMicros == Micros.LONG_AGO;
        long lastMicros = justFlushed ? Micros.LONG_AGO : Math.max(receiver.polledAtMicros, receiver.progressAtMicros);
        if (context.since(lastMicros) < intervalMicros) {
            pollTimer.within(intervalMicros - context.since(lastMicros));
            return false;
        }
        receiver.polledAtMicros = context.now();
        pollTimer.within(intervalMicros);
        owner.checkRoute(receiver);
        if (++receiver.unansweredPolls > 1) {
            forwarding.probeNextHop(receiver.shortId);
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
        return owner.receivers().size() <= MAX_RECEIVERS_ALWAYS_POLLED || !forwarding.hearsBroadcasts(receiver.shortId);
    }

    private boolean hasTimedOut(ReceiverState receiver) {
        return receiver.unansweredPolls > POLLS_BEFORE_TIMEOUT
                && context.since(receiver.progressAtMicros) > RECEIVER_TIMEOUT_MICROS;
    }

    private Part poll(long head, boolean ackRequested, boolean sendTwice) {
        sentAtMicros[++lastPoll % TIMED_POLLS] = context.now();
        return marker.mark(new StreamPoll(lastPoll, head, ackRequested, sendTwice).part(context.self(), buffer.stream));
    }

    private long head() {
        return owner.receivers().stream()
                .mapToLong(receiver -> receiver.nextToSend)
                .max()
                .orElse(0);
    }
}

package org.laptop.cerebro.mesh.stream;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** What the sender knows of one receiver: its position, its windows, and how it answers polls. */
final class ReceiverState {
    /** A receiver this far beyond its window still gets a faster one's segments, so one broadcast serves both. */
    private static final int MAX_LAG_SEGMENTS = 64;

    /** Retransmissions go by unicast, so those to a room of receivers share a limit. */
    private static final int RETRANSMISSIONS_TO_MANY = 256;

    private static final int MIN_RETRANSMISSION_WINDOW = 4;
    private static final int MAX_QUEUED_FOR_ONE_OF_MANY = 8;

    /**
     * What a stream allows each of its receivers.
     *
     * @param maxQueued the segments that the stream may keep in queues
     */
    record Share(int receivers, int maxQueued) {
        /** These keep at least the initial window, since a smaller one needs more ACKs from each of them. */
        boolean isMany() {
            return receivers > StreamPoller.MAX_RECEIVERS_ALWAYS_POLLED;
        }
    }

    final ShortId shortId;
    final PublicKey key;
    final long token;
    final Scoreboard scoreboard;

    /** The OPEN, which is retransmitted with each poll until an ACK comes. */
    @Nullable
    Part openPart;

    long nextToSend;
    long cumulativeAck;

    /** The last sign of progress, or the start of the wait for one. */
    long progressAtMicros;

    long polledAtMicros;
    int unansweredPolls;

    /** Those of the unanswered polls that went by an earlier route, and so count for no back-off. */
    int pollsOnOldRoutes;

    int segmentsSincePoll;

    /** It advertised a zero window. It is alive, and gets only the segments that others are sent anyway. */
    boolean paused;

    /** When a poll last had to be repeated. */
    long lossyAtMicros = Micros.LONG_AGO;

    private final Scheduler clock;
    private final long openedAtMicros;
    private CongestionControl control;
    private Forwarding.@Nullable RouteKey route;
    private long highestReceived;
    private long lastEchoedPoll;
    private int receiveWindow = Limits.STREAM_WINDOW;

    ReceiverState(PublicKey key, long token, long start, Part openPart, Scheduler clock) {
        this.shortId = key.id().shortId();
        this.key = key;
        this.token = token;
        this.openPart = openPart;
        this.clock = clock;
        this.scoreboard = new Scoreboard(clock);
        this.control = new CongestionControl(clock);
        this.nextToSend = start;
        this.cumulativeAck = start;
        this.highestReceived = start;
        this.openedAtMicros = clock.now();
        this.progressAtMicros = clock.now();
        this.polledAtMicros = clock.now();
    }

    static List<ShortId> idsOf(List<ReceiverState> receivers) {
        return receivers.stream().map(receiver -> receiver.shortId).toList();
    }

    /** Whether a new segment may go, once the pacer allows. */
    boolean hasWindow(Share share) {
        return !paused && scoreboard.inFlight() < window(share) && fitsReceiveWindow();
    }

    boolean canShareSegment(Share share) {
        return scoreboard.inFlight() < Math.max(window(share), CongestionControl.INITIAL_WINDOW) + MAX_LAG_SEGMENTS
                && fitsReceiveWindow();
    }

    /** Whether a retransmission may go, once the pacer allows. */
    boolean canRetransmit(Share share) {
        int limit = window(share);
        if (share.isMany()) {
            limit = Math.min(limit, Math.max(MIN_RETRANSMISSION_WINDOW, RETRANSMISSIONS_TO_MANY / share.receivers()));
        }
        return !paused && scoreboard.hasLost() && scoreboard.retransmissionsInFlight() < limit;
    }

    long pacingDelayMicros() {
        return control.pacingDelayMicros(scoreboard.inFlight());
    }

    /** Whether its window needs an ACK sooner than the receiver would send one by itself. */
    boolean needsEarlyAck(Share share) {
        if (share.isMany()) {
            return false;
        }
        int inFlight = scoreboard.inFlight();
        int interval = control.segmentsPerAck();
        boolean stalled = inFlight >= window(share) && inFlight < ReceiveStream.SEGMENTS_PER_ACK;
        return (interval < ReceiveStream.SEGMENTS_PER_ACK && segmentsSincePoll >= interval)
                || (stalled && segmentsSincePoll >= inFlight);
    }

    long smoothedRttMicros() {
        return control.rtt().smoothedMicros();
    }

    boolean isFullyAcked() {
        return openPart == null && cumulativeAck == nextToSend;
    }

    void onSegmentSent(int lastPoll, boolean sentToOthersBefore) {
        if (isFullyAcked()) {
            progressAtMicros = clock.now();
        }
        segmentsSincePoll = Math.min(Limits.MAX_STREAM_WINDOW, segmentsSincePoll + 1);
        control.onSend(scoreboard.inFlight());
        scoreboard.onSent(nextToSend++, lastPoll, sentToOthersBefore);
    }

    /** Returns the segment that the caller must now retransmit. */
    long takeLost(int lastPoll) {
        control.onSend(scoreboard.inFlight());
        return scoreboard.takeLost(lastPoll);
    }

    /**
     * Notes the present route. What was learnt of another one is forgotten, and what went unanswered there is lost.
     * Returns whether there is something to retransmit for that reason.
     */
    boolean useRoute(Forwarding.@Nullable RouteKey present) {
        if (Objects.equals(route, present)) {
            return false;
        }
        route = present;
        control = new CongestionControl(clock);
        pollsOnOldRoutes = unansweredPolls;
        if (present == null || unansweredPolls == 0 || paused) {
            return false;
        }
        scoreboard.markAllLost();
        return true;
    }

    /** {@code pollSentAtMicros} is that of the poll that the ACK echoes, or long ago if it is not known. */
    void onAck(SelectiveAck ack, long pollSentAtMicros, Share share) {
        Scoreboard.Progress progress = scoreboard.onAck(ack, control.rtt().minMicros());
        control.onDeliveries(progress.acked(), progress.lost());
        if (sampleRtt(ack, progress.sentAtMicros(), pollSentAtMicros) && progress.flight() > 0) {
            control.onAck(progress.acked(), progress.flight(), maxQueued(share));
        }
        boolean advanced = ack.cumulativeAck() > cumulativeAck || ack.highestReceived() > highestReceived;
        if (advanced || openPart != null || paused || ack.paused()) {
            progressAtMicros = clock.now();
            unansweredPolls = 0;
            pollsOnOldRoutes = 0;
        }
        openPart = null;
        paused = ack.paused();
        receiveWindow = ack.window();
        cumulativeAck = ack.cumulativeAck();
        highestReceived = Math.max(highestReceived, ack.highestReceived());
        skipOverheard(ack);
    }

    /**
     * A receiver that is behind may overhear the broadcasts to others. If it has most of them, it needs only the rest.
     * Otherwise it stays where it is, since retransmissions are not shared with other receivers.
     */
    private void skipOverheard(SelectiveAck ack) {
        nextToSend = Math.max(nextToSend, cumulativeAck);
        long ahead = ack.highestReceived() - nextToSend;
        if (ahead > 0 && 2L * ack.countFrom(nextToSend) > ahead) {
            for (; nextToSend < ack.highestReceived(); nextToSend++) {
                if (!ack.covers(nextToSend)) {
                    scoreboard.onMissed(nextToSend);
                }
            }
        }
    }

    /** An ACK answers the last part that reached the receiver, unless it only ends a pause. */
    private boolean sampleRtt(SelectiveAck ack, long segmentSentAtMicros, long pollSentAtMicros) {
        long sentAtMicros = segmentSentAtMicros;
        if (ack.lastPollNumber() > lastEchoedPoll && pollSentAtMicros != Micros.LONG_AGO) {
            lastEchoedPoll = ack.lastPollNumber();
            sentAtMicros = Math.max(sentAtMicros, pollSentAtMicros);
        } else if (openPart != null && ack.lastPollNumber() == 0) {
            // This answers the first OPEN, so the route is only long, and the repeats were not needed.
            sentAtMicros = Math.max(sentAtMicros, openedAtMicros);
            lossyAtMicros = Micros.LONG_AGO;
        }
        if (paused || sentAtMicros == Micros.LONG_AGO) {
            return false;
        }
        control.rtt().update(clock.since(sentAtMicros));
        return true;
    }

    private int window(Share share) {
        return share.isMany()
                ? Math.max(CongestionControl.INITIAL_WINDOW, control.window(CongestionControl.INITIAL_WINDOW))
                : control.window(share.maxQueued());
    }

    private static int maxQueued(Share share) {
        return share.isMany() ? MAX_QUEUED_FOR_ONE_OF_MANY : share.maxQueued();
    }

    private boolean fitsReceiveWindow() {
        return nextToSend - cumulativeAck < receiveWindow;
    }
}

package org.laptop.cerebro.mesh.stream;

import java.util.ArrayDeque;
import java.util.Queue;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * The SACK scoreboard: the segments that one receiver was sent and has not reported. Unlike in TCP, there is no
 * retransmission timeout: a segment is lost once the receiver reports a later one, or echoes a later poll. So queueing
 * delay causes no spurious retransmissions.
 */
final class Scoreboard {
    /** On a path that has reordered segments within this time, a gap must last a quarter of an RTT to count. */
    private static final long REORDERING_HOLD_MICROS = 10 * Micros.SECOND;

    /**
     * What one ACK showed.
     *
     * @param sentAtMicros when the highest segment that it reports was sent, or long ago if that gives no RTT sample
     * @param flight the segments in flight at that time, or zero
     */
    record Progress(int acked, int lost, long sentAtMicros, int flight) {}

    private enum State {
        SENT,
        LOST,
        RETRANSMITTED
    }

    private static final class Entry {
        final long sequence;
        final int flight;
        State state = State.SENT;
        boolean sentToOthersBefore;
        long sentAtMicros;
        int sentAfterPoll;

        Entry(long sequence, int flight) {
            this.sequence = sequence;
            this.flight = flight;
        }
    }

    private final Scheduler clock;
    private final Queue<Entry> unreported = new ArrayDeque<>(1);
    private final Queue<Entry> lost = new ArrayDeque<>(1);
    private int retransmissionsInFlight;
    private long reorderedAtMicros = Micros.LONG_AGO;

    Scoreboard(Scheduler clock) {
        this.clock = clock;
    }

    int inFlight() {
        return unreported.size() - lost.size();
    }

    int retransmissionsInFlight() {
        return retransmissionsInFlight;
    }

    boolean hasLost() {
        return !lost.isEmpty();
    }

    void onSent(long sequence, int lastPoll, boolean sentToOthersBefore) {
        Entry entry = new Entry(sequence, inFlight() + 1);
        entry.sentToOthersBefore = sentToOthersBefore;
        stamp(entry, lastPoll);
        unreported.add(entry);
    }

    /** A segment that was sent only to others, and that lies before one that this receiver overheard. */
    void onMissed(long sequence) {
        Entry entry = new Entry(sequence, 0);
        entry.state = State.LOST;
        entry.sentToOthersBefore = true;
        keep(entry);
    }

    /** Returns the oldest lost segment, which the caller must now retransmit. */
    long takeLost(int lastPoll) {
        Entry entry = lost.remove();
        entry.state = State.RETRANSMITTED;
        retransmissionsInFlight++;
        stamp(entry, lastPoll);
        return entry.sequence;
    }

    void markAllLost() {
        unreported.forEach(entry -> entry.state = State.LOST);
        lost.clear();
        lost.addAll(unreported);
        retransmissionsInFlight = 0;
    }

    Progress onAck(SelectiveAck ack, long minRttMicros) {
        long minAgeMicros = clock.since(reorderedAtMicros) < REORDERING_HOLD_MICROS ? minRttMicros * 5 / 4 : 0;
        int before = unreported.size();
        int newlyLost = 0;
        Entry newest = null;
        lost.clear();
        retransmissionsInFlight = 0;
        for (int left = before; left > 0; left--) {
            Entry entry = unreported.remove();
            if (!ack.covers(entry.sequence)) {
                if (isMissing(entry, ack) && clock.since(entry.sentAtMicros) >= minAgeMicros) {
                    entry.state = State.LOST;
                    newlyLost++;
                }
                keep(entry);
            } else if (entry.state == State.SENT) {
                newest = entry;
            } else if (!entry.sentToOthersBefore
                    && (entry.state == State.LOST || clock.since(entry.sentAtMicros) < minRttMicros / 2)) {
                // No other copy can have caused this ACK, so the original was only late.
                reorderedAtMicros = clock.now();
            }
        }
        int acked = before - unreported.size();
        return newest != null && newest.sequence == ack.highestReceived() - 1 && !wasOverheard(newest, minRttMicros)
                ? new Progress(acked, newlyLost, newest.sentAtMicros, newest.flight)
                : new Progress(acked, newlyLost, Micros.LONG_AGO, 0);
    }

    /** An ACK that comes this soon is for the earlier copy, and would make the path look shorter than it is. */
    private boolean wasOverheard(Entry entry, long minRttMicros) {
        return entry.sentToOthersBefore && clock.since(entry.sentAtMicros) < minRttMicros;
    }

    private static boolean isMissing(Entry entry, SelectiveAck ack) {
        boolean overtaken = entry.state == State.SENT && entry.sequence < ack.highestReceived();
        return !ack.paused() && entry.state != State.LOST && (overtaken || ack.lastPollNumber() > entry.sentAfterPoll);
    }

    private void keep(Entry entry) {
        unreported.add(entry);
        if (entry.state == State.LOST) {
            lost.add(entry);
        } else if (entry.state == State.RETRANSMITTED) {
            retransmissionsInFlight++;
        }
    }

    private void stamp(Entry entry, int lastPoll) {
        entry.sentAtMicros = clock.now();
        entry.sentAfterPoll = lastPoll;
    }
}

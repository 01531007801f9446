package org.laptop.cerebro.mesh.transfer.tree;

import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;

/** Counts the frames of one sender, whose sequence numbers are interleaved with those of the medium's other senders. */
final class SentBursts {
    private record Burst(long framesBefore, int frames, long sentMicros) {}

    private final int keptAfterAck;
    private final NavigableMap<Long, Burst> byFirstSequence = new TreeMap<>();
    private long sent;
    private long settled;

    /** It remembers the bursts in flight, and earlier ones up to that number in all. */
    SentBursts(int keptAfterAck) {
        this.keptAfterAck = keptAfterAck;
    }

    void add(long firstSequence, int frames, long now) {
        byFirstSequence.put(firstSequence, new Burst(sent, frames, now));
        sent += frames;
        while (byFirstSequence.size() > keptAfterAck
                && isSettled(byFirstSequence.firstEntry().getValue())) {
            byFirstSequence.pollFirstEntry();
        }
    }

    int inFlight() {
        return (int) (sent - settled);
    }

    /** When the oldest frame in flight was sent. There must be one. */
    long oldestSentMicros() {
        return byFirstSequence.values().stream()
                .filter(burst -> !isSettled(burst))
                .findFirst()
                .orElseThrow()
                .sentMicros;
    }

    /** Takes the frames up to that sequence number out of flight, and returns how many those are. */
    int settle(long sequence) {
        long before = settled;
        settled = Math.max(settled, countThrough(sequence).orElse(0));
        return (int) (settled - before);
    }

    void settleAll() {
        settled = sent;
    }

    /** How many frames it has sent up to that sequence number. Empty if that is before all that it remembers. */
    OptionalLong countThrough(long sequence) {
        Map.Entry<Long, Burst> entry = byFirstSequence.floorEntry(sequence);
        if (entry == null) {
            return OptionalLong.empty();
        }
        Burst burst = entry.getValue();
        return OptionalLong.of(burst.framesBefore + Math.min(burst.frames, sequence - entry.getKey() + 1));
    }

    private boolean isSettled(Burst burst) {
        return burst.framesBefore + burst.frames <= settled;
    }
}

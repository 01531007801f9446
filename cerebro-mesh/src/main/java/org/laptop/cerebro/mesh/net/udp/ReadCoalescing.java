package org.laptop.cerebro.mesh.net.udp;

import java.util.concurrent.TimeUnit;

/**
 * Lets frames gather in the socket while a file arrives by broadcast, as a network card's interrupt coalescing does. A
 * radio delivers one frame at a time, and waking for it costs more than handling it. The values are tuned.
 */
final class ReadCoalescing {
    /** Far fewer than a stock socket buffer holds. */
    private static final int BATCH_FRAMES = 16;

    /** Well below the queueing delay at which a file's sender slows down. */
    private static final long MAX_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(16);

    /** A shorter batch saves too little for its delay. */
    private static final int MIN_BATCH_FRAMES = 4;

    /** On a link this fast, frames gather anyway. */
    private static final long MIN_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    private static final int SAMPLE_DATAGRAMS = 32;

    /** A packet train must be read frame by frame, and only half of it is bulk. */
    private static final int MIN_BULK_IN_SAMPLE = 24;

    /** A sample that takes longer shows that the file has ended. */
    private static final long MAX_SAMPLE_NANOS = MAX_PAUSE_NANOS * SAMPLE_DATAGRAMS / MIN_BATCH_FRAMES;

    private long sampleStartNanos;
    private int sampled;
    private int bulk;
    private boolean sentBulk;
    private boolean readBulk;
    private long pauseNanos;

    ReadCoalescing(long nowNanos) {
        sampleStartNanos = nowNanos;
    }

    void onRead(boolean isBulkBroadcast) {
        sampled++;
        bulk += isBulkBroadcast ? 1 : 0;
        readBulk |= isBulkBroadcast;
    }

    /** A sender needs its ACKs at once, and it hears its own broadcasts. */
    void onBulkSent() {
        sentBulk = true;
    }

    /** Call it after each round. Returns how long to leave the sockets unread. */
    long pauseNanos(long nowNanos) {
        if (sampled >= SAMPLE_DATAGRAMS) {
            long gapNanos = (nowNanos - sampleStartNanos) / sampled;
            boolean steady = !sentBulk && (long) bulk * SAMPLE_DATAGRAMS >= (long) sampled * MIN_BULK_IN_SAMPLE;
            boolean worthwhile =
                    gapNanos * MIN_BATCH_FRAMES <= MAX_PAUSE_NANOS && gapNanos * BATCH_FRAMES >= MIN_PAUSE_NANOS;
            pauseNanos = steady && worthwhile ? Math.min(MAX_PAUSE_NANOS, gapNanos * BATCH_FRAMES) : 0;
            sampleStartNanos = nowNanos;
            sampled = 0;
            bulk = 0;
            sentBulk = false;
        }
        boolean flowing = readBulk && !sentBulk && nowNanos - sampleStartNanos < MAX_SAMPLE_NANOS;
        readBulk = false;
        return flowing ? pauseNanos : 0;
    }
}

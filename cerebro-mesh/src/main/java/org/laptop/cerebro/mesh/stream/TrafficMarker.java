package org.laptop.cerebro.mesh.stream;

import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.TrafficClass;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.runtime.TokenBucket;

/**
 * Chooses the traffic class of one stream's segments and polls. A stream may drop to bulk at any time, but rises only
 * once its bulk segments have left every queue: a segment that was overtaken would be taken for lost.
 */
final class TrafficMarker {
    /** A stream with more than this waiting is not a chat. */
    static final int MAX_INTERACTIVE_BACKLOG_BYTES = 4 << 10;

    /** Far longer than congestion control lets a frame wait in a queue. */
    private static final long DRAIN_TIME_MICROS = Micros.SECOND;

    private final Scheduler clock;
    private final TokenBucket budget;
    private boolean alwaysBulk;
    private boolean interactive;
    private long heavyAtMicros = Micros.LONG_AGO;
    private long bulkSentAtMicros = Micros.LONG_AGO;

    /** {@code budget} holds the interactive bytes of all this node's streams. */
    TrafficMarker(Scheduler clock, TokenBucket budget) {
        this.clock = clock;
        this.budget = budget;
    }

    void useBulkOnly() {
        alwaysBulk = true;
    }

    /**
     * Call before new segments are sent. Those without a message stay in bulk: all members send them at once when one
     * joins, and they would collide in a small contention window.
     */
    void classify(long backlogBytes, boolean hasMessage, boolean allAcked) {
        if (backlogBytes > MAX_INTERACTIVE_BACKLOG_BYTES) {
            heavyAtMicros = clock.now();
        }
        interactive = !alwaysBulk
                && hasMessage
                && clock.since(heavyAtMicros) >= DRAIN_TIME_MICROS
                && (allAcked || isDrained());
    }

    Part markSegment(Part segment) {
        if (interactive && !budget.tryConsume(segment.size())) {
            interactive = false;
            heavyAtMicros = clock.now();
        }
        if (!interactive) {
            bulkSentAtMicros = clock.now();
        }
        return mark(segment);
    }

    Part mark(Part part) {
        return part.withClass(interactive ? TrafficClass.INTERACTIVE : TrafficClass.BULK);
    }

    /** Whether a high-priority part would overtake none of this stream's segments. */
    boolean isDrained() {
        return interactive || clock.since(bulkSentAtMicros) >= DRAIN_TIME_MICROS;
    }
}

package org.laptop.cerebro.mesh.stream;

import java.util.HashSet;
import java.util.Set;
import org.laptop.cerebro.mesh.runtime.Micros;

/**
 * Divides one limit on queued segments, those in flight beyond what the path itself holds, among a node's busy streams. With a full share each, a few dozen streams
 * would keep the radio's queue overflowing, and some would lose every frame.
 */
final class SharedWindow {
    /** One stream's full share: a sixth of a second at the broadcast rate. */
    static final int MAX_SEGMENTS = 32;

    private static final int MIN_SEGMENTS = 2;

    /** Small enough to fit in the queue of a radio or a socket. */
    private static final int TOTAL_SEGMENTS = 160;

    private static final long QUEUEING_DELAY_PER_STREAM_MICROS = 10 * Micros.MILLISECOND;

    private final Set<SendStream> busy = new HashSet<>();

    void setBusy(SendStream stream, boolean isBusy) {
        if (isBusy) {
            busy.add(stream);
        } else {
            busy.remove(stream);
        }
    }

    /** The extra RTT to allow while the window is divided. Polling sooner would only lengthen the queue. */
    long queueingDelayMicros() {
        return segments() < MAX_SEGMENTS ? busy.size() * QUEUEING_DELAY_PER_STREAM_MICROS : 0;
    }

    int segments() {
        return Math.max(MIN_SEGMENTS, Math.min(MAX_SEGMENTS, TOTAL_SEGMENTS / Math.max(1, busy.size())));
    }
}

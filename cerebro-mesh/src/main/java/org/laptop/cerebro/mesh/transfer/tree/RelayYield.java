package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * The duty cycle of a recipient that passes a file on over a slow link while it still arrives over a fast one. Wi-Fi
 * gives each station the same number of frames, so the slow one would take most of the air and hold every recipient to
 * its own pace. The air that it leaves is used by the origin, so its children lose nothing. The values are tuned.
 */
final class RelayYield {
    /** A fast link is not this slow even while it contends with the origin. */
    private static final long SLOW_FRAME_MICROS = 4 * AirTime.FAST_UNICAST.ofFullFrame();

    private static final int REST_PER_BUSY = 4;
    private static final long MAX_REST_MICROS = 500 * Micros.MILLISECOND;
    private static final int INVERSE_ALPHA = 4;

    private final Scheduler clock;
    private long lastAckMicros = Micros.LONG_AGO;
    private long restUntilMicros = Micros.LONG_AGO;
    private long frameMicros;

    RelayYield(Scheduler clock) {
        this.clock = clock;
    }

    /** So many frames, of which the first was sent at {@code sentMicros}, have been acknowledged. */
    void onAck(long sentMicros, int frames) {
        long busyMicros = clock.since(Math.max(sentMicros, lastAckMicros));
        lastAckMicros = clock.now();
        frameMicros += (busyMicros / frames - frameMicros) / INVERSE_ALPHA;
        restUntilMicros = clock.now() + Math.min(MAX_REST_MICROS, REST_PER_BUSY * busyMicros);
    }

    boolean isSlow() {
        return frameMicros > SLOW_FRAME_MICROS;
    }

    /** How long it has yet to rest after its last burst. Zero or less if it may send. */
    long restMicros() {
        return restUntilMicros - clock.now();
    }
}

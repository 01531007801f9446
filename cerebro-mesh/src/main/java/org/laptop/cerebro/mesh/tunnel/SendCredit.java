package org.laptop.cerebro.mesh.tunnel;

import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** What one circuit may still send. It asks for a larger window once a quarter is in use, and gives it back when idle. */
final class SendCredit {
    /** So that a browser's idle connections do not keep the receiver's memory from its busy ones. */
    private static final long RELEASE_DELAY_MICROS = 10 * Micros.SECOND;

    private final TunnelMessage.Sink out;
    private final Scheduler clock;
    private final Scheduler.Timer releaseTimer;
    private int windowBytes = Limits.CIRCUIT_WINDOW_BYTES;
    private int creditBytes = Limits.CIRCUIT_WINDOW_BYTES;
    private long usedAtMicros;

    /** An earlier release never answers, and so is asked once. */
    private boolean requested;

    SendCredit(Scheduler clock, TunnelMessage.Sink out) {
        this.clock = clock;
        this.out = out;
        this.releaseTimer = clock.timer(this::releaseIfIdle);
    }

    boolean tryTake(int cost) {
        if (cost > creditBytes) {
            return false;
        }
        creditBytes -= cost;
        usedAtMicros = clock.now();
        if (!requested
                && creditBytes < windowBytes - windowBytes / 4
                && windowBytes < Limits.MAX_CIRCUIT_WINDOW_BYTES) {
            requested = true;
            out.send(TunnelMessage.WINDOW_REQUEST, 0);
        }
        return true;
    }

    void onCredit(Decoder in) {
        add(in.varint(windowBytes - creditBytes));
    }

    void onGrant(Decoder in) {
        int bytes = in.varint(Limits.MAX_CIRCUIT_WINDOW_BYTES - windowBytes);
        windowBytes += bytes;
        requested = false;
        add(bytes);
    }

    void close() {
        releaseTimer.cancel();
    }

    private void add(int bytes) {
        creditBytes += bytes;
        usedAtMicros = clock.now();
        if (windowBytes > Limits.CIRCUIT_WINDOW_BYTES) {
            releaseTimer.within(RELEASE_DELAY_MICROS);
        }
    }

    private void releaseIfIdle() {
        if (clock.since(usedAtMicros) < RELEASE_DELAY_MICROS) {
            releaseTimer.after(RELEASE_DELAY_MICROS - clock.since(usedAtMicros));
            return;
        }
        int bytes = Math.min(creditBytes, windowBytes - Limits.CIRCUIT_WINDOW_BYTES);
        windowBytes -= bytes;
        creditBytes -= bytes;
        out.send(TunnelMessage.WINDOW_RELEASE, bytes);
    }
}

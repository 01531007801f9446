package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * A circuit breaker for a medium whose broadcasts take far longer than their air time, as when an access point holds
 * them until its sleeping clients wake. Other traffic and busy receivers delay unicast too, so only the ratio between
 * the two slowdowns counts. The values are tuned.
 */
final class BroadcastBreaker {
    /** Below this ratio the costs in air time decide alone. */
    private static final double MIN_PENALTY = 3;

    private static final long BROADCAST_PERIOD_MICROS = 600 * Micros.MILLISECOND;
    private static final long UNICAST_PERIOD_MICROS = 200 * Micros.MILLISECOND;

    /** One pause, however long, is at most half of the evidence against broadcasts. */
    private static final long MAX_ACK_GAP_MICROS = BROADCAST_PERIOD_MICROS / 2;

    private static final Backoff RETRY_BACKOFF_MICROS = Backoff.doubling(3 * Micros.SECOND, Micros.MINUTE);

    /** The time for which frames of one kind were in flight, over their air time. */
    private final class Slowdown {
        private final long periodMicros;
        private long elapsedMicros;
        private long airMicros;
        private long lastAckMicros = Micros.LONG_AGO;
        private long measuredAtMicros = Micros.LONG_AGO;
        private double factor;

        Slowdown(long periodMicros) {
            this.periodMicros = periodMicros;
        }

        /** Returns whether that ended a period. */
        boolean onAck(long sentMicros, long ackedAirMicros) {
            elapsedMicros += Math.min(MAX_ACK_GAP_MICROS, clock.since(Math.max(sentMicros, lastAckMicros)));
            airMicros += ackedAirMicros;
            lastAckMicros = clock.now();
            if (elapsedMicros < periodMicros) {
                return false;
            }
            factor = Math.max(1, (double) elapsedMicros / airMicros);
            measuredAtMicros = clock.now();
            elapsedMicros = 0;
            airMicros = 0;
            return true;
        }

        double within(long lifetimeMicros) {
            return clock.since(measuredAtMicros) < lifetimeMicros ? factor : 1;
        }
    }

    private final Scheduler clock;
    private final Slowdown broadcast = new Slowdown(BROADCAST_PERIOD_MICROS);
    private final Slowdown unicast = new Slowdown(UNICAST_PERIOD_MICROS);
    private int tripsInARow;

    BroadcastBreaker(Scheduler clock) {
        this.clock = clock;
    }

    /** Frames with that much air time, of which the first was sent at {@code sentMicros}, have been acknowledged. */
    void onAck(boolean wereBroadcast, long sentMicros, long airMicros) {
        if (!wereBroadcast) {
            unicast.onAck(sentMicros, airMicros);
        } else if (broadcast.onAck(sentMicros, airMicros)) {
            tripsInARow = penalty() > 1 ? tripsInARow + 1 : 0;
        }
    }

    /** The factor by which a broadcast counts as dearer than its air time. It lapses, so that they are tried again. */
    double penalty() {
        double ratio = broadcast.within(RETRY_BACKOFF_MICROS.delay(tripsInARow - 1))
                / unicast.within(RETRY_BACKOFF_MICROS.max());
        return ratio < MIN_PENALTY ? 1 : ratio;
    }
}

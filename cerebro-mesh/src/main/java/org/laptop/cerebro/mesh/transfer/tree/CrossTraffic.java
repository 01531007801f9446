package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Claims a share of a queue that other traffic keeps full, as TCP does, and to which a delay-based window would yield
 * everything. This is the purpose of Copa's competitive mode (Arun and Balakrishnan, 2018). The others' delay is
 * measured with this node's own frames drained, as in BBR's ProbeRTT, so a node never competes with itself. A long path
 * looks the same, and there the share only speeds up the start. The values are tuned.
 */
final class CrossTraffic {
    /** A shorter delay may be other nodes' files, which keep their queues short too. */
    private static final long IGNORED_DELAY_MICROS = 40 * Micros.MILLISECOND;

    /** With as much air time in the queue as the others, this node would get half of the link. It takes less. */
    private static final double SHARE_OF_DELAY = 0.9;

    /** An RTT over this many times the others' delay shows that the link is slower than estimated. */
    private static final double MAX_RTT_FACTOR = 2.5;

    // The delay is measured again when it seems to have changed by these factors, and otherwise rarely.
    private static final double GROWN_FACTOR = 1.5;
    private static final double SHRUNK_FACTOR = 0.75;
    private static final long MIN_DRAIN_INTERVAL_MICROS = Micros.SECOND;
    private static final int MIN_DRAIN_INTERVAL_RTTS = 10;
    private static final long MAX_DRAIN_INTERVAL_MICROS = 20 * Micros.SECOND;

    private static final double MAX_AIR_TIME_FACTOR = 4;

    private final Scheduler clock;
    private long measuredAtMicros;
    private long measuredDelayMicros;
    private long delayMicros;

    /** A longer delay has been measured once. It may have been a passing burst, such as this node's own offers. */
    private boolean unconfirmed;

    // The RTT before the last drain, and the estimated air time of this node's frames in it.
    private long loadedRttMicros;
    private long loadMicros;

    /** How much longer those frames really took. Otherwise an unmeasured link would be drained every second. */
    private double airTimeFactor = 1;

    CrossTraffic(Scheduler clock) {
        this.clock = clock;
        this.measuredAtMicros = clock.now();
    }

    /** The RTT of a frame that had none of this node's own ahead of it. A longer delay counts only the second time. */
    void onDrainedRtt(long rttMicros) {
        unconfirmed = !unconfirmed && hasGrown(rttMicros);
        if (unconfirmed) {
            return;
        }
        measuredAtMicros = clock.now();
        measuredDelayMicros = Math.max(0, rttMicros);
        delayMicros = measuredDelayMicros;
        double factor = (double) (loadedRttMicros - delayMicros) / Math.max(1, loadMicros);
        airTimeFactor = Math.max(1, Math.min(MAX_AIR_TIME_FACTOR, factor));
    }

    void onRtt(long rttMicros) {
        delayMicros = Math.min(delayMicros, rttMicros);
    }

    long delayMicros() {
        return delayMicros;
    }

    /** The air time that may be in flight whatever the queueing delay. It is 0 on a short path with no full queue. */
    long shareMicros(long standingRttMicros) {
        return standingRttMicros > MAX_RTT_FACTOR * delayMicros
                ? 0
                : (long) (SHARE_OF_DELAY * Math.max(0, delayMicros - IGNORED_DELAY_MICROS));
    }

    /** Whether to drain this node's frames, which have that much air time, and measure the delay again. */
    boolean needsDrain(long standingRttMicros, long inFlightMicros) {
        long ageMicros = clock.since(measuredAtMicros);
        boolean grown = hasGrown(standingRttMicros - (long) (airTimeFactor * inFlightMicros));
        boolean doubtful = delayMicros > IGNORED_DELAY_MICROS
                && (delayMicros < SHRUNK_FACTOR * measuredDelayMicros || ageMicros > MAX_DRAIN_INTERVAL_MICROS);
        long intervalMicros = Math.max(MIN_DRAIN_INTERVAL_MICROS, MIN_DRAIN_INTERVAL_RTTS * standingRttMicros);
        if ((grown || doubtful) && ageMicros > intervalMicros && !unconfirmed) {
            loadedRttMicros = standingRttMicros;
            loadMicros = inFlightMicros;
            return true;
        }
        return unconfirmed;
    }

    private boolean hasGrown(long othersMicros) {
        return othersMicros > GROWN_FACTOR * delayMicros + IGNORED_DELAY_MICROS;
    }
}

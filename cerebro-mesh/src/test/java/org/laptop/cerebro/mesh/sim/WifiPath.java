package org.laptop.cerebro.mesh.sim;

import java.util.Comparator;

/** The way from one {@link Wifi} station to another, with the outcome of the sender's rate control. */
final class WifiPath {
    static final double NOISE_DBM = -94;

    /** The mean wait for the channel and the ACK, which rate control counts with each try. */
    private static final int OVERHEAD_MICROS = 140;

    final Fading fading;
    double meanDbm;
    int framesSent;

    /** An index into {@link WifiRate#ALL}. */
    private int best;

    WifiPath(Fading fading) {
        this.fading = fading;
    }

    /** Picks the rate with the highest throughput, as Minstrel would in the end. */
    void tune(boolean fades) {
        best = WifiRate.ALL.indexOf(WifiRate.ALL.stream()
                .max(Comparator.comparingDouble(rate ->
                        rate.meanDelivery(meanDbm - NOISE_DBM, fades) / (rate.frameMicros(1200) + OVERHEAD_MICROS)))
                .orElseThrow());
    }

    /** Every second retry steps two rates down. The first {@code learningFrames} climb from the lowest rate. */
    WifiRate rate(int retries, int learningFrames) {
        int learnt = framesSent >= learningFrames ? best : best * framesSent / learningFrames;
        return WifiRate.ALL.get(Math.max(0, learnt - retries / 2 * 2));
    }
}

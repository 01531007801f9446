package org.laptop.cerebro.mesh.neighbour;

import org.laptop.cerebro.mesh.runtime.Micros;

/** Keeps the probing of one link or medium to a small share of its traffic, and so to nothing while it is idle. */
final class ProbeBudget {
    /** Traffic pays for a train with this many times the train's air time. */
    private static final int TRAFFIC_PER_TRAIN = 50;

    /** The first train is worth most, so it comes on credit after this much. */
    private static final int TRAFFIC_BEFORE_FIRST_TRAIN = 10;

    /** Traffic before a pause this long earns nothing, or the trickle of an idle mesh would add up. */
    private static final long PAUSE_MICROS = 10 * Micros.SECOND;

    private static final long MIN_SERIES_INTERVAL_MICROS = Micros.SECOND;

    private int seriesWithoutResult;
    private long creditMicros;
    private long trafficAtMicros = Micros.LONG_AGO;
    private long probedAtMicros = Micros.LONG_AGO;

    /** Notes traffic, and says whether it has now earned a train of that air time. */
    boolean earn(long trafficMicros, long trainMicros, long now) {
        if (now - trafficAtMicros > PAUSE_MICROS) {
            forfeit();
            seriesWithoutResult = Math.min(1, seriesWithoutResult);
        }
        trafficAtMicros = now;
        long priceMicros = (wasProbed() ? TRAFFIC_PER_TRAIN : TRAFFIC_BEFORE_FIRST_TRAIN) * trainMicros;
        creditMicros = Math.min(priceMicros, creditMicros + trafficMicros);
        return creditMicros == priceMicros && now - probedAtMicros >= MIN_SERIES_INTERVAL_MICROS;
    }

    /** A series may run into debt, which delays the next one. */
    void spend(long trainMicros) {
        creditMicros -= TRAFFIC_PER_TRAIN * trainMicros;
    }

    /** Drops what was earned, but no debt. */
    void forfeit() {
        creditMicros = Math.min(0, creditMicros);
    }

    void onTrain(long now) {
        probedAtMicros = now;
    }

    void onSeriesEnd(boolean hadResult) {
        seriesWithoutResult = hadResult ? 0 : seriesWithoutResult + 1;
    }

    /** In a row, as when the receivers are too busy to give samples. After a pause in the traffic, one at most. */
    int seriesWithoutResult() {
        return seriesWithoutResult;
    }

    boolean wasProbed() {
        return probedAtMicros != Micros.LONG_AGO;
    }

    long probedAtMicros() {
        return probedAtMicros;
    }
}

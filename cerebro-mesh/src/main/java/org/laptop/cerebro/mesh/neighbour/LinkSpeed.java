package org.laptop.cerebro.mesh.neighbour;

import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.CapacityEstimator;

/**
 * A link's speed in both directions, and the levels that it adds to the link's cost. That makes the cost an expected
 * transmission time (ETT; Draves, Padhye and Zill, 2004), in units of a fast link's.
 */
final class LinkSpeed {
    /** A link that is no slower than two fast hops counts as fast, as no detour could beat it. */
    private static final int MIN_SLOW_LEVELS = 3;

    /** 64 times a fast link's air time, which is 1 Mbit/s with every frame sent twice. */
    private static final int MAX_LEVELS = 12;

    final CapacityEstimator outgoing = CapacityEstimator.ofLink(AirTime.FAST_UNICAST);
    final ProbeBudget budget = new ProbeBudget();

    /** The neighbour's estimate of its own direction, as it last told it. */
    AirTime incoming = AirTime.FAST_UNICAST;

    /** The unicast frames sent on the link, up to a limit. */
    int framesSent;

    /** The series that no traffic of its own has started, for their back-off. */
    int rechecks;

    /** The levels of both ends together. The slower direction counts, so both ends arrive at the same number. */
    int levels() {
        return Math.max(levelsOf(outgoing.airTime()), levelsOf(incoming));
    }

    static int levelsOf(AirTime airTime) {
        if (airTime.microsPerByte() <= AirTime.FAST_UNICAST.microsPerByte()) {
            return 0;
        }
        double ratio = (double) airTime.ofFullFrame() / AirTime.FAST_UNICAST.ofFullFrame();
        long levels = Math.round(2 * Math.log(ratio) / Math.log(2));
        return levels < MIN_SLOW_LEVELS ? 0 : (int) Math.min(MAX_LEVELS, levels);
    }
}

package org.laptop.cerebro.mesh.state;

import java.util.stream.IntStream;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Waits that grow with the number of neighbours, so that a room's reaction to one event takes a bounded share of the
 * air. They also grow while answers are slow: else a school that powers on together would fill the air with retries.
 */
public final class Pace {
    private static final double HALF_LIFE = 3 * Micros.SECOND;
    private static final long SLOWEST_ANSWER = 4 * Micros.SECOND;

    private final Scheduler clock;
    private final RecordStore store;
    private int links;
    private long answerTime;
    private long measuredAt;
    private int quietNeighbours;
    private long countedAt = Micros.LONG_AGO;

    Pace(Scheduler clock, RecordStore store) {
        this.store = store;
        this.clock = clock;
    }

    public void linksChangedBy(int count) {
        links += count;
    }

    /** Over which the room's answers to one event are spread. */
    public long spread() {
        return (10 + 3L * links) * Micros.MILLISECOND + answerTime();
    }

    /** Between two of one node's link announcements, beacons or reconciliations. */
    public long gap() {
        return (100 + 10L * links) * Micros.MILLISECOND + 2 * answerTime();
    }

    /** How many times smaller this node's share of the air is than a lone node's on an idle one. */
    long crowding() {
        long rivals = Math.max(0, links - quietNeighbours()) / 32;
        long queueing = answerTime() / (20 * Micros.MILLISECOND);
        return 1 + queueing / 5 + rivals * (1 + queueing);
    }

    public int links() {
        return links;
    }

    /** How long a request has lately taken. */
    public long answerTime() {
        return answerTime == 0 ? 0 : (long) (answerTime * Math.pow(0.5, clock.since(measuredAt) / HALF_LIFE));
    }

    void answeredAfter(long time) {
        answerTime = (answerTime() + Math.min(time, SLOWEST_ANSWER)) / 2;
        measuredAt = clock.now();
    }

    /** The hub of a star has many neighbours, but the air nearly to itself. */
    private int quietNeighbours() {
        if (clock.since(countedAt) > Micros.SECOND) {
            countedAt = clock.now();
            NodeRecord own = store.own();
            quietNeighbours = (int) IntStream.range(0, own.links().size())
                    .mapToObj(i -> store.latest(own.links().tag(i)))
                    .filter(far -> far != null && far.links().size() <= Links.FEW && far.levelsWith(own) >= 0)
                    .count();
        }
        return quietNeighbours;
    }
}

package org.laptop.cerebro.daemon.benchmark;

import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.laptop.cerebro.daemon.lab.Lab;

/** Members who take turns to say something, twice a second, until this is closed. */
final class Chatter implements AutoCloseable {
    private static final long GAP_MILLIS = 500;

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    private int turn;

    Chatter(List<Member> talkers) {
        timer.scheduleAtFixedRate(
                () -> talkers.get(turn++ % talkers.size()).sayWithoutWaiting(),
                GAP_MILLIS,
                GAP_MILLIS,
                TimeUnit.MILLISECONDS);
    }

    /** The longest that any message has taken to reach one of these. */
    static double worstDelaySeconds(List<Member> hearers) {
        return hearers.stream().mapToDouble(Member::worstDelaySeconds).max().orElseThrow();
    }

    @Override
    public void close() {
        timer.shutdown();
        Lab.await().until(timer::isTerminated);
    }
}

package org.laptop.cerebro.tools.desktop.agent;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/** The thread that owns the agent's state. Unlike a bus's loop it may block. Any thread may call the other methods. */
final class AgentLoop implements Executor {
    /** Limits how often a burst's notification is updated. */
    private static final Duration REFRESH_INTERVAL = Duration.ofMillis(700);

    /** Files often come one after the other, and a JVM's start costs more than this wait. */
    private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(3);

    /** Room for the outcome of each file in a full inbox. Only a flood of signals could fill it. */
    private static final int MAX_TASKS = 8192;

    private final BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>(MAX_TASKS);
    private final AtomicBoolean refreshWanted = new AtomicBoolean(true);
    private volatile boolean ended;

    @Override
    public void execute(Runnable task) {
        if (!tasks.offer(task)) {
            AgentLog.warn("too many events are waiting");
            ended = true;
        }
    }

    void requestRefresh() {
        if (!refreshWanted.getAndSet(true)) {
            execute(() -> {});
        }
    }

    boolean isRefreshWanted() {
        return refreshWanted.get();
    }

    void end() {
        ended = true;
        execute(() -> {});
    }

    /** Returns true once it has been idle for a while, and false if it was ended. */
    boolean run(Runnable refresh, BooleanSupplier isIdle) throws InterruptedException {
        long refreshDueNanos = System.nanoTime();
        while (!ended) {
            boolean wanted = refreshWanted.get();
            long untilDueNanos = refreshDueNanos - System.nanoTime();
            // Answers come first, or a refresh could update a notification that the user has just closed.
            if (wanted && untilDueNanos <= 0 && tasks.isEmpty()) {
                refreshWanted.set(false);
                refresh.run();
                refreshDueNanos = System.nanoTime() + REFRESH_INTERVAL.toNanos();
                continue;
            }
            Runnable task = wanted || isIdle.getAsBoolean()
                    ? tasks.poll(wanted ? untilDueNanos : IDLE_TIMEOUT.toNanos(), TimeUnit.NANOSECONDS)
                    : tasks.take();
            if (task != null) {
                task.run();
            } else if (!wanted) {
                return true;
            }
        }
        return false;
    }
}

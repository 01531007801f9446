package org.laptop.cerebro.tools.desktop.web;

import java.time.Duration;
import java.util.concurrent.Delayed;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Ends the server once it has been idle for a while. A tab or a request holds it. */
final class Lifetime {
    private final Duration linger;
    private final Runnable end;
    private final ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1);
    private @Nullable Future<?> pendingEnd;
    private int holds;
    private boolean tabExpected;
    private boolean ended;

    Lifetime(Duration linger, Runnable end) {
        this.linger = linger;
        this.end = end;
        timer.setRemoveOnCancelPolicy(true);
    }

    /** An address is about to be given out. Returns false if that is too late. */
    synchronized boolean expectTab() {
        tabExpected = true;
        restartTimer();
        return !ended;
    }

    synchronized void tabOpened() {
        tabExpected = false;
        hold();
    }

    synchronized void hold() {
        holds++;
        restartTimer();
    }

    synchronized void release() {
        holds--;
        restartTimer();
    }

    private void restartTimer() {
        if (pendingEnd != null) {
            pendingEnd.cancel(false);
        }
        long seconds = Math.max(linger.toSeconds(), tabExpected ? WebLimits.OPENING_TIMEOUT.toSeconds() : 0);
        pendingEnd = holds > 0 ? null : timer.schedule(this::endIfDue, seconds, TimeUnit.SECONDS);
    }

    /** A timer that has fired cannot be cancelled, so this checks that it is still the current one. */
    private synchronized void endIfDue() {
        if (pendingEnd instanceof Delayed current && current.getDelay(TimeUnit.NANOSECONDS) <= 0) {
            ended = true;
            end.run();
        }
    }
}

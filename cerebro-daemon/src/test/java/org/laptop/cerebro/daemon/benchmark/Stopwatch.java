package org.laptop.cerebro.daemon.benchmark;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Runs from its creation. */
final class Stopwatch {
    private static final long POLL_MILLIS = 100;

    private final long startNanos = System.nanoTime();

    double seconds() {
        return (System.nanoTime() - startNanos) / 1e9;
    }

    void sleepUntil(Duration reading) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(startNanos + reading.toNanos() - System.nanoTime());
    }

    /** Says whether the condition held within the limit. */
    boolean waitFor(BooleanSupplier condition, Duration limit) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            if (seconds() > limit.toSeconds()) {
                return false;
            }
            Thread.sleep(POLL_MILLIS);
        }
        return true;
    }

    /** Returns the reading once the condition holds, and fails the run if it has not by the limit. */
    double secondsUntil(String what, BooleanSupplier condition, Duration limit) throws InterruptedException {
        if (!waitFor(condition, limit)) {
            throw new AssertionError("waited %d s in vain until %s".formatted(limit.toSeconds(), what));
        }
        return seconds();
    }
}

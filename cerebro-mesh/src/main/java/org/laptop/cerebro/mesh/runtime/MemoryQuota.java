package org.laptop.cerebro.mesh.runtime;

/** Memory that several users share, in any unit. */
public final class MemoryQuota {
    private final long limit;
    private long used;

    public MemoryQuota(long limit) {
        this.limit = limit;
    }

    /** With {@code needed} it is granted even past the limit, so that no user is blocked for good by the others. */
    public boolean take(int amount, boolean needed) {
        if (!needed && used + amount > limit) {
            return false;
        }
        used += amount;
        return true;
    }

    public boolean isFull() {
        return used >= limit;
    }

    /** Negative if it is over the limit. */
    public long free() {
        return limit - used;
    }

    public void release(int amount) {
        used -= amount;
    }
}

package org.laptop.cerebro.daemon.bus;

import java.util.HashMap;
import java.util.Map;

/** The memory of one kind of waiting call, of which no one user may take all. */
final class WaitingBytes {
    private final Map<Long, Long> byUser = new HashMap<>();
    private long total;

    /** Says whether there was room. If so, {@link #giveBack} must follow. */
    boolean tryTake(long uid, long bytes) {
        boolean fits = byUser.getOrDefault(uid, 0L) + bytes <= ServiceLimits.WAITING_BYTES_PER_USER
                && total + bytes <= ServiceLimits.WAITING_BYTES;
        if (fits) {
            add(uid, bytes);
        }
        return fits;
    }

    void giveBack(long uid, long bytes) {
        add(uid, -bytes);
    }

    long total() {
        return total;
    }

    private void add(long uid, long bytes) {
        total += bytes;
        byUser.merge(uid, bytes, Long::sum);
        byUser.remove(uid, 0L);
    }
}

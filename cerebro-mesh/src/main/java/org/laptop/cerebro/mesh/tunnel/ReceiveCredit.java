package org.laptop.cerebro.mesh.tunnel;

import java.util.ArrayDeque;
import java.util.Queue;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;

/**
 * What the far end of one circuit may still send. The window grows on request, but only at a moment when the reader has
 * taken everything: then the path is what holds the sender back, and not the reader.
 */
final class ReceiveCredit {
    /** Credit is returned in batches, to save messages. */
    private static final int BATCH_BYTES = Limits.CIRCUIT_WINDOW_BYTES / 4;

    /** A grant takes about two round trips, in each of which slow start doubles the rate. */
    private static final int GROWTH_FACTOR = 4;

    private final MemoryQuota growthQuota;
    private final TunnelMessage.Sink out;
    private final Queue<Integer> unconsumedCosts = new ArrayDeque<>();
    private int windowBytes = Limits.CIRCUIT_WINDOW_BYTES;
    private int creditBytes = Limits.CIRCUIT_WINDOW_BYTES;
    private int bytesToReturn;
    private boolean growthRequested;

    ReceiveCredit(MemoryQuota growthQuota, TunnelMessage.Sink out) {
        this.growthQuota = growthQuota;
        this.out = out;
    }

    boolean isAllConsumed() {
        return unconsumedCosts.isEmpty();
    }

    void onData(int size) {
        int cost = TunnelMessage.costOf(size);
        Malformed.unless(size <= TunnelMessage.MAX_DATA_BYTES && cost <= creditBytes, "data beyond its credit");
        creditBytes -= cost;
        unconsumedCosts.add(cost);
    }

    /** {@code moreMayCome} is false once the far end has finished. */
    void onConsumed(boolean moreMayCome) {
        bytesToReturn += unconsumedCosts.remove();
        if (bytesToReturn >= BATCH_BYTES && moreMayCome) {
            out.send(TunnelMessage.CREDIT, bytesToReturn);
            creditBytes += bytesToReturn;
            bytesToReturn = 0;
        }
        if (growthRequested && isAllConsumed() && moreMayCome) {
            grow();
        }
    }

    void onRequest() {
        growthRequested = true;
    }

    void onRelease(Decoder in) {
        int bytes = in.varint(Math.min(creditBytes, windowBytes - Limits.CIRCUIT_WINDOW_BYTES));
        windowBytes -= bytes;
        creditBytes -= bytes;
        growthQuota.release(bytes);
    }

    void close() {
        growthQuota.release(windowBytes - Limits.CIRCUIT_WINDOW_BYTES);
        windowBytes = Limits.CIRCUIT_WINDOW_BYTES;
    }

    /** A window stays below the memory that is still free, which leaves some for later circuits. */
    private void grow() {
        long wanted = Math.min(Limits.MAX_CIRCUIT_WINDOW_BYTES, (long) GROWTH_FACTOR * windowBytes);
        int bytes = (int) Math.min(wanted - windowBytes, (growthQuota.free() - windowBytes) / 2);
        if (bytes >= BATCH_BYTES && growthQuota.take(bytes, false)) {
            growthRequested = false;
            windowBytes += bytes;
            creditBytes += bytes;
            out.send(TunnelMessage.WINDOW_GRANT, bytes);
        }
    }
}

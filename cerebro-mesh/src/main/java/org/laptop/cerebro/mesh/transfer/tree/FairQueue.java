package org.laptop.cerebro.mesh.transfer.tree;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;

/**
 * Start-time fair queueing (Goyal, Vin and Cheng, 1996): members share air time, so a slow link gets fewer
 * frames instead of slowing the others. The member with the smallest finish tag sends next.
 */
final class FairQueue<T> {
    private final Map<T, Long> finishTags = new LinkedHashMap<>();
    private final ToDoubleFunction<T> weight;

    /** The start tag of the last turn. No turn starts earlier, so an idle member saves up no credit. */
    private long virtualTime;

    /** A member gets air time in proportion to its weight. */
    FairQueue(ToDoubleFunction<T> weight) {
        this.weight = weight;
    }

    /** A new member goes first, as in FQ-CoDel, so that a small file does not wait for a turn of every large one. */
    void add(T member) {
        finishTags.put(member, virtualTime - 1);
    }

    void remove(T member) {
        finishTags.remove(member);
    }

    boolean isEmpty() {
        return finishTags.isEmpty();
    }

    /** Gives a turn to the first member for which {@code send} uses air time. Returns that time, or 0 if none did. */
    long serveNext(ToLongFunction<T> send) {
        List<Map.Entry<T, Long>> inTurn = new ArrayList<>(finishTags.entrySet());
        inTurn.sort(Map.Entry.comparingByValue());
        for (Map.Entry<T, Long> next : inTurn) {
            long airMicros = send.applyAsLong(next.getKey());
            if (airMicros > 0) {
                virtualTime = Math.max(virtualTime, next.getValue());
                next.setValue(virtualTime + (long) (airMicros / weight.applyAsDouble(next.getKey())));
                return airMicros;
            }
        }
        return 0;
    }
}

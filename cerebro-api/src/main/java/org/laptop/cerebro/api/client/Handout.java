package org.laptop.cerebro.api.client;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * One of this node's handouts at one moment: a file that stays on offer for those who lack it.
 *
 * @param id what names it on this node, which is the {@linkplain Transfer#id ID} of its first transfer
 * @param status its state is DONE while every known recipient has it, and otherwise ACTIVE. A recipient's state may also
 *     be {@link #WAITING}
 * @param groups whose members it is for
 * @param remaining how long it stays on offer
 * @param recipientBytes as {@link Transfer#recipientBytes}, for everyone to whom this node is sending it
 */
public record Handout(
        String id, TransferStatus status, List<String> groups, Duration remaining, Map<NodeId, Long> recipientBytes) {
    /** The state of a recipient that is not known to have it, and that this node is not sending it to. */
    public static final String WAITING = "waiting";

    /** Copies the list and the map. */
    public Handout {
        groups = List.copyOf(groups);
        recipientBytes = Map.copyOf(recipientBytes);
    }
}

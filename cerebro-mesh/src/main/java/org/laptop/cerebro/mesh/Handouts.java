package org.laptop.cerebro.mesh;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.laptop.cerebro.mesh.identity.NodeId;

/** Files that stay on offer, and reach absent nodes later. It knows nodes, not local users. */
public interface Handouts {
    /** How a handout is sent. {@code localId} and {@code user} are the host's: they are stored, and never transmitted. */
    record Terms(Audience audience, long lifetimeSeconds, long localId, long user) {}

    /**
     * One of this node's handouts.
     *
     * @param results how it ended for each node, as far as is known. A node that failed may still get it
     * @param active the nodes that this one is sending it to
     * @param recipientBytes how much each of those has, if it is known to have some
     */
    record Sent(
            HandoutId id,
            Terms terms,
            FileDetails details,
            long remainingSeconds,
            Map<NodeId, Outcome> results,
            Set<NodeId> active,
            Map<NodeId, Long> recipientBytes) {}

    /** Follows {@link Transfers#useStore}. Until this is called, handouts can be neither sent nor received. */
    void useStore(HandoutStore store);

    /** The other present nodes in an audience. */
    List<NodeId> present(Audience audience);

    /**
     * Stores the complete file in {@code content} as a handout, and then sends it to {@code present} as {@link
     * Transfers#send} would. Cancelling that transfer withdraws the handout.
     *
     * @param started told the transfer's ID, before its first event
     * @param failed told why, instead, if the handout cannot be stored
     */
    void send(
            Terms terms,
            FileDetails details,
            Spool content,
            List<NodeId> present,
            Consumer<FileId> started,
            Consumer<String> failed);

    /** Tells the listener this node's handouts that are on offer, oldest first, once the store has been read. */
    void listOutbox(Consumer<List<Sent>> listener);

    /** Withdraws one of this node's handouts, and runs {@code stored} once the store has been told. */
    void withdraw(HandoutId id, Runnable stored);
}

package org.laptop.cerebro.api.client;

import java.util.List;

/**
 * Hears what happens on the mesh. Override what you need, and pass it to {@link Cerebro#addListener}. It runs on the
 * thread that {@link Cerebro} describes.
 */
public interface MeshListener {
    /** A node can be reached. Its profile may follow later. */
    default void nodeArrived(NodeId node) {}

    /** A node can no longer be reached. */
    default void nodeDeparted(NodeId node) {}

    /** The {@linkplain Cerebro#links links}, the routes or the gateways may have changed. At most once a second. */
    default void topologyChanged() {}

    /**
     * A profile arrived or changed.
     *
     * @param node whose profile; it may be this node
     * @param keys the keys that were set or removed
     */
    default void profileChanged(NodeId node, List<String> keys) {}

    /** A node joined a public activity, or a private one of this connection's. */
    default void activityJoined(ActivityId aid, NodeId node) {}

    /** A node left a public activity, or a private one of this connection's. */
    default void activityLeft(ActivityId aid, NodeId node) {}

    /** An activity's properties changed. */
    default void activityChanged(ActivityId aid, List<String> keys) {}

    /** This node was invited to an activity. */
    default void invited(Invitation invitation) {}

    /**
     * A file is on its way to the inbox.
     *
     * @param transfer the file, which only the node's owners can look at
     */
    default void fileIncoming(Transfer transfer, NodeId from) {}

    /**
     * A transfer to or from an inbox has ended, or one of an activity whose signals are open to the whole bus. Do
     * not close it unless it is yours: that would delete a file from the inbox unread.
     *
     * @param transfer the file; it may be another user's
     */
    default void transferFinished(Transfer transfer, TransferStatus.State state) {}

    /**
     * As {@link #transferFinished(Transfer, TransferStatus.State)}, which it calls unless overridden.
     *
     * @param transfer the file; it may be another user's
     * @param inInbox whether it came to this node's inbox; also true if the daemon is too old to say
     */
    default void transferFinished(Transfer transfer, TransferStatus.State state, boolean inInbox) {
        transferFinished(transfer, state);
    }

    /**
     * A transfer's status changed.
     *
     * @param transfer one that this connection sent, or got from {@link Cerebro#inbox} or {@link Cerebro#transfers}
     */
    default void transferChanged(Transfer transfer) {}

    /** A file entered or left the {@linkplain Cerebro#inbox inbox}. */
    default void inboxChanged() {}

    /** Some user's {@linkplain Cerebro#outbox outbox} changed: its handouts, or a recipient's state or progress. */
    default void outboxChanged() {}

    /** A node was {@linkplain Cerebro#block blocked} or unblocked. */
    default void blockedChanged() {}

    /**
     * This node took a new ID, because another machine held its key. It joins its public activities again by itself.
     *
     * @param node the new ID
     */
    default void identityChanged(NodeId node) {}

    /** The daemon left the bus. Forget the nodes that it reported: no departures follow. */
    default void daemonStopped() {}

    /** A daemon came onto the bus. Read {@link Cerebro#nodes} afresh, and resume with {@link Cerebro#registerAs}. */
    default void daemonStarted() {}

    /**
     * The connection to the bus was lost, and nothing more will be heard. {@link Cerebro#close} does not cause this.
     */
    default void disconnected(String cause) {}
}

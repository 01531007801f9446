package org.laptop.cerebro.mesh;

import java.util.List;
import java.util.Map;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.PublicKey;

/** What the protocol tells its host, in the order in which users must see it. Every event is immutable. */
public sealed interface MeshEvent {
    /** The graph changed. For one node, arrivals and departures alternate. */
    record TopologyChanged(Topology topology, List<NodeId> arrived, List<NodeId> departed) implements MeshEvent {}

    /** Asks for {@link Mesh#supplyCachedProfile}. Nothing is fetched for that node until the answer comes. */
    record CachedProfileWanted(NodeId node) implements MeshEvent {}

    /**
     * A present node's current profile: after each of its arrivals, and on each change.
     *
     * @param fetched whether it came over the air, so that the cache on disk lacks it
     */
    record ProfileKnown(PublicKey owner, Profile profile, boolean fetched) implements MeshEvent {}

    /** The mesh held a record of this node with a later epoch than the stored one. The host must store this epoch. */
    record EpochRaised(long epoch) implements MeshEvent {}

    /**
     * Another running node holds this node's key. The node stops by itself, and every other node departs. After {@link
     * Stopped}, the host must store a new identity and start again with it.
     */
    record KeyShared() implements MeshEvent {}

    /** Any node, this one included. Members that a {@link JoinCompleted} lists get no event of their own. */
    record MemberJoined(ActivityId aid, boolean isPrivate, NodeId node) implements MeshEvent {}

    record MemberLeft(ActivityId aid, boolean isPrivate, NodeId node) implements MeshEvent {}

    record PropertiesChanged(ActivityId aid, boolean isPrivate, List<String> keys) implements MeshEvent {}

    /** Comes before any {@link DataReceived} from these members. */
    record JoinCompleted(ActivityId aid, List<NodeId> members) implements MeshEvent {}

    record LeaveCompleted(ActivityId aid) implements MeshEvent {}

    record Invited(Activities.Invitation invitation) implements MeshEvent {}

    record DataReceived(ActivityId aid, NodeId from, Octets data) implements MeshEvent {}

    /** The send queue has room again, so a {@link Activities#push} that returned false may be retried. */
    record QueueOpened(ActivityId aid) implements MeshEvent {}

    /** A file for this node is on its way into {@code spool}, which {@link FileStore#createIncoming} made. */
    record FileIncoming(FileId id, NodeId from, FileDetails details, Spool spool) implements MeshEvent {}

    /** For an incoming or an outgoing file, at most four times a second. */
    record FileProgress(FileId id, long bytes, DeliveryMethod method) implements MeshEvent {}

    /** For an outgoing file, at most once a second. It lists the active recipients that are known to have some of it. */
    record RecipientProgress(FileId id, Map<NodeId, Long> bytes) implements MeshEvent {}

    record RecipientEnded(FileId id, NodeId recipient, Outcome outcome) implements MeshEvent {}

    /** The last event of an incoming or an outgoing file. Its spool may be released later. */
    record FileEnded(FileId id, Outcome outcome) implements MeshEvent {}

    /** {@link Handouts#listOutbox} may now give another answer, apart from the times that remain. */
    record OutboxChanged() implements MeshEvent {}

    record ValueFetched(Octets sha256, Outcome outcome) implements MeshEvent {}

    /** The other present nodes that offer internet access, nearest first. */
    record GatewaysChanged(List<NodeId> gateways) implements MeshEvent {}

    /** The goodbye has been transmitted. */
    record Stopped() implements MeshEvent {}
}

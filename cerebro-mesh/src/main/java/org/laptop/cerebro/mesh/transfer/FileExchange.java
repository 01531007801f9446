package org.laptop.cerebro.mesh.transfer;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Activities;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.Dictionary;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.FileStore;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.Spool;
import org.laptop.cerebro.mesh.Transfers;
import org.laptop.cerebro.mesh.Value;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.base.Refusal;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.Sha256;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.link.PartDispatcher;
import org.laptop.cerebro.mesh.linkstate.LinkStateDatabase;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.neighbour.NeighbourDiscovery;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.TokenBucket;
import org.laptop.cerebro.mesh.stream.SignedPart;
import org.laptop.cerebro.mesh.transfer.tree.DiskJobs;
import org.laptop.cerebro.mesh.transfer.tree.ReplicaTable;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/** Implements the commands on files, keeps the outgoing transfers, and dispatches the end-to-end parts. */
public final class FileExchange implements Transfers {
    /** Finding a value means hashing the whole profile. */
    private static final int VALUE_LOOKUPS_PER_SECOND = 4;

    private static final int VALUE_LOOKUP_BURST = 16;

    private final TransferContext env;
    private final PartDispatcher dispatcher;
    private final Activities activities;
    private final ReplicaTable replicas;
    private final ValueFetches values;
    private final IncomingTransfers incoming;
    private final TokenBucket valueLookups;
    private final Map<FileId, OutgoingTransfer> outgoing = new LinkedHashMap<>();

    /** Why files were given up, for a recipient that missed the WITHDRAWAL. */
    private final Map<FileId, Outcome> withdrawn = BoundedMaps.fifo(Limits.QUEUED_FILES);

    /** Who waits for each value that is being looked up. */
    private final Map<Octets, Set<NodeId>> valueRequests = new HashMap<>();

    public FileExchange(
            Context context,
            LinkStateDatabase lsdb,
            LinkLayer link,
            NeighbourDiscovery discovery,
            Forwarding forwarding,
            Activities activities) {
        this.dispatcher = link.dispatcher();
        this.env = new TransferContext(
                context,
                lsdb,
                link.media(),
                discovery.neighbours(),
                discovery.costs(),
                forwarding,
                link.packer(),
                new DiskJobs());
        this.activities = activities;
        this.replicas = new ReplicaTable(env, dispatcher, withdrawn::containsKey);
        this.values = new ValueFetches(env);
        this.incoming = new IncomingTransfers(env, replicas, values, activities);
        this.valueLookups = new TokenBucket(context.clock(), VALUE_LOOKUPS_PER_SECOND, VALUE_LOOKUP_BURST);
        onSigned(PartType.OFFER, incoming::onOffer);
        onSigned(PartType.WITHDRAWAL, (from, in) -> incoming.onWithdrawal(from, Report.read(in)));
        onSigned(PartType.REPORT, (from, in) -> onReport(from, Report.read(in)));
        onSigned(PartType.VALUE_REQUEST, (from, in) -> onValueRequest(from.id(), in.raw(Sha256.BYTES)));
    }

    @Override
    public void useStore(FileStore store) {
        env.disk().use(store);
    }

    @Override
    public List<NodeId> recipients(@Nullable ActivityId aid, List<NodeId> named) {
        NodeId self = env.context().identity().id();
        List<NodeId> all = aid == null
                ? env.lsdb().allReachable().stream().map(NodeRecord::id).toList()
                : activities.find(aid).map(Activities.Listing::members).orElse(List.of());
        if (!all.contains(self)) {
            throw new Refusal(Refusal.Reason.NOT_SHARED, "this node has not shared or joined activity " + aid);
        }
        Set<NodeId> others = new LinkedHashSet<>(all);
        others.remove(self);
        for (NodeId node : named) {
            if (!others.contains(node)) {
                String role = aid == null ? "present node" : "member of activity " + aid;
                throw new Refusal(Refusal.Reason.UNKNOWN_NODE, "node " + node + " is not another " + role);
            }
        }
        return List.copyOf(named.isEmpty() ? others : new LinkedHashSet<>(named));
    }

    @Override
    public FileId send(FileDetails details, Spool content, List<NodeId> recipients, boolean toEveryone) {
        ActivityId aid = details.aid();
        boolean inClear =
                toEveryone && (aid == null || activities.find(aid).stream().anyMatch(it -> !it.isPrivate()));
        return send(details, content, recipients, inClear, () -> true).id();
    }

    public OutgoingTransfer send(
            FileDetails details,
            Spool content,
            Collection<NodeId> recipients,
            boolean inClear,
            OutgoingTransfer.Listener listener) {
        SecretKey key = inClear ? null : SecretKey.random(env.context().random());
        return start(new Offer(false, key, details, Octets.EMPTY), content, recipients, listener);
    }

    public TransferContext env() {
        return env;
    }

    public void admitHandoutsBy(HandoutAdmission admission) {
        incoming.admitHandoutsBy(admission);
    }

    @Override
    public void cancel(FileId file) {
        OutgoingTransfer transfer = outgoing.get(file);
        if (transfer != null) {
            transfer.abort(Outcome.cancelled("the sender cancelled it"));
        }
        incoming.cancel(file);
    }

    @Override
    public void fetchValue(NodeId owner, Value.Large value) {
        NodeRecord record = env.lsdb().reachable(owner.shortId());
        if (record == null || !record.id().equals(owner)) {
            throw new Refusal(
                    Refusal.Reason.UNKNOWN_NODE,
                    "node " + owner + " is not present, and the value is not in the cache");
        }
        values.start(owner, value);
    }

    /** Ends every transfer, and tells the other ends. */
    public void stop() {
        List.copyOf(outgoing.values()).forEach(transfer -> transfer.abort(Outcome.failed("the sender has stopped")));
        incoming.stop(Outcome.failed("the recipient has stopped"));
        replicas.closeAll();
    }

    private OutgoingTransfer start(
            Offer offer, Spool content, Collection<NodeId> recipients, OutgoingTransfer.Listener listener) {
        OutgoingTransfer transfer = new OutgoingTransfer(env, replicas, offer, content, listener, this::ended);
        outgoing.put(transfer.id(), transfer);
        recipients.forEach(transfer::add);
        return transfer;
    }

    private void ended(OutgoingTransfer transfer) {
        outgoing.remove(transfer.id());
        transfer.withdrawal().ifPresent(outcome -> withdrawn.put(transfer.id(), outcome));
    }

    /** Each of these parts is signed, and starts with the short ID of the node that it is for. */
    public void onSigned(PartType type, BiConsumer<NodeRecord, Decoder> handler) {
        dispatcher.onRoutable(type, body -> {
            SignedPart signed = new SignedPart(type, body);
            NodeRecord from = env.lsdb().latest(signed.origin());
            if (from != null
                    && ShortId.read(signed.fields()).equals(env.context().self())
                    && signed.isFrom(from.key(), env.context())) {
                handler.accept(from, signed.fields());
            }
        });
    }

    private void onReport(NodeRecord from, Report report) {
        OutgoingTransfer transfer = outgoing.get(report.file());
        boolean known = transfer != null && transfer.onReport(from.id(), report);
        if (!known && report.outcome() == null) {
            Outcome outcome =
                    withdrawn.getOrDefault(report.file(), Outcome.failed("the sender no longer offers the file"));
            new Report(report.file(), outcome).send(env, PartType.WITHDRAWAL, from.shortId());
        }
    }

    /** Nodes that request a value at about the same time share one transfer of it. */
    private void onValueRequest(NodeId from, Octets sha256) {
        Optional<OutgoingTransfer> running = outgoing.values().stream()
                .filter(each -> each.sendsValue(sha256))
                .findFirst();
        Set<NodeId> waiting = valueRequests.get(sha256);
        if (running.isPresent()) {
            running.get().add(from);
        } else if (waiting != null) {
            waiting.add(from);
        } else if (env.disk().isReady()
                && valueRequests.size() < Limits.GENERATIONS_AT_DISK
                && valueLookups.tryConsume(1)) {
            valueRequests.put(sha256, new LinkedHashSet<>(List.of(from)));
            env.disk()
                    .run(
                            store -> store.ownValue(sha256),
                            found -> offerValue(sha256, found),
                            cause -> valueRequests.remove(sha256));
        }
    }

    private void offerValue(Octets sha256, Optional<Octets> found) {
        Set<NodeId> waiting = requireNonNull(valueRequests.remove(sha256));
        found.ifPresent(value -> {
            FileDetails details = new FileDetails(null, "", value.size(), Dictionary.EMPTY, sha256);
            start(new Offer(true, null, details, Octets.EMPTY), new MemorySpool(value), waiting, () -> false);
        });
    }
}

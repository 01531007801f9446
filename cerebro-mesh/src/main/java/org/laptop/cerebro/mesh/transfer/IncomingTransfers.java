package org.laptop.cerebro.mesh.transfer;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.mesh.Activities;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.SealedBox;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;
import org.laptop.cerebro.mesh.transfer.tree.ReplicaTable;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/** Decides on each offer, and keeps the files that are on their way to this node. */
final class IncomingTransfers {
    /** The final REPORT is repeated after these delays, so that a lost one does not cost a whole offer interval. */
    private static final List<Long> FINAL_REPORT_DELAYS_MICROS =
            List.of(300 * Micros.MILLISECOND, 1500 * Micros.MILLISECOND);

    private final TransferContext env;
    private final ReplicaTable replicas;
    private final ValueFetches values;
    private final Activities activities;
    private final SealedBox box;
    private final OfferQueue queue;
    private final Map<FileId, IncomingTransfer> active = new LinkedHashMap<>();

    /** Lets a retransmitted offer be answered, instead of being accepted a second time. */
    private final Map<FileId, Outcome> ended = BoundedMaps.fifo(Limits.ENDED_FILES);

    private HandoutAdmission handouts = (holder, details, handout) -> new HandoutAdmission.Postpone();
    private boolean stopped;

    IncomingTransfers(TransferContext env, ReplicaTable replicas, ValueFetches values, Activities activities) {
        this.env = env;
        this.replicas = replicas;
        this.values = values;
        this.activities = activities;
        this.box = new SealedBox(env.context().identity());
        this.queue = new OfferQueue(env, this::admitOrQueue);
        // The slot is held until the replica closes, which keeps this node from running ahead of its children.
        replicas.onClosed(queue::releaseSlot);
    }

    void admitHandoutsBy(HandoutAdmission admission) {
        handouts = admission;
    }

    void cancel(FileId file) {
        IncomingTransfer transfer = active.get(file);
        if (transfer != null) {
            transfer.cancel();
        }
    }

    private void abort(FileId file, Outcome outcome) {
        IncomingTransfer transfer = active.get(file);
        if (transfer != null) {
            transfer.abort(outcome);
        }
    }

    /** Aborts all transfers, and accepts no further offer. */
    void stop(Outcome outcome) {
        stopped = true;
        queue.clear();
        List.copyOf(active.keySet()).forEach(file -> abort(file, outcome));
    }

    void onWithdrawal(NodeRecord from, Report report) {
        queue.withdraw(from.id(), report.file());
        IncomingTransfer transfer = active.get(report.file());
        Outcome outcome = report.outcome();
        boolean fromOrigin = transfer != null && transfer.origin().equals(from.id());
        if (fromOrigin && outcome != null && !outcome.equals(Outcome.DONE)) {
            abort(report.file(), outcome);
        }
    }

    void onOffer(NodeRecord from, Decoder in) {
        long epoch = in.varint();
        FileId file = new FileId(in.i64());
        Octets manifestBody = in.sized(Limits.FRAME_BYTES);
        Octets boxed = in.rest();
        if (epoch != env.lsdb().own().version().epoch() || !env.disk().isReady()) {
            return;
        }
        IncomingTransfer running = active.get(file);
        if (running != null) {
            running.sendReport();
        } else if (ended.containsKey(file) || queue.renew(file)) {
            new Report(file, ended.get(file)).send(env, PartType.REPORT, from.shortId());
        } else if (!stopped) {
            Manifest.verify(manifestBody, file, env.context(), env.lsdb())
                    .filter(manifest -> manifest.origin().id().equals(from.id()))
                    .ifPresent(manifest -> admitOrQueue(manifest, boxed));
        }
    }

    private void admitOrQueue(Manifest manifest, Octets boxed) {
        Offer offer = Offer.open(box, manifest, boxed);
        OfferQueue.Flow flow = OfferQueue.Flow.of(manifest, offer);
        replicas.closeUnwanted();
        if (queue.hasSlot(flow) && offer.isForInbox()) {
            admitToInbox(manifest, offer, flow);
        } else if (queue.hasSlot(flow)) {
            acceptOrReject(manifest, offer, flow);
        } else {
            queue.add(manifest, flow, boxed);
            Report.sendToOrigin(env, manifest, null);
        }
    }

    private void admitToInbox(Manifest manifest, Offer offer, OfferQueue.Flow flow) {
        HandoutAdmission.Decision decision = offer.handout().size() == 0
                ? asOrdinaryFile(manifest)
                : handouts.decide(manifest.origin().id(), offer.details(), offer.handout());
        if (decision instanceof HandoutAdmission.Answer answer) {
            end(manifest, answer.outcome());
        } else if (decision instanceof HandoutAdmission.Accept accept
                && active.values().stream().noneMatch(other -> other.brings(accept.sender(), offer.details()))) {
            start(manifest, offer, flow, accept);
        } else {
            // The same file is on its way. A later offer finds it in the inbox, or resumes from what has come.
            Report.sendToOrigin(env, manifest, null);
        }
    }

    private static HandoutAdmission.Accept asOrdinaryFile(Manifest manifest) {
        return new HandoutAdmission.Accept(manifest.origin().id(), manifest.id(), HandoutAdmission.Listener.NONE);
    }

    private void acceptOrReject(Manifest manifest, Offer offer, OfferQueue.Flow flow) {
        NodeId self = env.context().identity().id();
        NodeId sender = manifest.origin().id();
        ActivityId aid = offer.details().aid();
        List<NodeId> members = aid == null
                ? List.of()
                : activities.find(aid).map(Activities.Listing::members).orElse(List.of());
        if (offer.isValue() && !values.accept(sender, offer.details())) {
            end(manifest, Outcome.failed("it was not asked for"));
        } else if (!offer.isValue() && aid != null && !members.contains(self)) {
            end(manifest, Outcome.failed("the recipient is not a member of the activity"));
        } else if (offer.isValue() || aid == null || members.contains(sender)) {
            // Otherwise the sender may have only just joined. Its offer is ignored, and it will retransmit it.
            start(manifest, offer, flow, asOrdinaryFile(manifest));
        }
    }

    private void start(Manifest manifest, Offer offer, OfferQueue.Flow flow, HandoutAdmission.Accept accept) {
        accept.listener().started();
        active.put(manifest.id(), new IncomingTransfer(env, replicas, manifest, offer, accept, outcome -> {
            end(manifest, outcome);
            if (offer.isValue()) {
                values.end(offer.details().sha256(), outcome);
            }
        }));
        queue.takeSlot(manifest.id(), flow);
    }

    private void end(Manifest manifest, Outcome outcome) {
        active.remove(manifest.id());
        ended.put(manifest.id(), outcome);
        Runnable report = () -> Report.sendToOrigin(env, manifest, outcome);
        report.run();
        FINAL_REPORT_DELAYS_MICROS.forEach(delay -> env.timer(report).after(delay));
    }
}

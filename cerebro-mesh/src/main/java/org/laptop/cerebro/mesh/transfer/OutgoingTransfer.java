package org.laptop.cerebro.mesh.transfer;

import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.Spool;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.fec.BlockCodec;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;
import org.laptop.cerebro.mesh.transfer.tree.Replica;
import org.laptop.cerebro.mesh.transfer.tree.ReplicaTable;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/** A file at its origin: offers it to each recipient, and collects how it ended for each. */
public final class OutgoingTransfer implements Replica.Owner {
    /** Follows a transfer, and supplies what makes it a handout's. */
    public interface Listener {
        /** Whether the host gets events about it. */
        boolean isReported();

        /** What to append to an offer that is made now. */
        default Octets handout() {
            return Octets.EMPTY;
        }

        /** {@link OutgoingTransfer#recipientBytes} has changed. */
        default void recipientsProgressed() {}

        default void recipientEnded(NodeId node, Outcome outcome) {}

        default void ended(OutgoingTransfer transfer) {}
    }

    /** How long it waits for all recipients to answer, since what a late one has missed must be sent again. */
    private static final long START_TIMEOUT_MICROS = 3 * Micros.SECOND;

    /** Once half have answered, a pause this long suggests that the rest are asleep or far away. */
    private static final long ANSWER_PAUSE_MICROS = 250 * Micros.MILLISECOND;

    private static final Backoff OFFER_BACKOFF_MICROS = Backoff.doubling(400 * Micros.MILLISECOND, 10 * Micros.SECOND);

    /** Encrypting an offer is slow enough that a thousand at once would delay beacons. */
    private static final int OFFERS_PER_ROUND = 16;

    private static final long ROUND_INTERVAL_MICROS = 10 * Micros.MILLISECOND;

    /** Two offer intervals more than the peer timeout, so that a recipient that returns in time is polled again. */
    private static final long REPORT_TIMEOUT_MICROS = PeerTimeout.TIMEOUT_MICROS + 2 * OFFER_BACKOFF_MICROS.max();

    /** The next hop is probed from this offer on, if none was answered. */
    private static final int OFFERS_BEFORE_ROUTE_CHECK = 3;

    private static final long RECIPIENT_PROGRESS_INTERVAL_MICROS = Micros.SECOND;

    private final class Recipient {
        final NodeId id;
        final PeerTimeout peerTimeout;
        long nextOfferMicros = Micros.LONG_AGO;
        int doublings;
        long lastReportMicros = env.now();
        boolean answered;
        long epoch;

        /** By its latest REPORT, or its NACKs if it is a child. */
        long bytes;

        @Nullable
        Part offer;

        Recipient(NodeId id) {
            this.id = id;
            this.peerTimeout = new PeerTimeout(env, id.shortId());
        }
    }

    private final TransferContext env;
    private final Manifest manifest;
    private final Offer offer;
    private final Replica replica;
    private final Listener listener;
    private final Consumer<OutgoingTransfer> onEnd;
    private final Map<NodeId, Recipient> active = new LinkedHashMap<>();
    private final Set<NodeId> finished = new HashSet<>();
    private final ProgressReporter progress;
    private final Scheduler.Timer timer;
    private final Scheduler.Timer recipientProgress;
    private final long startMicros;
    private Map<NodeId, Long> reportedBytes = Map.of();
    private long reportedAtMicros = Micros.LONG_AGO;
    private long lastAnswerMicros;
    private int recipients;
    private int failures;
    private String firstCause = "";
    private @Nullable Outcome withdrawal;

    OutgoingTransfer(
            TransferContext env,
            ReplicaTable replicas,
            Offer offer,
            Spool content,
            Listener listener,
            Consumer<OutgoingTransfer> onEnd) {
        this.env = env;
        this.offer = offer;
        this.listener = listener;
        this.onEnd = onEnd;
        long size = offer.details().size();
        this.manifest = Manifest.issue(env.context(), env.lsdb().own(), size, offer.key() != null);
        this.timer = env.timer(this::round);
        this.recipientProgress = env.timer(this::reportRecipientProgress);
        this.startMicros = env.now();
        this.replica = replicas.create(manifest, this);
        this.progress = new ProgressReporter(env, manifest, replica::bytesSent, replica::sendMethod);
        Identity signer = env.context().identity();
        replica.openAsOrigin(new BlockCodec(manifest, content, offer.key(), signer));
        timer.after(0);
    }

    public FileId id() {
        return manifest.id();
    }

    boolean sendsValue(Octets sha256) {
        return offer.isValue() && offer.details().sha256().equals(sha256);
    }

    /** Why it was aborted, if it was. */
    public Optional<Outcome> withdrawal() {
        return Optional.ofNullable(withdrawal);
    }

    public Set<NodeId> activeRecipients() {
        return Collections.unmodifiableSet(active.keySet());
    }

    /** How much each active recipient has, if it is known to have some. */
    public Map<NodeId, Long> recipientBytes() {
        Map<NodeId, Long> bytes = new HashMap<>();
        for (Recipient recipient : active.values()) {
            if (recipient.bytes > 0) {
                bytes.put(recipient.id, Math.min(recipient.bytes, manifest.size()));
            }
        }
        return bytes;
    }

    /** Such a node would answer a further offer with the same outcome. */
    public boolean hasEndedFor(NodeId node) {
        return finished.contains(node);
    }

    public void add(NodeId node) {
        if (active.putIfAbsent(node, new Recipient(node)) == null) {
            recipients++;
            timer.within(0);
        }
    }

    /** Returns false if the file is not, or no longer, for that node. */
    boolean onReport(NodeId from, Report report) {
        Recipient recipient = active.get(from);
        if (recipient == null) {
            return false;
        }
        recipient.lastReportMicros = env.now();
        lastAnswerMicros = recipient.answered ? lastAnswerMicros : env.now();
        recipient.answered = true;
        Outcome outcome = report.outcome();
        if (outcome != null) {
            endFor(from, outcome);
        } else {
            recipient.bytes = report.bytes() > 0 ? report.bytes() : recipient.bytes;
            recipientsChanged();
        }
        timer.within(ROUND_INTERVAL_MICROS);
        return true;
    }

    public void abort(Outcome outcome) {
        withdrawal = outcome;
        for (NodeId node : List.copyOf(active.keySet())) {
            new Report(id(), outcome).send(env, PartType.WITHDRAWAL, node.shortId());
            endFor(node, outcome);
        }
        end(outcome);
    }

    @Override
    public void progressed() {
        recipientsChanged();
        if (listener.isReported()) {
            progress.changed();
        }
    }

    @Override
    public void failed(String cause) {
        abort(Outcome.failed("the sender cannot read the file: " + cause));
    }

    private void recipientsChanged() {
        recipientProgress.within(RECIPIENT_PROGRESS_INTERVAL_MICROS - env.since(reportedAtMicros));
    }

    private void reportRecipientProgress() {
        Map<ShortId, Long> atChildren = replica.bytesAtChildren();
        for (Recipient recipient : active.values()) {
            recipient.bytes = atChildren.getOrDefault(recipient.id.shortId(), recipient.bytes);
        }
        Map<NodeId, Long> bytes = recipientBytes();
        reportedAtMicros = env.now();
        if (!bytes.equals(reportedBytes)) {
            reportedBytes = bytes;
            listener.recipientsProgressed();
            if (listener.isReported()) {
                env.context().report(new MeshEvent.RecipientProgress(id(), Map.copyOf(bytes)));
            }
        }
    }

    private void round() {
        int offers = 0;
        for (Recipient recipient : List.copyOf(active.values())) {
            Optional<String> gone = recipient.peerTimeout.check();
            if (gone.isPresent() || env.since(recipient.lastReportMicros) > REPORT_TIMEOUT_MICROS) {
                endFor(recipient.id, Outcome.failed("the recipient " + gone.orElse("does not answer")));
            } else if (recipient.nextOfferMicros <= env.now() && offers++ < OFFERS_PER_ROUND) {
                sendOffer(recipient);
            }
            long delayMicros = Math.min(PeerTimeout.CHECK_INTERVAL_MICROS, recipient.nextOfferMicros - env.now());
            timer.within(Math.max(ROUND_INTERVAL_MICROS, delayMicros));
        }
        if (active.isEmpty()) {
            String summary = failures + " of " + recipients + " recipients did not get it; the first because ";
            end(failures == 0 ? Outcome.DONE : Outcome.failed(recipients == 1 ? firstCause : summary + firstCause));
        } else if (!replica.isSending()) {
            long waitMicros = sendingStartMicros() - env.now();
            if (waitMicros > 0) {
                timer.within(waitMicros);
            } else {
                replica.startSending();
            }
        }
    }

    /** With a configured broadcast cost the number of children decides the method, so it waits for them all. */
    private long sendingStartMicros() {
        long answers =
                active.values().stream().filter(recipient -> recipient.answered).count();
        if (answers == active.size()) {
            return env.now();
        }
        boolean countsChildren = env.media().all().stream()
                .anyMatch(medium -> medium.kind() != Medium.Kind.BRIDGE
                        && medium.broadcastCost().isPresent());
        long latestMicros = startMicros + START_TIMEOUT_MICROS;
        return countsChildren || 2 * answers < active.size()
                ? latestMicros
                : Math.min(latestMicros, lastAnswerMicros + ANSWER_PAUSE_MICROS);
    }

    /** A retransmitted offer also polls for a REPORT, in case the final one was lost. */
    private void sendOffer(Recipient recipient) {
        recipient.nextOfferMicros = env.now() + OFFER_BACKOFF_MICROS.delay(recipient.doublings);
        // Once the recipient has answered, offers are only polls: back off twice as fast, and send only at the maximum.
        recipient.doublings += recipient.answered ? 2 : 1;
        NodeRecord record = env.lsdb().reachable(recipient.id.shortId());
        if (record == null) {
            return;
        }
        try {
            if (recipient.offer == null || recipient.epoch != record.version().epoch()) {
                Offer current = new Offer(offer.isValue(), offer.key(), offer.details(), listener.handout());
                recipient.offer = current.part(env.context(), manifest, record);
                recipient.epoch = record.version().epoch();
            }
        } catch (Malformed e) {
            endFor(recipient.id, Outcome.failed("the recipient announces no usable key"));
        }
        boolean atMax = OFFER_BACKOFF_MICROS.delay(recipient.doublings) == OFFER_BACKOFF_MICROS.max();
        if (recipient.offer != null && (!recipient.answered || atMax)) {
            env.forwarding().sendTwice(record.shortId(), recipient.offer);
            if (!recipient.answered && recipient.doublings >= OFFERS_BEFORE_ROUTE_CHECK) {
                env.forwarding().probeNextHop(record.shortId());
            }
        }
    }

    private void endFor(NodeId node, Outcome outcome) {
        active.remove(node);
        if (outcome.state() != Outcome.State.DONE && failures++ == 0) {
            firstCause = outcome.cause();
        }
        finished.add(node);
        listener.recipientEnded(node, outcome);
        if (listener.isReported()) {
            env.context().report(new MeshEvent.RecipientEnded(id(), node, outcome));
        }
    }

    private void end(Outcome outcome) {
        timer.cancel();
        recipientProgress.cancel();
        replica.close();
        if (listener.isReported()) {
            progress.end(outcome);
        }
        listener.ended(this);
        onEnd.accept(this);
    }
}

package org.laptop.cerebro.mesh.transfer.tree;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.tree.SymbolSender.Receivers;

/**
 * Sends one file to the children on one medium: the generations of its {@link BroadcastPlan} to the group, and the rest
 * to each child by unicast. So a child that joins late or has a lossy link catches up by unicast, in a small share of
 * the air time.
 */
final class Downstream implements FairScheduler.Flow {
    /** While a broadcast runs, catching up gets an eighth of the air time. This and the values below are tuned. */
    private static final int BROADCAST_AIR_PER_CATCH_UP = 7;

    private static final long MIN_CATCH_UP_CREDIT_MICROS =
            -BROADCAST_AIR_PER_CATCH_UP * CongestionWindow.MAX_BURST_MICROS;

    /** A child whose loss exceeds the group's median by this much no longer holds the broadcast back. */
    private static final double MAX_EXCESS_LOSS = 0.2;

    private static final double MAX_FAST_SLOWNESS = 2;
    private static final double SLOW_LINK_WEIGHT = 0.6;
    private static final long CHILD_TIMEOUT_MICROS = 30 * Micros.SECOND;
    private static final long PLAN_INTERVAL_MICROS = 100 * Micros.MILLISECOND;
    private static final long BROADCAST_PROBE_DELAY_MICROS = 15 * Micros.MILLISECOND;

    private final TransferContext env;
    private final Replica replica;
    private final String medium;
    private final FairScheduler scheduler;
    private final Map<ShortId, Child> children = new LinkedHashMap<>();
    private final Map<Child, SymbolSender> unicast = new LinkedHashMap<>();
    private final FairQueue<Child> turns = new FairQueue<>(this::weightOf);
    private final BroadcastPlan plan;
    private final SymbolSender broadcast;
    private final Scheduler.Timer probeTimer;
    private long plannedAtMicros = Micros.LONG_AGO;
    private long catchUpCreditMicros;

    Downstream(TransferContext env, Replica replica, String medium, FairScheduler scheduler) {
        this.env = env;
        this.replica = replica;
        this.medium = medium;
        this.scheduler = scheduler;
        this.plan = new BroadcastPlan(env, replica.manifest, medium, scheduler.breaker);
        this.broadcast = newSender(
                new Receivers(true, this::groupMembers, from -> nextHeld(plan::nextIncluded, from), plan::onServed));
        this.probeTimer = env.timer(this::sendTailProbes);
        scheduler.add(this);
    }

    Collection<Child> children() {
        return children.values();
    }

    void close() {
        probeTimer.cancel();
        scheduler.remove(this);
    }

    void onNack(Contact contact, Nack nack) {
        Child child = children.computeIfAbsent(contact.shortId(), absent -> subscribe(contact, nack));
        child.onNack(contact, nack, env.now());
        long frame = nack.ackedSequence() < 0 ? -1 : scheduler.window.expand(nack.ackedSequence());
        if (frame > child.largestAcked(nack.acksBroadcast())) {
            child.onAck(nack.acksBroadcast(), frame);
            scheduler.onAck(frame);
            broadcast.framesSentThrough(frame).ifPresent(sent -> measureLoss(child, sent));
        }
        requireNonNull(unicast.get(child)).onNack(child);
        broadcast.onNack(child);
        if (nack.isUnsubscribe()) {
            remove(child.shortId);
        } else if (nack.ackedSequence() < 0) {
            plannedAtMicros = Micros.LONG_AGO;
        }
        scheduler.wake();
    }

    void remove(ShortId shortId) {
        Child child = children.remove(shortId);
        if (child != null) {
            unicast.remove(child);
            turns.remove(child);
            plannedAtMicros = Micros.LONG_AGO;
        }
    }

    void expireChildren() {
        for (Child child : List.copyOf(children.values())) {
            if (env.since(child.lastNackMicros) > CHILD_TIMEOUT_MICROS) {
                remove(child.shortId);
            } else if (child.isUnresponsive(env.now())) {
                env.forwarding().probeNextHop(child.shortId);
            }
        }
    }

    @Override
    public long sendBurst() {
        // Planning starts the measurement of broadcasts, which can run while the origin waits for its last answers.
        if (env.since(plannedAtMicros) >= PLAN_INTERVAL_MICROS) {
            updatePlan();
        }
        if (!replica.isSending()) {
            return 0;
        }
        boolean unicastFirst = plan.isEmpty() || catchUpCreditMicros >= 0;
        long unicastMicros = unicastFirst ? sendToNextChild() : 0;
        long broadcastMicros = unicastMicros == 0 ? sendToGroup() : 0;
        if (broadcastMicros == 0 && !unicastFirst) {
            unicastMicros = sendToNextChild();
        }
        // Unicast frames run up a debt, which broadcast frames pay off.
        catchUpCreditMicros = Math.max(
                MIN_CATCH_UP_CREDIT_MICROS,
                Math.min(0, catchUpCreditMicros + broadcastMicros) - BROADCAST_AIR_PER_CATCH_UP * unicastMicros);
        if (broadcastMicros == 0) {
            probeTimer.within(scheduler.window.rtoMicros());
        }
        return unicastMicros + broadcastMicros;
    }

    private long sendToNextChild() {
        long airMicros =
                turns.serveNext(child -> requireNonNull(unicast.get(child)).sendBurst());
        if (airMicros > 0 && children.size() > 1) {
            plan.onCopies(airMicros);
        }
        return airMicros;
    }

    /**
     * Fast links get equal frames, as their estimates differ mostly by error. A slow link gets less than its share,
     * which leaves room for its error: its child finishes last either way, and no later for yielding.
     */
    private double weightOf(Child child) {
        double slowness = (double) env.costs().unicastMicros(child.contact) / AirTime.FAST_UNICAST.ofFullFrame();
        return slowness <= MAX_FAST_SLOWNESS ? slowness : SLOW_LINK_WEIGHT;
    }

    /** The group waits while most of its disks are behind, since it would have to send everything again. */
    private long sendToGroup() {
        if (plan.isEmpty() || 2 * groupMembers().size() < audience().size()) {
            return 0;
        }
        long airMicros = broadcast.sendBurst();
        if (airMicros > 0) {
            // With nothing more to begin, only the children's answers keep the air in use, so they are asked sooner.
            boolean needsAnswers = broadcast.isFull() || plan.size() == broadcast.openCount();
            CongestionWindow window = scheduler.window;
            long rttMicros = needsAnswers ? window.smoothedRttMicros() : window.rtoMicros() / 2;
            probeTimer.after(rttMicros + BROADCAST_PROBE_DELAY_MICROS);
        }
        return airMicros;
    }

    private void updatePlan() {
        plannedAtMicros = env.now();
        boolean wasUnicast = plan.isEmpty();
        plan.update(audience(), broadcast.openGenerations());
        if (wasUnicast && !plan.isEmpty() && !env.costs().isBroadcastMeasured(medium)) {
            scheduler.window.restart();
        }
        if (plan.isEmpty() && broadcast.openCount() > 0) {
            // Unicast takes over, and needs to know what each child has got since its last ACK.
            broadcast.sendTailProbe();
        }
        broadcast.abandonIf(generation -> !plan.includes(generation));
        unicast.values().forEach(sender -> sender.abandonIf(plan::includes));
    }

    /** The first generation from {@code from} on that this node holds and that {@code next} yields, or -1. */
    private int nextHeld(IntUnaryOperator next, int from) {
        int generation = replica.nextHeld(from);
        while (generation >= 0) {
            int allowed = next.applyAsInt(generation);
            if (allowed < 0 || allowed == generation) {
                return allowed;
            }
            generation = replica.nextHeld(allowed);
        }
        return -1;
    }

    private void sendTailProbes() {
        boolean probed = broadcast.sendTailProbe();
        for (SymbolSender sender : unicast.values()) {
            probed |= sender.sendTailProbe();
        }
        if (probed) {
            probeTimer.after(scheduler.window.rtoMicros());
        }
        if (probed || !plan.isEmpty()) {
            scheduler.wake();
        }
    }

    private void measureLoss(Child child, long broadcastsSent) {
        if (child.measureLoss(broadcastsSent)) {
            double[] losses = children.values().stream()
                    .mapToDouble(other -> other.loss)
                    .filter(loss -> loss >= 0)
                    .sorted()
                    .toArray();
            child.lossy = child.loss > losses[(losses.length - 1) / 2] + MAX_EXCESS_LOSS;
        }
    }

    /** The children for which a broadcast is planned. A short pause does not change the method. */
    private List<Child> audience() {
        List<Child> audience = new ArrayList<>(children.values());
        audience.removeIf(child -> child.lossy || !child.isExpected(env.now()));
        return audience;
    }

    private List<Child> groupMembers() {
        List<Child> members = new ArrayList<>(children.values());
        members.removeIf(child -> child.lossy || !child.isReady(env.now()));
        return members;
    }

    private Child subscribe(Contact contact, Nack nack) {
        Child child = new Child(contact, nack);
        Supplier<List<Child>> members = () -> child.isReady(env.now()) ? List.of(child) : List.of();
        SymbolSender sender =
                newSender(new Receivers(false, members, from -> nextHeld(plan::nextExcluded, from), generation -> {}));
        unicast.put(child, sender);
        turns.add(child);
        plannedAtMicros = Micros.LONG_AGO;
        return child;
    }

    private SymbolSender newSender(Receivers receivers) {
        return new SymbolSender(env, replica, scheduler, receivers);
    }
}

package org.laptop.cerebro.mesh.transfer.tree;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.tree.SymbolSender.Receivers;

/**
 * Sends one file to the children on one medium: by unicast to a few, or by one broadcast to a group of many. The
 * broadcast never returns to a generation that it has finished. A child that joins late or has a lossy link catches up
 * by unicast, on a small share of the frames.
 */
final class Downstream implements FairScheduler.Flow {
    /** While a broadcast runs, catching up gets one frame in eight. This and the values below are tuned. */
    private static final int BROADCASTS_PER_CATCH_UP = 7;

    private static final long MIN_CATCH_UP_CREDIT = (long) -BROADCASTS_PER_CATCH_UP * CongestionWindow.MAX_BURST;

    /** A child whose loss exceeds the group's median by this much no longer holds the broadcast back. */
    private static final double MAX_EXCESS_LOSS = 0.2;

    private static final long CHILD_TIMEOUT_MICROS = 30 * Micros.SECOND;
    private static final long BROADCAST_PROBE_DELAY_MICROS = 15 * Micros.MILLISECOND;

    private final TransferContext env;
    private final Replica replica;
    private final String medium;
    private final FairScheduler scheduler;
    private final Map<ShortId, Child> children = new LinkedHashMap<>();
    private final Map<Child, SymbolSender> unicast = new HashMap<>();
    private final Deque<Child> roundRobin = new ArrayDeque<>();
    private final BitSet servedToGroup = new BitSet();
    private final Scheduler.Timer probeTimer;
    private @Nullable SymbolSender broadcast;
    private long catchUpCredit;
    private boolean hasBroadcast;

    Downstream(TransferContext env, Replica replica, String medium, FairScheduler scheduler) {
        this.env = env;
        this.replica = replica;
        this.medium = medium;
        this.scheduler = scheduler;
        this.probeTimer = env.timer(this::sendTailProbes);
        scheduler.add(this);
    }

    Collection<Child> children() {
        return children.values();
    }

    boolean hasBroadcast() {
        return hasBroadcast;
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
        }
        requireNonNull(unicast.get(child)).onNack(child);
        if (broadcast != null) {
            broadcast.onNack(child);
            if (child.measureLoss(broadcast.framesSettled())) {
                classifyLoss(child);
            }
        }
        if (nack.isUnsubscribe()) {
            remove(child.shortId);
        }
        scheduler.wake();
    }

    void remove(ShortId shortId) {
        Child child = children.remove(shortId);
        unicast.remove(child);
        roundRobin.remove(child);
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
        if (!replica.isSending()) {
            return 0;
        }
        chooseMethod();
        int unicasts = broadcast == null || catchUpCredit >= 0 ? sendToNextChild() : 0;
        int broadcasts = unicasts == 0 && broadcast != null ? broadcast.sendBurst() : 0;
        if (unicasts + broadcasts == 0 && broadcast != null) {
            unicasts = sendToNextChild();
        }
        // Unicast frames run up a debt, which broadcast frames pay off.
        catchUpCredit = Math.min(0, catchUpCredit + broadcasts) - (long) BROADCASTS_PER_CATCH_UP * unicasts;
        catchUpCredit = Math.max(MIN_CATCH_UP_CREDIT, catchUpCredit);
        hasBroadcast |= broadcasts > 0;
        if (broadcasts > 0) {
            probeTimer.after(scheduler.window.rtoMicros() / 2 + BROADCAST_PROBE_DELAY_MICROS);
        } else {
            probeTimer.within(scheduler.window.rtoMicros());
        }
        return unicasts
                + (long) broadcasts
                        * Math.max(1, env.costs().broadcastMicros(medium) / AirTime.FAST_UNICAST.ofFullFrame());
    }

    private int sendToNextChild() {
        for (int tried = 0; tried < roundRobin.size(); tried++) {
            roundRobin.add(roundRobin.remove());
            int sent = requireNonNull(unicast.get(roundRobin.getLast())).sendBurst();
            if (sent > 0) {
                return sent;
            }
        }
        return 0;
    }

    /** A broadcast goes on until its members have everything, even if too few remain to start a new one. */
    private void chooseMethod() {
        if (broadcast != null && !groupHasMoreToGet()) {
            broadcast = null;
        }
        if (broadcast == null) {
            List<Child> members = groupMembers();
            // Frames for a child without an address are broadcast anyway, so two such children make a group.
            Stream<Child> addressless = members.stream().filter(child -> child.contact.address() == null);
            List<Contact> contacts =
                    members.stream().map(child -> child.contact).toList();
            if (env.costs().prefersBroadcast(medium, contacts) || addressless.count() > 1) {
                servedToGroup.clear();
                children.values().forEach(this::resetUnicast);
                IntUnaryOperator next = from -> nextNotServed(replica::nextHeld, from);
                broadcast = newSender(new Receivers(true, this::groupMembers, next, servedToGroup::set));
            }
        }
    }

    private boolean groupHasMoreToGet() {
        return groupMembers().stream().anyMatch(child -> nextNotServed(child.nack::nextMissing, 0) >= 0);
    }

    /** The first generation that {@code next} yields, from {@code from} on, and that the group has not had; or -1. */
    private int nextNotServed(IntUnaryOperator next, int from) {
        int generation = next.applyAsInt(from);
        while (generation >= 0 && servedToGroup.get(generation)) {
            generation = next.applyAsInt(servedToGroup.nextClearBit(generation));
        }
        return generation;
    }

    private void sendTailProbes() {
        boolean probed = broadcast != null && broadcast.sendTailProbe();
        for (Child child : roundRobin) {
            probed |= requireNonNull(unicast.get(child)).sendTailProbe();
        }
        if (probed) {
            probeTimer.after(scheduler.window.rtoMicros());
        }
        if (probed || broadcast != null) {
            scheduler.wake();
        }
    }

    private void classifyLoss(Child child) {
        double[] losses = children.values().stream()
                .mapToDouble(other -> other.loss)
                .filter(loss -> loss >= 0)
                .sorted()
                .toArray();
        child.lossy = child.loss > losses[(losses.length - 1) / 2] + MAX_EXCESS_LOSS;
    }

    private List<Child> groupMembers() {
        return children.values().stream()
                .filter(child -> !child.lossy && child.isReady(env.now()))
                .toList();
    }

    private Child subscribe(Contact contact, Nack nack) {
        Child child = new Child(contact, nack);
        resetUnicast(child);
        roundRobin.add(child);
        return child;
    }

    /** While a broadcast runs, unicast carries only the generations that the broadcast has finished. */
    private void resetUnicast(Child child) {
        Supplier<List<Child>> members = () -> child.isReady(env.now()) ? List.of(child) : List.of();
        IntUnaryOperator next = from -> broadcast == null ? replica.nextHeld(from) : servedToGroup.nextSetBit(from);
        unicast.put(child, newSender(new Receivers(false, members, next, generation -> {})));
    }

    private SymbolSender newSender(Receivers receivers) {
        return new SymbolSender(env, replica, scheduler.window, receivers);
    }
}

package org.laptop.cerebro.mesh.sim;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.seal.DatagramCipher;

/**
 * A shared radio channel. A sender waits until those in its range are silent, and queues are finite. A broadcast is
 * lost independently at each receiver. A unicast frame is tried up to seven times, and each try costs air time.
 * Rates are those of the {@link Yardstick}, and nothing collides: {@link Wifi} is the closer model.
 */
public final class Radio {
    private static final int QUEUE_FRAMES = 256;
    private static final int TRIES = 7;
    private static final int IPV6_EXTRA_BYTES = 20;

    /** Says which frames to drop on arrival. */
    public interface Filter {
        boolean drops(SimNode from, SimNode to, Outgoing frame);
    }

    private final EventQueue eventQueue;
    private final RandomGenerator random;
    private final Map<InetSocketAddress, Antenna> byAddress = new HashMap<>();
    private final List<BiConsumer<SimNode, Outgoing>> eavesdroppers = new ArrayList<>();
    private Consumer<Outgoing> tap = frame -> {};
    private BiPredicate<SimNode, SimNode> barrier = (from, to) -> false;
    private Filter filter = (from, to, frame) -> false;
    private double tryLoss;
    private double frameLoss;
    private double broadcastLoss;
    private double duplicates;
    private long delay;
    private long jitter;
    private long airTime;
    private long bytes;
    private long overflows;

    Radio(EventQueue eventQueue, RandomGenerator random) {
        this.eventQueue = eventQueue;
        this.random = random;
    }

    /** Loses this share of broadcasts, and of each try of a unicast frame. */
    public Radio loss(double share) {
        tryLoss = share;
        return this;
    }

    /** Loses this share of all frames for good, as if the radio retried nothing. */
    public Radio lossOfAllFrames(double share) {
        frameLoss = share;
        return this;
    }

    /** Loses this further share of broadcasts only. */
    public Radio lossOfBroadcasts(double share) {
        broadcastLoss = share;
        return this;
    }

    public Radio duplicates(double share) {
        duplicates = share;
        return this;
    }

    /** Jitter reorders frames. */
    public Radio delay(long micros, long jitterMicros) {
        delay = micros;
        jitter = jitterMicros;
        return this;
    }

    /** Cuts the given nodes off from the rest, until {@link #heal}. */
    public void partition(Collection<SimNode> side) {
        Set<SimNode> inside = Set.copyOf(side);
        barrier = (from, to) -> inside.contains(from) != inside.contains(to);
    }

    /** Drops the frames from one node to another while the test holds, in place of a {@link #partition}. */
    public void block(BiPredicate<SimNode, SimNode> test) {
        barrier = test;
    }

    /** Drops frames after the radio has taken them, as a host would. */
    public void filter(Filter test) {
        filter = test;
    }

    public void heal() {
        barrier = (from, to) -> false;
    }

    /** Sees every frame that goes on the air. */
    public void tap(Consumer<Outgoing> listener) {
        tap = listener;
    }

    /** As {@link #tap}, with the frame's sender, and beside any other listener. */
    public void addEavesdropper(BiConsumer<SimNode, Outgoing> listener) {
        eavesdroppers.add(listener);
    }

    public long airTime() {
        return airTime;
    }

    /** From the IP header on, not counting the radio's own retries. */
    public long bytes() {
        return bytes;
    }

    public long overflows() {
        return overflows;
    }

    Antenna newAntenna(SimNode node, String name) {
        InetSocketAddress address = InetSocketAddress.createUnresolved("antenna" + byAddress.size(), 1);
        Set<Family> both = Set.of(Family.values());
        Medium medium = name.equals(Simulation.CABLE)
                ? new Medium(name, Medium.Kind.WIRE, Family.IPV4, both, both, OptionalInt.empty())
                : new Medium(
                        name, Medium.Kind.RADIO, Family.IPV4, both, both, OptionalInt.of(Yardstick.BROADCAST_COST));
        Antenna antenna = new Antenna(node, medium, address);
        byAddress.put(address, antenna);
        return antenna;
    }

    void send(Antenna from, Outgoing frame) {
        boolean open = frame.frame().array()[0] == (byte) 0xC1;
        if (frame.frame().size() > Limits.FRAME_BYTES + (open ? 0 : DatagramCipher.OVERHEAD_BYTES)) {
            throw new AssertionError("a frame of " + frame.frame().size() + " bytes");
        }
        if (from.wifi != null) {
            from.wifi.send(from, frame);
            return;
        }
        if (from.queue.size() == QUEUE_FRAMES) {
            overflows++;
            return;
        }
        from.queue.add(frame);
        if (!from.sending) {
            sendNext(from);
        }
    }

    Antenna antennaAt(InetSocketAddress address) {
        return byAddress.get(address);
    }

    double tryLoss() {
        return tryLoss;
    }

    boolean isBlocked(Antenna from, Antenna to) {
        return barrier.test(from.node, to.node);
    }

    void noteSent(Antenna from, Outgoing frame) {
        tap.accept(frame);
        eavesdroppers.forEach(listener -> listener.accept(from.node, frame));
        bytes += AirTime.IP_HEADER_BYTES + frame.frame().size();
    }

    void noteAirTime(Antenna from, long micros) {
        airTime += micros;
        from.spent += micros;
    }

    void noteOverflow() {
        overflows++;
    }

    static int ipBytes(Outgoing frame) {
        boolean ipv6 = frame instanceof Outgoing.Broadcast broadcast && broadcast.family() == Family.IPV6;
        return AirTime.IP_HEADER_BYTES
                + (ipv6 ? IPV6_EXTRA_BYTES : 0)
                + frame.frame().size();
    }

    static boolean passesFilters(Antenna from, Antenna to, Outgoing.Broadcast frame) {
        return to.medium.hears().contains(frame.family())
                && !to.dropsIncoming.contains(frame.family())
                && !from.dropsOutgoing.contains(frame.family());
    }

    private void sendNext(Antenna from) {
        Outgoing frame = from.queue.poll();
        from.sending = frame != null;
        if (frame == null) {
            return;
        }
        noteSent(from, frame);
        List<Antenna> reached = new ArrayList<>();
        long duration = frame instanceof Outgoing.Unicast unicast
                ? unicast(from, unicast, reached)
                : broadcast(from, (Outgoing.Broadcast) frame, reached);
        int ipBytes = AirTime.IP_HEADER_BYTES + frame.frame().size();
        duration = from.wireMegabits > 0 ? (long) Math.ceil(ipBytes * 8 / from.wireMegabits) : duration;
        long end = Math.max(eventQueue.now(), from.busyUntil) + duration;
        noteAirTime(from, duration);
        occupy(from, end, duration);
        for (Antenna hearer : from.hearers.keySet()) {
            occupy(hearer, end, duration);
        }
        eventQueue.at(end, () -> {
            reached.forEach(hearer -> deliver(from, hearer, frame));
            sendNext(from);
        });
    }

    private static void occupy(Antenna antenna, long end, long duration) {
        antenna.busyUntil = Math.max(antenna.busyUntil, end);
        antenna.busy += duration;
    }

    private long broadcast(Antenna from, Outgoing.Broadcast frame, List<Antenna> reached) {
        for (Antenna hearer : from.hearers.keySet()) {
            if (passesFilters(from, hearer, frame) && arrives(from, hearer)) {
                reached.add(hearer);
            }
        }
        return Yardstick.ofBroadcast(ipBytes(frame));
    }

    /** The sender retries until it gets the link-layer ACK, which may itself be lost. */
    private long unicast(Antenna from, Outgoing.Unicast frame, List<Antenna> reached) {
        Antenna to = byAddress.get(frame.to());
        boolean arrived = false;
        boolean acknowledged = false;
        int tries = 0;
        while (tries < TRIES && !acknowledged) {
            tries++;
            if (to.node.hasRadioOn() && arrives(from, to)) {
                arrived = true;
                acknowledged = random.nextDouble() < to.hearers.getOrDefault(from, 0.0);
            }
        }
        if (arrived && !to.blocksUnicast) {
            reached.add(to);
        }
        return tries
                * Yardstick.ofUnicast(AirTime.IP_HEADER_BYTES + frame.frame().size());
    }

    private boolean arrives(Antenna from, Antenna to) {
        return !isBlocked(from, to) && random.nextDouble() < from.hearers.getOrDefault(to, 0.0) * (1 - tryLoss);
    }

    void deliver(Antenna from, Antenna to, Outgoing frame) {
        if (filter.drops(from.node, to.node, frame) || (frameLoss > 0 && random.nextDouble() < frameLoss)) {
            return;
        }
        if (broadcastLoss > 0 && frame instanceof Outgoing.Broadcast && random.nextDouble() < broadcastLoss) {
            return;
        }
        Family family = frame instanceof Outgoing.Broadcast broadcast ? broadcast.family() : to.medium.primary();
        Runnable arrival = () -> to.node.hear(new Incoming(to.medium.name(), family, from.address, frame.frame()));
        if (to.maxReadPause > 0) {
            if (to.nextRead < eventQueue.now()) {
                to.nextRead = eventQueue.now() + random.nextLong(to.maxReadPause);
            }
            eventQueue.at(to.nextRead, arrival);
        } else if (delay + jitter == 0) {
            arrival.run();
        } else {
            eventQueue.at(eventQueue.now() + delay + random.nextLong(jitter + 1), arrival);
        }
        if (duplicates > 0 && random.nextDouble() < duplicates) {
            eventQueue.at(eventQueue.now() + delay + random.nextLong(2 * jitter + 1), arrival);
        }
    }
}

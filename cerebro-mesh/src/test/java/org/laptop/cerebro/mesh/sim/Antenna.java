package org.laptop.cerebro.mesh.sim;

import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.Set;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Outgoing;

/** One interface of one simulated node. */
public final class Antenna {
    final SimNode node;
    final InetSocketAddress address;

    /** Who hears it, and what share of its frames. */
    final Map<Antenna, Double> hearers = new LinkedHashMap<>();

    final Queue<Outgoing> queue = new ArrayDeque<>();
    Medium medium;

    /** Null on the plain radio. */
    Wifi wifi;

    boolean sending;
    long busyUntil;

    /** Air time of its own frames, and of all frames in its range. */
    long spent;

    long busy;
    long maxReadPause;
    long nextRead;
    boolean blocksUnicast;
    double wireMegabits;
    Set<Family> dropsIncoming = Set.of();
    Set<Family> dropsOutgoing = Set.of();

    Antenna(SimNode node, Medium medium, InetSocketAddress address) {
        this.node = node;
        this.medium = medium;
        this.address = address;
    }

    /** As a busy host, which reads its frames in batches, after random pauses of up to this long. */
    public void readWithPauses(long maxMicros) {
        maxReadPause = maxMicros;
    }

    /** As a firewall that lets only broadcast in. */
    public void blockUnicast(boolean blocked) {
        blocksUnicast = blocked;
    }

    /** As a firewall that the daemon does not know of. It drops only broadcasts, as unicast has no family here. */
    public void dropFamilies(Set<Family> incoming, Set<Family> outgoing) {
        dropsIncoming = incoming;
        dropsOutgoing = outgoing;
    }

    public void useFamilies(Family primary, Set<Family> sends, Set<Family> hears) {
        use(new Medium(medium.name(), medium.kind(), primary, sends, hears, medium.broadcastCost()));
    }

    public void useBroadcastCost(int cost) {
        use(medium.kind(), OptionalInt.of(cost));
    }

    /** Drops the cost that an antenna on the plain radio is configured with. */
    public void measureBroadcastCost() {
        appearAs(medium.kind());
    }

    /** What the host takes it for, with no configured cost. Call it before the node starts. */
    public void appearAs(Medium.Kind kind) {
        use(kind, OptionalInt.empty());
    }

    private void use(Medium.Kind kind, OptionalInt broadcastCost) {
        use(new Medium(medium.name(), kind, medium.primary(), medium.sends(), medium.hears(), broadcastCost));
    }

    private void use(Medium changed) {
        medium = changed;
        node.run(mesh -> mesh.attach(medium));
    }

    /** Makes it a wire of that speed, on which broadcast costs the same as unicast. */
    public void throttle(double megabits) {
        wireMegabits = megabits;
    }

    public InetSocketAddress address() {
        return address;
    }

    public double shareHeardBy(Antenna other) {
        return hearers.getOrDefault(other, 0.0);
    }

    public long airSpent() {
        return spent;
    }

    public long airBusy() {
        return busy;
    }
}

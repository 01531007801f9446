package org.laptop.cerebro.mesh.sim;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.SignatureCheck;
import org.laptop.cerebro.mesh.runtime.Micros;

/** A world of nodes on a radio. The same seed gives the same run, frame for frame. */
public final class Simulation {
    public static final String MESH = "mesh0";
    public static final String CABLE = "eth0";

    private static final long STEP = 10 * Micros.MILLISECOND;
    private static final int REMEMBERED_SIGNATURES = 50_000;

    private record Verified(PublicKey key, Octets message) {}

    private final SplittableRandom random;
    private final EventQueue eventQueue = new EventQueue();
    private final Radio radio;
    private final Internet internet = new Internet(this);
    private final List<SimNode> nodes = new ArrayList<>();
    private final Map<Octets, Verified> verified = new LinkedHashMap<>();

    private Wifi wifi;
    private boolean gullible;
    private boolean cheapSignatures;

    public Simulation(long seed) {
        random = new SplittableRandom(seed);
        radio = new Radio(eventQueue, random.split());
    }

    public SplittableRandom random() {
        return random;
    }

    public Radio radio() {
        return radio;
    }

    /** The closer model of a radio, for the nodes that are linked through it. */
    public Wifi wifi() {
        if (wifi == null) {
            wifi = new Wifi(eventQueue, radio, random.split());
        }
        return wifi;
    }

    public Internet internet() {
        return internet;
    }

    public long now() {
        return eventQueue.now();
    }

    public List<SimNode> nodes() {
        return nodes;
    }

    public List<SimNode> awake() {
        return nodes.stream().filter(SimNode::isAwake).toList();
    }

    /** Adds nodes that are neither linked nor started. */
    public List<SimNode> add(int count) {
        List<SimNode> added = IntStream.range(nodes.size(), nodes.size() + count)
                .mapToObj(i -> new SimNode(this, "n" + i))
                .toList();
        nodes.addAll(added);
        return added;
    }

    public void link(SimNode a, SimNode b) {
        link(a, b, MESH, 1, 1);
    }

    /** Sets the share of frames that arrive each way. Zero is out of range. */
    public void link(SimNode a, SimNode b, String medium, double there, double back) {
        Antenna first = a.antenna(medium);
        Antenna second = b.antenna(medium);
        first.hearers.compute(second, (same, old) -> there > 0 ? there : null);
        second.hearers.compute(first, (same, old) -> back > 0 ? back : null);
    }

    /** Joins two nodes by a cable, beside any radio that they have. */
    public void cable(SimNode a, SimNode b, double megabits) {
        link(a, b, CABLE, 1, 1);
        for (SimNode end : List.of(a, b)) {
            end.antenna(CABLE).throttle(megabits);
        }
    }

    public void unlink(SimNode a, SimNode b) {
        link(a, b, MESH, 0, 0);
    }

    /** The true ETX of the best link between two nodes, or infinity. */
    public double trueCost(SimNode a, SimNode b) {
        double best = Double.POSITIVE_INFINITY;
        for (Antenna first : a.antennas()) {
            for (Antenna second : b.antennas()) {
                best = Math.min(
                        best, 1 / (first.hearers.getOrDefault(second, 0.0) * second.hearers.getOrDefault(first, 0.0)));
            }
        }
        return best;
    }

    public List<SimNode> inRangeOf(SimNode node) {
        return node.antennas().stream()
                .flatMap(antenna -> antenna.hearers.keySet().stream())
                .map(hearer -> hearer.node)
                .distinct()
                .toList();
    }

    /** Starts the nodes at random moments within the time, and lets it pass. */
    public void startWithin(long duration, List<SimNode> some) {
        some.forEach(node -> after(random.nextLong(duration + 1), node::start));
        runFor(duration);
    }

    /** Starts every node, and runs until all have met. */
    public Simulation meet() {
        startWithin(Micros.SECOND, nodes);
        await("all to meet", Micros.MINUTE, this::allHaveMet);
        return this;
    }

    public boolean allHaveMet() {
        List<SimNode> awake = awake();
        return awake.stream().allMatch(node -> node.sees().present().size() == awake.size() - 1)
                && awake.stream()
                        .allMatch(node -> awake.stream()
                                .allMatch(other ->
                                        other == node || node.sees().present().contains(other.id())));
    }

    public void after(long delay, Runnable action) {
        eventQueue.at(now() + delay, action);
    }

    public void runFor(long duration) {
        eventQueue.runUntil(now() + duration);
    }

    /** Runs until the condition holds, and returns how long that took. Fails if the limit passes first. */
    public long await(String what, long limit, BooleanSupplier condition) {
        long start = now();
        while (!condition.getAsBoolean()) {
            if (now() - start >= limit) {
                throw new AssertionError("waited " + limit / 1e6 + " s in vain for " + what);
            }
            runFor(STEP);
        }
        return now() - start;
    }

    /** Lets changed frames pass as signed, to stand for a node that signs whatever it likes. */
    public void acceptAnySignature() {
        gullible = true;
    }

    /** Nodes that start from now on use {@link CheapSignatures}. */
    public void useCheapSignatures() {
        cheapSignatures = true;
    }

    Identity signer(Identity keys) {
        return cheapSignatures ? CheapSignatures.signer(keys) : keys;
    }

    /** Verifies each signature once, and shares the result among all nodes. */
    SignatureCheck signatures() {
        if (cheapSignatures) {
            return CheapSignatures::verify;
        }
        return (key, message, signature) -> {
            Verified claim = new Verified(key, message);
            if (gullible || claim.equals(verified.get(signature))) {
                return true;
            }
            if (!SignatureCheck.ED25519.verify(key, message, signature)) {
                return false;
            }
            verified.put(signature, claim);
            if (verified.size() > REMEMBERED_SIGNATURES) {
                verified.remove(verified.keySet().iterator().next());
            }
            return true;
        };
    }
}

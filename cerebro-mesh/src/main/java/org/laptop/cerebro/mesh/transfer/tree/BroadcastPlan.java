package org.laptop.cerebro.mesh.transfer.tree;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.neighbour.LinkCosts;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.transfer.fec.ErasureCode;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;

/**
 * The generations of one file that go by broadcast on one medium: those for which a copy to each child that lacks them
 * would take more air time. A configured cost replaces the air times with a count of children.
 */
final class BroadcastPlan {
    /** A broadcast starts if it saves this factor, and stops if it saves nothing, so the method does not flap. */
    private static final double START_MARGIN = 1.15;

    /** Broadcasts are measured only if they might save this much, since it can take 100 ms of a slow radio. */
    private static final long MIN_SAVING_TO_MEASURE_MICROS = 400 * Micros.MILLISECOND;

    /** Busy receivers give no samples, so a measurement can go on for as long as the file does. */
    private static final long MEASUREMENT_TIMEOUT_MICROS = 500 * Micros.MILLISECOND;

    /** Assumed of a child that misses many beacons, until its loss of the file's frames is known. */
    private static final double POOR_LINK_LOSS = 0.5;

    private static final double MAX_TYPICAL_LOSS = 0.9;

    /** The expected maximum of n standard normal values is about this times sqrt(ln n), for a class. */
    private static final double MAXIMUM_SPREAD = 1.1;

    /** The children that lack a generation, and the air time of a frame to each of them. */
    private record Demand(int children, int addressless, long copiesMicros) {
        static final Demand NONE = new Demand(0, 0, 0);

        Demand plus(Demand other) {
            return new Demand(
                    children + other.children, addressless + other.addressless, copiesMicros + other.copiesMicros);
        }

        Demand negated() {
            return new Demand(-children, -addressless, -copiesMicros);
        }
    }

    private final TransferContext env;
    private final Manifest manifest;
    private final String medium;
    private final BroadcastBreaker breaker;
    private BitSet planned = new BitSet();

    /** The whole audience while some of the plan had yet to begin. At the end it shrinks as children finish. */
    private Demand plannedFor = Demand.NONE;

    private OptionalInt configuredCost = OptionalInt.empty();
    private double broadcastMicros;
    private double typicalLoss;
    private boolean worthMeasuring;
    private long measuringSinceMicros;

    BroadcastPlan(TransferContext env, Manifest manifest, String medium, BroadcastBreaker breaker) {
        this.env = env;
        this.manifest = manifest;
        this.medium = medium;
        this.breaker = breaker;
    }

    boolean isEmpty() {
        return planned.isEmpty();
    }

    boolean includes(int generation) {
        return planned.get(generation);
    }

    /** The first generation from this one on that goes by broadcast, or -1. */
    int nextIncluded(int from) {
        return planned.nextSetBit(from);
    }

    int nextExcluded(int from) {
        return planned.nextClearBit(from);
    }

    int size() {
        return planned.cardinality();
    }

    void onServed(int generation) {
        planned.clear(generation);
    }

    /** Copies earn an occasional new measurement of broadcasts, which may have become faster. */
    void onCopies(long airMicros) {
        if (worthMeasuring && planned.isEmpty()) {
            env.costs().onCopies(medium, airMicros);
        }
    }

    /**
     * Plans anew for these children. The generations that the broadcast has begun stay with it, although few children
     * may lack them by now, unless the broadcast as a whole has become the dearer method.
     */
    void update(List<Child> audience, BitSet begun) {
        typicalLoss = medianLoss(audience);
        NavigableMap<Integer, Demand> changes = new TreeMap<>();
        Demand all = Demand.NONE;
        for (Child child : audience) {
            Demand own = demandOf(child);
            all = all.plus(own);
            List<Integer> bounds = child.nack.bounds();
            for (int i = 0; i < bounds.size(); i++) {
                int bound = Math.min(manifest.generations(), bounds.get(i));
                changes.merge(bound, i % 2 == 0 ? own : own.negated(), Demand::plus);
            }
        }
        updatePrice(all);
        if (isEmpty() || size() > begun.cardinality()) {
            plannedFor = all;
        }
        boolean stops = !staysBroadcast(plannedFor);
        planned = select(changes);
        if (!stops) {
            planned.or(begun);
        }
    }

    private BitSet select(NavigableMap<Integer, Demand> changes) {
        BitSet starting = new BitSet();
        BitSet selected = new BitSet();
        Demand demand = Demand.NONE;
        int from = 0;
        for (Map.Entry<Integer, Demand> change : changes.entrySet()) {
            starting.set(from, change.getKey(), startsBroadcast(demand));
            selected.set(from, change.getKey(), staysBroadcast(demand));
            demand = demand.plus(change.getValue());
            from = change.getKey();
        }
        selected.and(planned);
        selected.or(starting);
        return selected;
    }

    /** Frames for a child without an address are broadcast anyway, so two such children make a group. */
    private boolean startsBroadcast(Demand demand) {
        return demand.addressless > 1
                || (configuredCost.isPresent()
                        ? demand.children > configuredCost.getAsInt()
                        : saves(demand, START_MARGIN));
    }

    private boolean staysBroadcast(Demand demand) {
        return demand.addressless > 1 || (configuredCost.isPresent() ? demand.children > 0 : saves(demand, 1));
    }

    /** A broadcast goes on until its unluckiest child has enough symbols. A radio retries unicast frames itself. */
    private boolean saves(Demand demand, double margin) {
        if (demand.children < 2) {
            return false;
        }
        double spread = MAXIMUM_SPREAD * Math.sqrt(Math.log(demand.children) * typicalLoss / ErasureCode.MAX_SOURCES);
        return demand.copiesMicros > margin * broadcastMicros * (1 + spread) / (1 - typicalLoss);
    }

    private void updatePrice(Demand all) {
        LinkCosts costs = env.costs();
        configuredCost = costs.configuredBroadcastCost(medium);
        long frames = manifest.size() / ErasureCode.SYMBOL_BYTES;
        if (all.children > 1) {
            long allButOneMicros = all.copiesMicros - all.copiesMicros / all.children;
            if (!worthMeasuring && frames * allButOneMicros >= MIN_SAVING_TO_MEASURE_MICROS) {
                worthMeasuring = true;
                measuringSinceMicros = env.now();
            }
            if (worthMeasuring && planned.isEmpty()) {
                costs.measureBroadcast(medium);
            }
        }
        long micros = isUntestedWire() ? AirTime.SLOW_BROADCAST.ofFullFrame() : costs.broadcastMicros(medium);
        broadcastMicros = micros * breaker.penalty();
    }

    /** What looks like a wire may lead to a radio, so it is trusted only after an attempt to measure it. */
    private boolean isUntestedWire() {
        boolean isRadio = env.media().find(medium).map(Medium::kind).equals(Optional.of(Medium.Kind.RADIO));
        if (isRadio || env.costs().isBroadcastMeasured(medium)) {
            return false;
        }
        return !worthMeasuring
                || (env.costs().awaitsBroadcastCost(medium)
                        && env.since(measuringSinceMicros) < MEASUREMENT_TIMEOUT_MICROS);
    }

    /** A child that loses more broadcasts than the rest still needs part of a copy, so it gains less. */
    private Demand demandOf(Child child) {
        double gain = Math.min(1, (1 - lossOf(child)) / (1 - typicalLoss));
        long copyMicros = (long) (gain * env.costs().unicastMicros(child.contact));
        return new Demand(1, child.contact.address() == null ? 1 : 0, copyMicros);
    }

    private double medianLoss(List<Child> audience) {
        double[] losses = audience.stream().mapToDouble(this::lossOf).sorted().toArray();
        return losses.length == 0 ? 0 : Math.min(MAX_TYPICAL_LOSS, losses[(losses.length - 1) / 2]);
    }

    private double lossOf(Child child) {
        if (child.loss >= 0) {
            return child.loss;
        }
        boolean hearsWell =
                env.neighbours().hopTo(child.shortId).map(Hop::hearsWell).orElse(false);
        return hearsWell ? env.neighbours().loss() : POOR_LINK_LOSS;
    }
}

package org.laptop.cerebro.mesh.benchmark;

import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.lang.management.ManagementFactory;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** What a node of a sparse mesh holds, and what one link change costs. */
final class ScaleBenchmarks {
    private static final int CHANGES = 20;

    /** Long enough for both ends to miss a link, and for all to hear of it. */
    private static final long SETTLING = 15 * SECOND;

    /**
     * What was measured. The costs of a change are beyond those of the idle mesh.
     *
     * @param heapBytes of one node, beyond that of a lone one
     * @param processorMicros of one node
     * @param airMicros of the whole mesh
     */
    record Result(double heapBytes, double processorMicros, double airMicros) {}

    private record Cost(long processorNanos, long airMicros) {}

    private ScaleBenchmarks() {}

    static Result of(int size, double loss, long seed) {
        double lone = heapOfALoneNode();
        long before = liveHeap();
        Simulation world = Shape.SPARSE.of(size, seed);
        world.radio().loss(loss);
        world.meet().runFor(MINUTE);
        double heap = (double) (liveHeap() - before) / size - lone;
        double processor = 0;
        double air = 0;
        for (int i = 0; i < CHANGES / 2; i++) {
            SimNode a = world.nodes().get(i * size / CHANGES);
            SimNode b = world.nodes().stream()
                    .skip(size - 1 - 2L * i)
                    .filter(other -> !world.inRangeOf(a).contains(other))
                    .findFirst()
                    .orElseThrow();
            Cost idle = settle(world);
            world.link(a, b);
            Cost gain = settle(world);
            world.unlink(a, b);
            Cost failure = settle(world);
            processor += gain.processorNanos + failure.processorNanos - 2 * idle.processorNanos;
            air += gain.airMicros + failure.airMicros - 2 * idle.airMicros;
        }
        return new Result(heap, processor / 1000 / CHANGES / size, air / CHANGES);
    }

    private static Cost settle(Simulation world) {
        long processor = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        long air = world.radio().airTime();
        world.runFor(SETTLING);
        return new Cost(
                ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - processor,
                world.radio().airTime() - air);
    }

    private static double heapOfALoneNode() {
        long before = liveHeap();
        Simulation world = new Simulation(1);
        world.add(100).forEach(node -> node.antenna(Simulation.MESH));
        world.startWithin(SECOND, world.nodes());
        return (double) (liveHeap() - before) / world.nodes().size();
    }

    private static long liveHeap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }
}

package org.laptop.cerebro.mesh.benchmark;

import java.util.function.Consumer;
import java.util.function.Supplier;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.sim.Antenna;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.transfer.Delivery;

/** One file to a simulated room. */
public final class FileBenchmarks {
    /**
     * What was measured.
     *
     * @param bytes on the air, over the file's size
     * @param air in microseconds
     * @param time until all had it
     */
    public record Result(double bytes, long air, long time) {}

    private FileBenchmarks() {}

    public static Result toRoom(int recipients, int size, double loss, int broadcastCost, long seed) {
        Simulation world = Shape.ROOM.of(recipients + 1, seed);
        world.nodes().get(0).antenna(Simulation.MESH).useBroadcastCost(broadcastCost);
        world.meet().runFor(15 * Micros.SECOND);
        world.radio().loss(loss);
        return toAll(world, size);
    }

    /** A sender and its recipients, who have yet to start, on 802.11g with that rate for broadcasts. */
    public static Simulation classroom(int recipients, int groupMegabits, long seed) {
        Simulation world = new Simulation(seed);
        world.useCheapSignatures();
        world.wifi().groupMegabits(groupMegabits).room(world.add(recipients + 1));
        return world;
    }

    /** From the first node to all others. */
    public static Result toAll(Simulation world, int size) {
        long bytes = world.radio().bytes();
        long air = world.radio().airTime();
        long time = Delivery.toAll(world, size).complete();
        return new Result(
                (double) (world.radio().bytes() - bytes) / size, world.radio().airTime() - air, time);
    }

    /**
     * The air time of a first file with default settings, measurements included, over that of the cheaper of
     * all-unicast and all-broadcast.
     */
    public static double overTheCheaper(Supplier<Simulation> unstarted, int size) {
        long chosen = airOf(unstarted.get(), Antenna::measureBroadcastCost, size);
        long broadcast = airOf(unstarted.get(), sender -> sender.useBroadcastCost(0), size);
        long unicast = airOf(unstarted.get(), sender -> sender.useBroadcastCost(Limits.NEIGHBOURS), size);
        return (double) chosen / Math.min(broadcast, unicast);
    }

    private static long airOf(Simulation world, Consumer<Antenna> configure, int size) {
        configure.accept(world.nodes().get(0).antenna(Simulation.MESH));
        world.meet().runFor(15 * Micros.SECOND);
        return toAll(world, size).air();
    }
}

package org.laptop.cerebro.mesh.benchmark;

import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Yardstick;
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
        long bytes = world.radio().bytes();
        long air = world.radio().airTime();
        long time = Delivery.toAll(world, size).complete();
        return new Result(
                (double) (world.radio().bytes() - bytes) / size, world.radio().airTime() - air, time);
    }

    /** The air time of the default choice, over that of the cheaper of all-unicast and all-broadcast. */
    public static double overTheCheaper(int recipients, int size, double loss) {
        long chosen =
                toRoom(recipients, size, loss, Yardstick.BROADCAST_COST, 1).air();
        return (double) chosen
                / Math.min(
                        toRoom(recipients, size, loss, 0, 1).air(),
                        toRoom(recipients, size, loss, Limits.NEIGHBOURS, 1).air());
    }
}

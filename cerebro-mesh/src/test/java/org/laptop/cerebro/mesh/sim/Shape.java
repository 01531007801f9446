package org.laptop.cerebro.mesh.sim;

import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Who hears whom, with perfect links. Every shape is connected. */
public enum Shape {
    ROOM,
    CHAIN,
    GRID,
    SPARSE;

    public Simulation of(int count, long seed) {
        Simulation world = new Simulation(seed);
        connect(world, world.add(count));
        return world;
    }

    public void connect(Simulation world, List<SimNode> nodes) {
        int width = (int) Math.ceil(Math.sqrt(nodes.size()));
        for (int i = 0; i < nodes.size(); i++) {
            nodes.get(i).antenna(Simulation.MESH);
            for (int earlier : earlierNeighbours(i, width, world.random())) {
                world.link(nodes.get(i), nodes.get(earlier));
            }
        }
    }

    private int[] earlierNeighbours(int node, int width, RandomGenerator random) {
        IntStream candidates = switch (this) {
            case ROOM -> IntStream.range(0, node);
            case CHAIN -> IntStream.of(node - 1);
            case GRID -> IntStream.of(node % width == 0 ? -1 : node - 1, node - width);
            case SPARSE -> node == 0 ? IntStream.empty() : random.ints(1 + random.nextInt(3), 0, node);
        };
        return candidates.filter(earlier -> earlier >= 0).toArray();
    }
}

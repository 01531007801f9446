package org.laptop.cerebro.mesh.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** After a heading, each line has two node names and the share of frames that arrive each way, separated by tabs. */
final class LinksFile {
    private LinksFile() {}

    /** The nodes are linked but not started. */
    static Simulation read(Path file, long seed) throws IOException {
        Simulation world = new Simulation(seed);
        Map<String, SimNode> byName = new HashMap<>();
        Function<String, SimNode> node =
                name -> byName.computeIfAbsent(name, absent -> world.add(1).get(0));
        List<String> lines = Files.readAllLines(file);
        for (int i = 1; i < lines.size(); i++) {
            String[] fields = lines.get(i).split("\t");
            if (fields.length == 4 && !fields[0].equals(fields[1]) && isShare(fields[2]) && isShare(fields[3])) {
                world.link(
                        node.apply(fields[0]),
                        node.apply(fields[1]),
                        Simulation.MESH,
                        Double.parseDouble(fields[2]),
                        Double.parseDouble(fields[3]));
            } else if (!lines.get(i).isBlank()) {
                throw new IOException(file + ", line " + (i + 1)
                        + ": expected two nodes and two shares from 0 to 1, separated by tabs");
            }
        }
        if (byName.isEmpty()) {
            throw new IOException(file + " has no links");
        }
        return world;
    }

    private static boolean isShare(String text) {
        return text.matches("0(\\.\\d+)?|1(\\.0+)?");
    }
}

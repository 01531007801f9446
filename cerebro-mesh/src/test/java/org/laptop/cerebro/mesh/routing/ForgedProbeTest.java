package org.laptop.cerebro.mesh.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.List;
import java.util.Random;
import java.util.Set;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.sim.Frames;
import org.laptop.cerebro.mesh.sim.ScriptedNode;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** The parts that measure a link are unsigned, so they may hold anything. */
class ForgedProbeTest {
    private static final int RECIPROCATE = 1;
    private static final int BY_DETOUR = 2;

    @Seeded(1)
    void requestsForChecksAreAnsweredWithinABudget(long seed) {
        Simulation world = Shape.ROOM.of(8, seed).meet();
        SimNode target = world.nodes().get(0);
        ScriptedNode stranger = new ScriptedNode(world.random());

        for (int token = 1; token <= 20; token++) {
            for (SimNode origin : world.nodes().subList(1, 8)) {
                stranger.say(target, probe(origin.id(), target, token, RECIPROCATE));
            }
            world.runFor(SECOND);
        }

        assertThat(target.count("detour_checks")).isBetween(20L, 12L + 20);
    }

    @Seeded(1)
    void aLinkToAnEarlierReleaseKeepsItsCost(long seed) {
        Simulation world = Shape.ROOM.of(1, seed).meet();
        SimNode target = world.nodes().get(0);
        ScriptedNode earlier = new ScriptedNode(world.random());
        earlier.say(target, earlier.record(List.of(target.id())), earlier.beacon());
        world.runFor(SECOND);

        earlier.say(
                target,
                PartType.TRAIN_REPORT.part(new Encoder().varint(8000).i32(0).varint(0)));
        for (int i = 0; i < 10; i++) {
            earlier.say(target, probe(earlier.id(), target, 1, BY_DETOUR));
        }
        world.runFor(5 * SECOND);

        assertThat(target.count("dropped_malformed")).isZero();
        assertThat(target.sees().routeTo(earlier.id()).distance()).isEqualTo(1.0);
    }

    /** A damaged copy overtakes each part, so that a report still has the token that its train's sender awaits. */
    @Seeded(3)
    void damagedPartsCrashNoNodeAndCostNoLink(long seed) {
        Set<Integer> codes = Set.of(PartType.TRAIN.code(), PartType.TRAIN_REPORT.code(), PartType.DETOUR_PROBE.code());
        Simulation world = new Simulation(seed);
        world.useCheapSignatures();
        List<SimNode> nodes = world.add(3);
        world.wifi().room(nodes).link(nodes.get(0), nodes.get(1), -88);
        Random random = new Random(seed);
        world.radio().tap(sent -> {
            if (Frames.parts(sent.frame()).stream().anyMatch(part -> codes.contains(part.code()))) {
                byte[] bytes = sent.frame().array().clone();
                bytes[random.nextInt(9, Math.min(bytes.length, 48))] = (byte) random.nextInt();
                Incoming damaged = new Incoming(Simulation.MESH, null, Octets.wrap(bytes));
                world.after(0, () -> nodes.forEach(node -> node.hear(damaged)));
            }
        });
        world.meet();
        ScriptedNode stranger = new ScriptedNode(world.random());

        for (int token = 1; token <= 50; token++) {
            stranger.say(nodes.get(0), probe(nodes.get(2).id(), nodes.get(0), token, RECIPROCATE));
            world.runFor(700 * MILLISECOND);
        }
        world.runFor(MINUTE);

        assertThat(nodes)
                .allMatch(node -> node.count("trains_sent") > 0 && node.count("dropped_malformed") > 0)
                .allMatch(node -> node.count("links_lost") == 0);
    }

    private static Part probe(NodeId origin, SimNode destination, int token, int flags) {
        return PartType.DETOUR_PROBE.part(new Encoder()
                .i64(origin.high())
                .i64(destination.id().high())
                .i32(token)
                .u8(flags));
    }
}

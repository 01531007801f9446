package org.laptop.cerebro.mesh.activity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.sim.Frames;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** An activity's stream on paths that are long, or that change. */
class StreamPathTest {
    @ParameterizedTest
    @CsvSource({"2, 1", "7, 1", "7, 2", "7, 3", "7, 4"})
    @Tag("slow")
    void largeMessagesCrossALongPathFarFasterThanAFixedWindowAllows(int members, long seed) {
        Simulation world = new Simulation(seed);
        world.useCheapSignatures();
        List<SimNode> nodes = world.add(members);
        SimNode sender = nodes.get(0);
        nodes.subList(1, members).forEach(node -> world.cable(sender, node, 100));
        world.radio().delay(150 * MILLISECOND, 0);
        Chat chat = Chat.among(world.meet(), nodes);
        world.radio().lossOfAllFrames(0.01);
        List<Octets> pushed = Collections.nCopies(3, Octets.random(world.random(), Limits.MESSAGE_BYTES));

        pushed.forEach(message -> chat.push(sender, message));

        // A window of 32 segments would take 30 s.
        world.await(
                "every message",
                6 * SECOND,
                () -> nodes.subList(1, members).stream()
                        .allMatch(node -> chat.received(node, sender).size() == 3));
        assertThat(chat.received(nodes.get(1), sender).equals(pushed)).isTrue();
    }

    @Test
    void aLongPathIsNotTakenForABrokenOne() {
        Simulation world = Shape.CHAIN.of(3, 1);
        world.radio().delay(150 * MILLISECOND, 0);
        SimNode sender = world.nodes().get(0);
        Chat chat = Chat.among(world.meet(), List.of(sender, world.nodes().get(2)));
        world.runFor(30 * SECOND);
        List<Part> polls = new ArrayList<>();
        world.radio()
                .addEavesdropper((node, datagram) -> Frames.parts(datagram.frame()).stream()
                        .filter(part -> node == sender
                                && datagram instanceof Outgoing.Unicast
                                && part.code() == PartType.POLL.code())
                        .forEach(polls::add));

        chat.push(sender, Octets.utf8("hello"));
        world.runFor(3 * SECOND);

        assertThat(polls).hasSize(1);
    }

    @Seeded(3)
    void aMessageGoesAgainAsSoonAsThereIsANewRouteEvenIfNoAckCanReturn(long seed) {
        Simulation world = Chat.quickWorld(Shape.CHAIN, 3, seed);
        SimNode sender = world.nodes().get(0);
        SimNode far = world.nodes().get(2);
        Chat chat = Chat.among(world, List.of(sender, far));
        world.runFor(5 * SECOND);
        // The relay still answers probes, so the route stays, and the polls back off.
        far.antenna(Simulation.MESH).blockUnicast(true);
        chat.push(sender, Octets.utf8("hello"));
        world.runFor(3 * SECOND);
        assertThat(chat.received(far, sender)).isEmpty();

        world.cable(sender, far, 100);
        sender.antenna(Simulation.CABLE).blockUnicast(true);
        world.await(
                "the new route",
                10 * SECOND,
                () -> sender.sees().routes().stream()
                        .anyMatch(route ->
                                route.to().equals(far.id()) && route.relays().isEmpty()));

        chat.assertDelivered(far, sender, List.of(Octets.utf8("hello")), 10 * MILLISECOND);
    }
}

package org.laptop.cerebro.mesh.handout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.Handouts;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** What a sender knows of each recipient's progress. Near is its neighbour, and relays for Far. */
@Tag("slow")
class RecipientProgressTest {
    private static final int SIZE = 3 << 20;

    private final Simulation world = Shape.CHAIN.of(3, 1).meet();
    private final SimNode teacher = world.nodes().get(0);
    private final SimNode near = world.nodes().get(1);
    private final SimNode far = world.nodes().get(2);

    @BeforeEach
    void slowTheRadios() {
        world.nodes().forEach(node -> node.antenna(Simulation.MESH).throttle(1));
    }

    @Test
    void aNeighbourAndARecipientBehindARelayEachHaveTheirOwnFigure() {
        Lesson lesson = Lesson.of(world, teacher, Lesson.named(near, far), SIZE);
        world.await("a figure for Far", MINUTE, () -> inOutbox(lesson).getOrDefault(far.id(), 0L) > SIZE / 10);
        assertThat(inOutbox(lesson).get(far.id())).isBetween(storedAt(far) / 2, storedAt(far) + SIZE / 10);

        world.unlink(near, far);
        world.await("most of it at Near", MINUTE, () -> inOutbox(lesson).getOrDefault(near.id(), 0L) > SIZE * 0.7);
        assertThat(inOutbox(lesson).get(near.id())).isLessThan(storedAt(near) + SIZE / 10);
        world.await("Near's receipt", MINUTE, () -> lesson.isAcknowledgedBy(near));

        assertThat(inOutbox(lesson)).containsOnlyKeys(far.id());
        assertThat(inOutbox(lesson).get(far.id())).isLessThanOrEqualTo(storedAt(far));
        List<MeshEvent.RecipientProgress> events = teacher.sees().events(MeshEvent.RecipientProgress.class);
        assertThat(events).anyMatch(event -> event.bytes().size() == 2);
        assertThat(teacher.sees().log().stream()
                        .filter(seen -> seen.event() instanceof MeshEvent.RecipientProgress)
                        .map(seen -> seen.at() / SECOND))
                .doesNotHaveDuplicates();
    }

    @Test
    void aLatecomersProgressIsInTheOutboxAndIsAnnounced() {
        near.kill();
        world.await(
                "Near to be missed",
                5 * MINUTE,
                () -> teacher.ask(mesh -> mesh.handouts().present(Lesson.named(near)))
                        .isEmpty());
        Lesson lesson = Lesson.of(world, teacher, Lesson.named(near), SIZE);
        world.runFor(SECOND);
        near.start();
        world.await("a figure", MINUTE, () -> inOutbox(lesson).containsKey(near.id()));
        long first = inOutbox(lesson).get(near.id());
        int changes = teacher.sees().events(MeshEvent.OutboxChanged.class).size();

        world.runFor(2 * SECOND);

        assertThat(inOutbox(lesson).get(near.id())).isGreaterThan(first);
        assertThat(teacher.sees().events(MeshEvent.OutboxChanged.class)).hasSizeGreaterThan(changes);
    }

    private static Map<NodeId, Long> inOutbox(Lesson lesson) {
        return lesson.inOutbox().map(Handouts.Sent::recipientBytes).orElse(Map.of());
    }

    private static long storedAt(SimNode node) {
        return node.sees().events(MeshEvent.FileProgress.class).stream()
                .mapToLong(MeshEvent.FileProgress::bytes)
                .max()
                .orElse(0);
    }
}

package org.laptop.cerebro.mesh.activity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.sim.Frames;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** Which frames go at high priority, and what that does to streams on a radio that lets them overtake. */
class TrafficClassTest {
    private final List<Outgoing> segments = new ArrayList<>();
    private Simulation world;
    private SimNode ana;
    private SimNode ben;

    @Test
    void aChatIsMarkedOnEveryHopAndBulkOfAnyKindOnNone() {
        Chat chat = chatAcrossARelay(1);

        assertThat(segmentsFor(chat, List.of(random(100)))).hasSize(2).allMatch(Outgoing::highPriority);
        assertThat(segmentsFor(chat, List.of(random(50_000)))).isNotEmpty().noneMatch(Outgoing::highPriority);
        assertThat(segmentsFor(chat, Collections.nCopies(500, random(100))))
                .isNotEmpty()
                .noneMatch(Outgoing::highPriority);
        assertThat(segmentsFor(chat, List.of(random(100)))).hasSize(2).allMatch(Outgoing::highPriority);
    }

    @Test
    void aSteadyFloodOfSmallMessagesGetsNoMoreThanTheBudget() {
        Chat chat = chatAcrossARelay(1);

        for (int sent = 0; sent < 1000; sent++) {
            chat.push(ana, random(500));
            world.runFor(5 * MILLISECOND);
        }

        long marked = segments.stream().filter(Outgoing::highPriority).count() / 2;
        assertThat(marked * 500).isLessThan(Limits.INTERACTIVE_BURST_BYTES + 5L * Limits.INTERACTIVE_BYTES_PER_SECOND);
    }

    @Seeded(2)
    void aChatPassesADeepQueueAndChangesOfClassCauseNoRetransmission(long seed) {
        Chat chat = chatAcrossARelay(seed);
        Chat pictures = Chat.among(world, List.of(ana, ben));
        world.wifi().bulkFlow(ana, world.nodes().get(1), 300);
        world.runFor(2 * SECOND);

        for (int round = 1; round <= 10; round++) {
            pictures.push(ana, random(round % 3 == 0 ? 20_000 : 100));
            world.runFor(world.random().nextLong(20 * MILLISECOND));
            pictures.push(ana, random(100));
            chat.push(ana, random(100));
            world.runFor(40 * MILLISECOND);
            assertThat(chat.received(ben, ana)).hasSize(round);
            world.runFor(world.random().nextLong(SECOND));
        }
        world.runFor(2 * SECOND);

        assertThat(pictures.received(ben, ana)).hasSize(20);
        assertThat(ana.count("segments_repaired")).isZero();
    }

    private Chat chatAcrossARelay(long seed) {
        world = new Simulation(seed);
        world.useCheapSignatures();
        List<SimNode> nodes = world.add(3);
        ana = nodes.get(0);
        ben = nodes.get(2);
        // The ends sense each other's frames, but cannot decode them.
        world.wifi().groupMegabits(12).room(nodes);
        world.radio().block((from, to) -> Set.of(ana, ben).containsAll(List.of(from, to)));
        Chat chat = Chat.among(world.meet(), List.of(ana, ben));
        world.runFor(10 * SECOND);
        world.radio().tap(datagram -> {
            if (Frames.parts(datagram.frame()).stream().anyMatch(part -> part.code() == PartType.SEGMENT.code())) {
                segments.add(datagram);
            }
        });
        return chat;
    }

    private List<Outgoing> segmentsFor(Chat chat, List<Octets> messages) {
        segments.clear();
        // One call, so that the messages are queued together.
        ana.run(mesh -> messages.forEach(message -> mesh.activities().push(chat.aid, null, message)));
        world.runFor(2 * SECOND);
        return segments;
    }

    private Octets random(int size) {
        return Octets.random(world.random(), size);
    }
}

package org.laptop.cerebro.mesh.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.DeliveryMethod;
import org.laptop.cerebro.mesh.Dictionary;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.Value;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.Sha256;
import org.laptop.cerebro.mesh.sim.Observer;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** One file on its way through a simulation. */
public final class Delivery {
    public final FileId id;
    final Octets content;
    private final Simulation world;
    private final SimNode sender;
    private final List<SimNode> recipients;
    private final long startedAt;

    Delivery(
            Simulation world,
            SimNode sender,
            List<SimNode> recipients,
            FileDetails details,
            Octets content,
            boolean toEveryone) {
        this.world = world;
        this.sender = sender;
        this.recipients = recipients;
        this.content = content;
        this.startedAt = world.now();
        List<NodeId> named =
                toEveryone ? List.of() : recipients.stream().map(SimNode::id).toList();
        this.id = sender.ask(mesh -> mesh.transfers()
                .send(
                        details,
                        sender.disk().outgoing(content),
                        mesh.transfers().recipients(details.aid(), named),
                        toEveryone));
    }

    /** From the first node to all the others. */
    public static Delivery toAll(Simulation world, int size) {
        Octets content = Octets.random(world.random(), size);
        return new Delivery(
                world,
                world.nodes().get(0),
                world.nodes().subList(1, world.nodes().size()),
                details(null, content),
                content,
                true);
    }

    public static Delivery to(Simulation world, SimNode sender, List<SimNode> recipients, int size) {
        Octets content = Octets.random(world.random(), size);
        return new Delivery(world, sender, recipients, details(null, content), content, false);
    }

    static FileDetails details(ActivityId aid, Octets content) {
        return new FileDetails(
                aid, "book", content.size(), new Dictionary(Map.of("pages", new Value.Int32(3))), Sha256.of(content));
    }

    /** Waits for the sender to be done, compares the bytes everywhere, and returns when the last recipient had them. */
    public long complete() {
        assertThat(outcome(sender)).isEqualTo(Outcome.DONE);
        return recipients.stream().mapToLong(this::completeAt).max().orElseThrow();
    }

    /** As {@link #complete}, for one recipient. */
    long completeAt(SimNode recipient) {
        assertThat(outcome(recipient)).isEqualTo(Outcome.DONE);
        assertThat(recipient.disk().kept().stream().filter(content::equals).count())
                .as("whole copies at %s", recipient)
                .isEqualTo(1);
        return ended(recipient).orElseThrow().at() - startedAt;
    }

    Outcome outcome(SimNode node) {
        world.await("the file to end at " + node, 10 * MINUTE, () -> ended(node).isPresent());
        return ((MeshEvent.FileEnded) ended(node).orElseThrow().event()).outcome();
    }

    Outcome outcomeFor(SimNode recipient) {
        outcome(sender);
        return sender.sees().events(MeshEvent.RecipientEnded.class).stream()
                .filter(event -> event.id().equals(id) && event.recipient().equals(recipient.id()))
                .findFirst()
                .orElseThrow()
                .outcome();
    }

    Optional<MeshEvent.FileProgress> progress(SimNode node) {
        return node.sees().events(MeshEvent.FileProgress.class).stream()
                .filter(event -> event.id().equals(id))
                .reduce((earlier, later) -> later);
    }

    DeliveryMethod method(SimNode node) {
        return progress(node).orElseThrow().method();
    }

    void awaitHalf(SimNode node) {
        world.await(
                "half the file at " + node,
                5 * MINUTE,
                () -> progress(node)
                        .filter(event -> event.bytes() > content.size() / 2)
                        .isPresent());
        assertThat(ended(node)).isEmpty();
    }

    void assertNothingIsLeft() {
        world.runFor(45 * SECOND);
        assertThat(world.awake())
                .allSatisfy(node -> assertThat(node.disk().inUse()).isEmpty());
    }

    private Optional<Observer.Seen> ended(SimNode node) {
        return node.sees().log().stream()
                .filter(seen -> seen.event() instanceof MeshEvent.FileEnded ended
                        && ended.id().equals(id))
                .findFirst();
    }
}

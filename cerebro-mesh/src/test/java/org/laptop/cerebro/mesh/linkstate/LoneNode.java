package org.laptop.cerebro.mesh.linkstate;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SplittableRandom;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.MeshOutput;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.identity.SignatureCheck;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.sim.Frames;

/** The link and link-state layers of one node, without a mesh. A test supplies its records, its parts and the time. */
public final class LoneNode implements MeshOutput {
    public static final String MEDIUM = "mesh0";

    /** A part that the node sent. */
    public record Sent(long atMicros, boolean broadcast, Part part) {}

    private final SplittableRandom random = new SplittableRandom(1);
    private final List<Sent> sent = new ArrayList<>();
    public final Identity self = newIdentity();
    public final Context context = new Context(self, new Scheduler(0), random, SignatureCheck.ED25519, this);
    public final LinkLayer linkLayer = LinkLayer.create(context);
    public final LinkState linkState = LinkState.create(context, 1, linkLayer);

    public LoneNode() {
        linkLayer
                .media()
                .attach(new Medium(
                        MEDIUM,
                        Medium.Kind.RADIO,
                        Family.IPV4,
                        Set.of(Family.IPV4),
                        Set.of(Family.IPV4),
                        OptionalInt.empty()));
    }

    public static Contact contact(Identity node) {
        return new Contact(node.id().shortId(), MEDIUM, InetSocketAddress.createUnresolved("neighbour", 1));
    }

    public Identity newIdentity() {
        return new Identity(Octets.random(random, Identity.SEED_BYTES));
    }

    /** Adds a two-way link of that level in each direction to the database. */
    public void link(Identity a, Identity b, int level) {
        list(a, b, level);
        list(b, a, level);
    }

    /** Makes the record of {@code owner} list {@code heard}, and marks its owner reachable. */
    public void list(Identity owner, Identity heard, int level) {
        LinkStateDatabase lsdb = linkState.lsdb();
        ShortId id = owner.id().shortId();
        NodeRecord old = lsdb.latest(id);
        Map<ShortId, Integer> levels = new HashMap<>();
        if (old != null) {
            old.links().shortIds().forEach(far -> levels.put(far, old.links().levelOf(far)));
        }
        levels.put(heard.id().shortId(), level);
        Version version = new Version(1, lsdb.versionOf(id).serial() + 1);
        lsdb.put(
                new NodeRecord(owner.publicKey(), owner.id(), version, Links.of(levels), Entries.NONE, Octets.EMPTY),
                contact(owner));
        lsdb.setReachable(id, true);
    }

    public void receive(Identity from, Part part) {
        linkLayer.dispatcher().deliver(contact(from), part);
        runFor(0);
    }

    public void runFor(long micros) {
        Scheduler clock = context.clock();
        long end = clock.now() + micros;
        linkLayer.packer().flush();
        while (clock.nextDeadline() <= end) {
            clock.advanceTo(clock.nextDeadline());
            clock.runDue();
            linkLayer.packer().flush();
        }
        clock.advanceTo(end);
    }

    public List<Sent> sent(PartType type) {
        return sent.stream().filter(one -> one.part.code() == type.code()).toList();
    }

    @Override
    public void transmit(Outgoing datagram) {
        boolean broadcast = datagram instanceof Outgoing.Broadcast;
        Frames.parts(datagram.frame()).forEach(part -> sent.add(new Sent(context.now(), broadcast, part)));
    }

    @Override
    public void report(MeshEvent event) {}
}

package org.laptop.cerebro.mesh.sim;

import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.Sha256;

/** A node that sends only what a test tells it to. Its frames follow docs/protocol.md, not the code under test. */
public final class ScriptedNode {
    private static final int BEACON = 3;
    private static final int RECORD = 7;
    private static final int LONGEST_INTERVAL_MILLIS = 60_000;

    private final Identity identity;
    private final Octets proof;
    private int serial;

    public ScriptedNode(RandomGenerator random) {
        identity = new Identity(Octets.random(random, Identity.SEED_BYTES));
        proof = Octets.random(random, 16);
    }

    public NodeId id() {
        return identity.id();
    }

    /** Its next record, with perfect links to those nodes. */
    public Part record(Collection<NodeId> links) {
        Octets anchor = Sha256.of(
                        new Encoder().i64(id().high()).i64(1).raw(proof).done())
                .slice(0, 16);
        Octets chain = new Encoder()
                .varint(0)
                .raw(anchor)
                .varint(LONGEST_INTERVAL_MILLIS)
                .done();
        Octets body = new Encoder()
                .raw(identity.publicKey().bytes())
                .varint(1)
                .varint(++serial)
                .list(
                        links.stream().sorted().toList(),
                        (far, out) -> out.i64(far.high()).u8(0))
                .list(
                        List.of(chain),
                        (value, out) -> out.sized(new Encoder().u8(1).done()).sized(value))
                .varint(0)
                .done();
        Octets signature = identity.sign(
                new Encoder().raw(Octets.utf8("cerebro record")).raw(body).done());
        return new Part(RECORD, new Encoder().raw(body).raw(signature).done());
    }

    /** Its only beacon, which keeps a link up for a minute. */
    public Part beacon() {
        return new Part(
                BEACON,
                new Encoder()
                        .varint(1)
                        .varint(serial)
                        .varint(1)
                        .raw(proof)
                        .i32(0)
                        .u16(0)
                        .u8(1)
                        .done());
    }

    public void say(SimNode hearer, Part... parts) {
        sayFrom(null, hearer, parts);
    }

    /** From that address, so that the hearer can answer by unicast. */
    public void sayFrom(InetSocketAddress address, SimNode hearer, Part... parts) {
        Encoder frame = new Encoder().u8(0xC1).i64(id().high());
        Stream.of(parts).forEach(part -> part.write(frame));
        hearer.hear(new Incoming(Simulation.MESH, address, frame.done()));
    }
}

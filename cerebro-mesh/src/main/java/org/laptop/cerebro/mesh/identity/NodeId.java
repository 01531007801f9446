package org.laptop.cerebro.mesh.identity;

import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Octets;

/** The first 16 bytes of the SHA-256 of a node's public key. */
public record NodeId(long high, long low) implements Comparable<NodeId> {
    public static final int BYTES = 16;

    /** Parses 32 lowercase hex digits. */
    public static Optional<NodeId> parse(String hex) {
        return Octets.fromHex(hex, BYTES).map(bytes -> read(new Decoder(bytes)));
    }

    public static NodeId read(Decoder in) {
        return new NodeId(in.i64(), in.i64());
    }

    public Encoder write(Encoder out) {
        return out.i64(high).i64(low);
    }

    public ShortId shortId() {
        return new ShortId(high);
    }

    @Override
    public int compareTo(NodeId other) {
        int byHigh = Long.compareUnsigned(high, other.high);
        return byHigh != 0 ? byHigh : Long.compareUnsigned(low, other.low);
    }

    @Override
    public String toString() {
        return HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low);
    }

    // Written out, as a record's own go through method handles, which are slow in a cold JVM.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof NodeId that && high == that.high && low == that.low;
    }

    @Override
    public int hashCode() {
        return 31 * Long.hashCode(high) + Long.hashCode(low);
    }
}

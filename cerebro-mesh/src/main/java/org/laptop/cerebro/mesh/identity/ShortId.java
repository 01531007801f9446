package org.laptop.cerebro.mesh.identity;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;

/** The first 8 bytes of a {@link NodeId}, by which frames name a node. */
public record ShortId(long bits) implements Comparable<ShortId> {
    public static final int BYTES = 8;

    public static ShortId read(Decoder in) {
        return new ShortId(in.i64());
    }

    public Encoder write(Encoder out) {
        return out.i64(bits);
    }

    @Override
    public int compareTo(ShortId other) {
        return Long.compareUnsigned(bits, other.bits);
    }

    @Override
    public String toString() {
        return HexFormat.of().toHexDigits(bits);
    }

    // Written out, as a record's own go through method handles, which are slow in a cold JVM.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ShortId that && bits == that.bits;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(bits);
    }
}

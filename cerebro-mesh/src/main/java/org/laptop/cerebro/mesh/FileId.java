package org.laptop.cerebro.mesh;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Identifies one transfer of one file, on every node that it passes. */
public record FileId(long bits) {
    @Override
    public String toString() {
        return HexFormat.of().toHexDigits(bits);
    }

    // Written out, as a record's own go through method handles, which are slow in a cold JVM.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof FileId that && bits == that.bits;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(bits);
    }
}

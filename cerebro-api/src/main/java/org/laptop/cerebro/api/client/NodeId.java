package org.laptop.cerebro.api.client;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Names one daemon. Unlike a nickname it is unique, and no other node can claim it.
 *
 * @param hex 32 lowercase hex digits
 */
public record NodeId(String hex) {
    private static final Pattern FORM = Pattern.compile("[0-9a-f]{32}");

    /** Throws {@link IllegalArgumentException} for any other text. */
    public NodeId {
        if (!FORM.matcher(hex).matches()) {
            throw new IllegalArgumentException("a node ID is 32 lowercase hex digits, not \"" + hex + "\"");
        }
    }

    @Override
    public String toString() {
        return hex;
    }

    // Written out, as a record's own go through method handles, which are slow in a cold JVM.
    @Override
    @SuppressWarnings("exports") // A caller needs no JSpecify to compile or run.
    public boolean equals(@Nullable Object other) {
        return other instanceof NodeId that && hex.equals(that.hex);
    }

    @Override
    public int hashCode() {
        return hex.hashCode();
    }
}

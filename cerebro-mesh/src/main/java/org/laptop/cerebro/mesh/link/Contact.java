package org.laptop.cerebro.mesh.link;

import java.net.InetSocketAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.identity.ShortId;

/** A way to reach one node in radio range. The address is null if frames for it must go by broadcast. */
public record Contact(
        ShortId shortId, String medium, @Nullable InetSocketAddress address) {
    public Contact byBroadcast() {
        return new Contact(shortId, medium, null);
    }

    // Written out, as a record's own go through method handles, which are slow in a cold JVM.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Contact that
                && shortId.equals(that.shortId)
                && medium.equals(that.medium)
                && Objects.equals(address, that.address);
    }

    @Override
    public int hashCode() {
        return 31 * (31 * shortId.hashCode() + medium.hashCode()) + Objects.hashCode(address);
    }
}

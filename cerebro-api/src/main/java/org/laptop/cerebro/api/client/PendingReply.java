package org.laptop.cerebro.api.client;

import org.laptop.cerebro.api.dbus.Body;

/** The reply to a call that has been sent. */
@FunctionalInterface
interface PendingReply {
    /** Throws the call's failure. It may be called again. */
    Body await();

    /** Waits for a call whose outcome no longer matters. */
    default void settle() {
        try {
            await();
        } catch (CerebroException ignored) {
            // A lasting cause fails the next call too.
        }
    }
}

package org.laptop.cerebro.daemon.bus;

import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.BusLimits;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.Member;

/** How much one client has yet to read. The bus keeps order, so the answer to a ping vouches for all that came before. */
final class Backlog {
    static final Member PING = new Member("/", Connection.PEER, "Ping");

    private final Connection bus;
    private final String client;
    private long sentBytes;
    private long pingedBytes;
    private long readBytes;

    Backlog(Connection bus, String client) {
        this.bus = bus;
        this.client = client;
    }

    /** Counts a signal, and returns the bytes that are not known to have been read. */
    long add(long bytes) {
        sentBytes += bytes;
        if (sentBytes - pingedBytes >= ServiceLimits.PING_EVERY_BYTES) {
            ping();
        }
        return sentBytes - readBytes;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled.
    private void ping() {
        sentBytes += BusLimits.MESSAGE_OVERHEAD_BYTES;
        pingedBytes = sentBytes;
        long mark = sentBytes;
        bus.call(client, PING, Body.EMPTY, ServiceLimits.PING_TIME).whenComplete((reply, failure) -> {
            String error = failure != null && BusError.unwrap(failure) instanceof BusError known ? known.name() : "";
            if (error.equals(BusError.NO_REPLY)) {
                // A bus with a time limit drops a paused client's late answer, and it must not stay marked as behind.
                if (mark == pingedBytes && sentBytes - readBytes <= ServiceLimits.LAG_BYTES) {
                    ping();
                }
            } else if (!error.equals(BusError.LIMITS_EXCEEDED)) {
                // Any other error is the client's own answer, or a policy that leaves us no way to ask.
                readBytes = Math.max(readBytes, mark);
            }
        });
    }
}

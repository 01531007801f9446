package org.laptop.cerebro.mesh.history;

import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.laptop.cerebro.mesh.Circuit;
import org.laptop.cerebro.mesh.CircuitEndpoint;
import org.laptop.cerebro.mesh.ConnectReply;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;

/** A program at one end of a TCP stream. It sends what it has, and checks each call and byte that it gets. */
final class StreamEnd implements CircuitEndpoint {
    private static final int WRITE_BYTES = 16 << 10;

    final Incarnation daemon;
    Circuit circuit;
    ConnectReply reply;
    Boolean clean;
    long endedAt;

    private final History history;
    private final String name;
    private final Octets outgoing;
    private final Octets expected;
    private final long pause;
    private final Queue<Integer> unread = new ArrayDeque<>();
    private int unreadBytes;
    private int sent;
    private int received;
    private boolean finishSent;
    private boolean finishReceived;
    private boolean stalled;

    /** It waits for {@code pause} before each write, and before it finishes. */
    StreamEnd(History history, Incarnation daemon, String name, Octets outgoing, Octets expected, long pause) {
        this.pause = pause;
        this.history = history;
        this.daemon = daemon;
        this.name = name;
        this.outgoing = outgoing;
        this.expected = expected;
    }

    boolean hasEnded() {
        return clean != null || (reply != null && reply != ConnectReply.CONNECTED);
    }

    /** It has all that it was to get. */
    boolean isComplete() {
        return finishReceived;
    }

    /** A stalled program reads nothing. */
    void setStalled(boolean stall) {
        stalled = stall;
        read();
    }

    /** In a later round, as soon as the node is awake. */
    void later(long delay, Consumer<Circuit> action) {
        history.world().after(delay, () -> {
            if (daemon.isUsable()) {
                daemon.node().run(mesh -> action.accept(circuit));
            } else if (daemon.isAlive()) {
                later(SECOND / 4, action);
            }
        });
    }

    @Override
    public void answered(ConnectReply answer) {
        history.trace("%s is answered: %s", this, answer);
        require(reply == null && clean == null, "answered twice");
        reply = answer;
        endedAt = history.now();
    }

    @Override
    public void wantsMore() {
        require(!hasEnded(), "call after the end");
        later(pause, this::write);
    }

    @Override
    public void received(Octets data) {
        require(!hasEnded() && !finishReceived, "call after the end");
        int end = received + data.size();
        require(end <= expected.size() && data.equals(expected.slice(received, end)), "stream damaged");
        received = end;
        unread.add(data.size());
        unreadBytes += data.size();
        // A window grows only for a program that reads.
        int window = unreadBytes == received ? Limits.CIRCUIT_WINDOW_BYTES : Limits.MAX_CIRCUIT_WINDOW_BYTES;
        require(unreadBytes <= window, "stream overran its window");
        history.count("bytes through gateways", data.size());
        read();
    }

    @Override
    public void finished() {
        require(!hasEnded() && !finishReceived, "call after the end");
        require(received == expected.size(), "stream cut short silently");
        finishReceived = true;
    }

    @Override
    public void closed(boolean cleanly) {
        history.trace("%s closes %s", this, cleanly ? "cleanly" : "with a reset");
        require(!hasEnded(), "call after the end");
        require(!cleanly || (finishReceived && finishSent), "stream cut short silently");
        clean = cleanly;
        endedAt = history.now();
    }

    private void read() {
        later(0, open -> {
            while (!stalled && !unread.isEmpty()) {
                unreadBytes -= unread.remove();
                open.consumed();
            }
        });
    }

    private void write(Circuit open) {
        if (sent < outgoing.size()) {
            int from = sent;
            sent = Math.min(outgoing.size(), sent + WRITE_BYTES);
            open.write(outgoing.slice(from, sent));
        } else {
            finishSent = true;
            open.finish();
        }
    }

    private void require(boolean holds, String kind) {
        if (!holds) {
            history.violation(kind, toString());
        }
    }

    @Override
    public String toString() {
        return name + " at " + daemon;
    }
}

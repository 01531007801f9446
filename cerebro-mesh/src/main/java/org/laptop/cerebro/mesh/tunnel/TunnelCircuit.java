package org.laptop.cerebro.mesh.tunnel;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Circuit;
import org.laptop.cerebro.mesh.CircuitEndpoint;
import org.laptop.cerebro.mesh.ConnectReply;
import org.laptop.cerebro.mesh.ConnectTarget;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * One TCP connection in a tunnel, with credit-based flow control as in an SSH channel (RFC 4254, section 5.2). It sends
 * only what the far end has room for, so a stalled circuit never blocks the others.
 */
final class TunnelCircuit implements Circuit {
    /** Long enough for the gateway to resolve a name and try several addresses. */
    private static final long CONNECT_TIMEOUT_MICROS = 40 * Micros.SECOND;

    /** Half the time after which earlier releases close an idle circuit. */
    private static final long KEEPALIVE_INTERVAL_MICROS = 5 * Micros.MINUTE;

    /** A half-closed socket may never show that the program behind it has gone. */
    private static final long HALF_CLOSED_TIMEOUT_MICROS = 10 * Micros.MINUTE;

    private enum State {
        CONNECTING,
        OPEN,
        CLOSED
    }

    final ConnectTarget target;

    private final Context context;
    private final boolean atClient;
    private final CircuitEndpoint endpoint;
    private final Scheduler.Timer timer;
    private final Deque<Octets> unsent = new ArrayDeque<>();
    private final SendCredit sendCredit;
    private final ReceiveCredit receiveCredit;
    private @Nullable Tunnel tunnel;
    private long number;
    private State state = State.CONNECTING;
    private long activeAtMicros;

    private int headOffset;
    private int unsentBytes;
    private boolean awaitingWrite;
    private boolean finishing;
    private boolean finishSent;
    private boolean finishReceived;

    /** {@code growthQuota} is the memory by which the windows of all this node's circuits may grow. */
    TunnelCircuit(
            Context context,
            MemoryQuota growthQuota,
            ConnectTarget target,
            boolean atClient,
            Function<Circuit, CircuitEndpoint> endpoint) {
        this.context = context;
        this.target = target;
        this.atClient = atClient;
        this.sendCredit = new SendCredit(context.clock(), this::sendAmount);
        this.receiveCredit = new ReceiveCredit(growthQuota, this::sendAmount);
        this.timer = context.clock().timer(this::onTimeout);
        timer.after(CONNECT_TIMEOUT_MICROS);
        this.endpoint = endpoint.apply(this);
    }

    @Override
    public void answer(ConnectReply reply) {
        if (state == State.CONNECTING) {
            send(TunnelMessage.start(TunnelMessage.ANSWER, number).u8(reply.code()));
            onConnectResult(reply);
        }
    }

    @Override
    public void write(Octets data) {
        if (state != State.CLOSED && !finishing && data.size() > 0) {
            unsent.add(data);
            unsentBytes += TunnelMessage.costOf(data.size());
            awaitingWrite = false;
            scheduleSend();
        }
    }

    @Override
    public void finish() {
        finishing = true;
        scheduleSend();
    }

    @Override
    public void consumed() {
        if (state != State.OPEN) {
            return;
        }
        activeAtMicros = context.now();
        receiveCredit.onConsumed(!finishReceived);
        closeIfDone();
    }

    @Override
    public void abort() {
        if (state != State.CLOSED) {
            send(TunnelMessage.start(TunnelMessage.RESET, number));
            close(false);
        }
    }

    boolean isConnecting() {
        return state == State.CONNECTING;
    }

    void attach(Tunnel owner, long circuitNumber) {
        tunnel = owner;
        number = circuitNumber;
    }

    /** Leaves its tunnel before any data has been sent, so that it can try another gateway. */
    void withdraw() {
        send(TunnelMessage.start(TunnelMessage.RESET, number));
        detach();
    }

    /** Its tunnel has ended, or the far end has reset it. */
    void onReset() {
        if (atClient && state == State.CONNECTING) {
            onConnectResult(ConnectReply.FAILED);
        } else {
            close(false);
        }
    }

    void onConnectResult(ConnectReply reply) {
        boolean connected = reply == ConnectReply.CONNECTED;
        state = connected ? State.OPEN : State.CLOSED;
        if (atClient) {
            endpoint.answered(reply);
        }
        if (connected) {
            activeAtMicros = context.now();
            timer.after(KEEPALIVE_INTERVAL_MICROS);
            scheduleSend();
        } else {
            timer.cancel();
            detach();
            if (!atClient) {
                endpoint.closed(false);
            }
        }
    }

    /** Throws {@link Malformed} if the far end breaks the rules. */
    void onMessage(int kind, Decoder in) {
        switch (kind) {
            case TunnelMessage.ANSWER -> {
                Malformed.unless(atClient && state == State.CONNECTING, "an ANSWER without a CONNECT");
                onConnectResult(ConnectReply.of(in.u8()));
            }
            case TunnelMessage.DATA -> onData(in.rest());
            case TunnelMessage.CREDIT -> {
                sendCredit.onCredit(in);
                scheduleSend();
            }
            case TunnelMessage.WINDOW_GRANT -> {
                Malformed.unless(state == State.OPEN, "a grant before the ANSWER");
                sendCredit.onGrant(in);
                scheduleSend();
            }
            case TunnelMessage.WINDOW_REQUEST -> receiveCredit.onRequest();
            case TunnelMessage.WINDOW_RELEASE -> receiveCredit.onRelease(in);
            case TunnelMessage.FINISH -> {
                requireIncoming();
                finishReceived = true;
                endpoint.finished();
                closeIfDone();
            }
            case TunnelMessage.RESET -> onReset();
            default -> context.count(Counter.DROPPED_UNKNOWN_PART);
        }
    }

    /** Sends one DATA or FINISH if it has one and the credit for it, and returns whether it did. */
    boolean sendNext() {
        Octets head = unsent.peek();
        if (state != State.OPEN || finishSent || (head == null && !finishing)) {
            return false;
        }
        if (head == null) {
            finishSent = true;
            send(TunnelMessage.start(TunnelMessage.FINISH, number));
            closeIfDone();
            return true;
        }
        int length = Math.min(head.size() - headOffset, TunnelMessage.MAX_DATA_BYTES);
        if (!sendCredit.tryTake(TunnelMessage.costOf(length))) {
            return false;
        }
        activeAtMicros = context.now();
        send(TunnelMessage.start(TunnelMessage.DATA, number).raw(head, headOffset, length));
        headOffset += length;
        if (headOffset == head.size()) {
            unsentBytes -= TunnelMessage.costOf(unsent.remove().size());
            headOffset = 0;
            askForMore();
        }
        return true;
    }

    private void onData(Octets data) {
        requireIncoming();
        receiveCredit.onData(data.size());
        activeAtMicros = context.now();
        endpoint.received(data);
    }

    private void requireIncoming() {
        Malformed.unless(state == State.OPEN && !finishReceived, "a direction is not open");
    }

    private void scheduleSend() {
        if (state == State.OPEN && tunnel != null) {
            tunnel.schedule(this);
            askForMore();
        }
    }

    private void askForMore() {
        if (!awaitingWrite && !finishing && unsentBytes < Limits.CIRCUIT_QUEUE_BYTES) {
            awaitingWrite = true;
            endpoint.wantsMore();
        }
    }

    private void closeIfDone() {
        if (finishSent && finishReceived && receiveCredit.isAllConsumed()) {
            close(true);
        }
    }

    private void onTimeout() {
        boolean halfClosed = finishSent || finishReceived;
        long idleLimitMicros = halfClosed ? HALF_CLOSED_TIMEOUT_MICROS : KEEPALIVE_INTERVAL_MICROS;
        if (state == State.CONNECTING && atClient) {
            withdraw();
            onConnectResult(ConnectReply.TIMED_OUT);
        } else if (state == State.CONNECTING) {
            answer(ConnectReply.TIMED_OUT);
        } else if (context.since(activeAtMicros) < idleLimitMicros) {
            timer.after(idleLimitMicros - context.since(activeAtMicros));
        } else if (halfClosed) {
            context.count(Counter.CIRCUITS_TIMED_OUT);
            abort();
        } else {
            keepAlive();
            timer.after(KEEPALIVE_INTERVAL_MICROS);
        }
    }

    /** Any message reveals a dead tunnel, by going unacknowledged. Earlier releases count only DATA as activity. */
    private void keepAlive() {
        if (sendCredit.tryTake(TunnelMessage.costOf(0))) {
            send(TunnelMessage.start(TunnelMessage.DATA, number));
        } else {
            sendAmount(TunnelMessage.CREDIT, 0);
        }
    }

    private void close(boolean clean) {
        if (state != State.CLOSED) {
            state = State.CLOSED;
            timer.cancel();
            sendCredit.close();
            receiveCredit.close();
            unsent.clear();
            detach();
            endpoint.closed(clean);
        }
    }

    private void detach() {
        if (tunnel != null) {
            tunnel.remove(number, this);
            tunnel = null;
        }
    }

    private void sendAmount(int kind, int bytes) {
        send(TunnelMessage.start(kind, number).varint(bytes));
    }

    private void send(Encoder message) {
        if (tunnel != null) {
            tunnel.send(message);
        }
    }
}

package org.laptop.cerebro.api.dbus;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.freedesktop.dbus.messages.Message;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A connection to a bus. Any thread may send, and all but the loop's block while the write queue is congested.
 * Listeners run and replies complete on the {@link EventLoop}, in the order of arrival, so they must not wait for
 * another reply.
 */
public final class Connection implements AutoCloseable {
    public static final String PEER = "org.freedesktop.DBus.Peer";

    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

    private final EventLoop loop;
    private final SocketChannel channel;
    private final MessageReader reader;
    private final WriteQueue writeQueue;
    private final PendingCalls pending;
    private final AtomicInteger serials = new AtomicInteger();
    private final List<Consumer<Signal>> signalListeners = new CopyOnWriteArrayList<>();
    private final CompletableFuture<String> ended = new CompletableFuture<>();
    private volatile Consumer<Request> requestHandler = this::answerAsClient;
    private volatile @Nullable SelectionKey key;
    private volatile String uniqueName = "";

    private Connection(SocketChannel channel, EventLoop loop) {
        this.loop = loop;
        this.channel = channel;
        this.reader = new MessageReader(channel, this::refuseOversizedHeader);
        this.writeQueue = new WriteQueue(channel);
        this.pending = new PendingCalls(loop);
    }

    /** Connects on a loop of its own, which ends with the connection. */
    public static Connection open(BusAddress address) throws IOException {
        EventLoop loop = EventLoop.start("bus");
        try {
            Connection connection = open(address, loop, BusDialer.Preference.QUICK);
            connection.onEnd(cause -> loop.close());
            return connection;
        } catch (IOException failure) {
            loop.close();
            throw failure;
        }
    }

    /** Connects on a loop that may outlive the connection. Blocks, so not for the loop's own thread. */
    public static Connection open(BusAddress address, EventLoop loop) throws IOException {
        return open(address, loop, BusDialer.Preference.LIBRARY);
    }

    private static Connection open(BusAddress address, EventLoop loop, BusDialer.Preference preference)
            throws IOException {
        SocketChannel channel = BusDialer.dial(address, preference);
        Connection connection = new Connection(channel, loop);
        connection.key = loop.attach(channel, connection);
        try {
            connection.uniqueName = result(connection.driver().hello());
            return connection;
        } catch (BusError refusal) {
            connection.close();
            throw new IOException("the bus at " + address + " did not admit us: " + refusal.getMessage(), refusal);
        }
    }

    /** Waits for a reply, and throws its {@link BusError} as it is. Not for the loop's thread. */
    public static <T> T result(CompletableFuture<T> reply) {
        try {
            return reply.join();
        } catch (CompletionException failure) {
            throw BusError.unwrap(failure) instanceof BusError error ? error : failure;
        }
    }

    public String uniqueName() {
        return uniqueName;
    }

    public EventLoop loop() {
        return loop;
    }

    public BusDriver driver() {
        return new BusDriver(this);
    }

    public CompletableFuture<Body> call(String destination, Member method, Body body) {
        return call(destination, method, body, BusLimits.CALL_TIMEOUT);
    }

    /** The reply, or a {@link BusError}: the peer's, NoReply after the timeout, or Disconnected. Never throws. */
    public CompletableFuture<Body> call(String destination, Member method, Body body, Duration timeout) {
        int serial = nextSerial();
        try {
            Header header = Header.of(Header.CALL, true).to(destination).member(method);
            CompletableFuture<Body> reply = pending.expect(serial, destination, method, timeout);
            sendOrRefuse(header, serial, body, timeout);
            return reply;
        } catch (BusError error) {
            pending.fail(serial, error);
            return CompletableFuture.failedFuture(error);
        }
    }

    /** Sends a signal to one connection, or to the whole bus if the destination is null. */
    public void emit(@Nullable String destination, Member signal, Body body) {
        Header header = Header.of(Header.SIGNAL, false).member(signal);
        sendOrEnd(destination == null ? header : header.to(destination), body);
    }

    /** Answers a call, unless it asked for no reply. */
    public void reply(Request.ReplyTo replyTo, Body body) {
        if (replyTo.wantsReply() && body.size() <= BusLimits.ERROR_CHARS) {
            // A short reply is never refused: the error would be as large, and would misreport a call that succeeded.
            sendOrEnd(Header.of(Header.RETURN, false).inReplyTo(replyTo), body);
        } else if (replyTo.wantsReply()) {
            try {
                sendOrRefuse(
                        Header.of(Header.RETURN, false).inReplyTo(replyTo), nextSerial(), body, BusLimits.CALL_TIMEOUT);
            } catch (BusError error) {
                reply(replyTo, error);
            }
        }
    }

    public void reply(Request.ReplyTo replyTo, BusError error) {
        if (replyTo.wantsReply()) {
            String message = error.getMessage();
            byte[] cut = message.substring(0, Math.min(message.length(), BusLimits.ERROR_CHARS))
                    .replace('\0', '?')
                    .getBytes(StandardCharsets.UTF_8);
            Body text = Body.of("s", new String(cut, StandardCharsets.UTF_8));
            sendOrEnd(Header.of(Header.ERROR, false).inReplyTo(replyTo).error(error.name()), text);
        }
    }

    /** Adds a listener for every signal that arrives. Broadcast ones need {@link BusDriver#addMatch} as well. */
    public void onSignal(Consumer<Signal> listener) {
        signalListeners.add(listener);
    }

    /** Sets who answers incoming calls, in place of {@link #answerAsClient}. */
    public void onRequest(Consumer<Request> handler) {
        requestHandler = handler;
    }

    /** Answers Peer.Ping, and says that there is nothing else here. */
    public void answerAsClient(Request request) {
        Member method = request.member();
        if (method.interfaceName().equals(PEER) && method.name().equals("Ping")) {
            reply(request.replyTo(), Body.EMPTY);
        } else {
            reply(request.replyTo(), new BusError(BusError.UNKNOWN_OBJECT, "this connection exports no objects"));
        }
    }

    /** Tells the listener once, on any thread, why the connection ended: at once if it already has. */
    @SuppressWarnings("FutureReturnValueIgnored") // The guard lets nothing fail.
    public void onEnd(Consumer<String> listener) {
        ended.thenAccept(cause -> EventLoop.guard(() -> listener.accept(cause)));
    }

    public boolean isOpen() {
        return channel.isOpen();
    }

    /** Whether the write queue is over its high-water mark, because the bus reads more slowly than we send. */
    public boolean isCongested() {
        return writeQueue.isCongested();
    }

    public boolean awaitsReply() {
        return !pending.isEmpty();
    }

    /** Waits briefly for the write queue to drain, then disconnects. */
    @Override
    public void close() {
        if (loop.isCurrent()) {
            flush();
        } else {
            writeQueue.awaitEmpty(BusLimits.CLOSE_TIMEOUT);
        }
        end("the connection was closed");
    }

    /** As {@link #emit}, without waiting for room. */
    void emitWithoutWaiting(String destination, Member signal) {
        Header header = Header.of(Header.SIGNAL, false).member(signal).to(destination);
        send(header.encode(nextSerial(), Body.EMPTY), Body.EMPTY, BusLimits.OUTGOING_BYTES, Duration.ZERO);
    }

    int lastSerial() {
        return serials.get();
    }

    long writtenBytes() {
        return writeQueue.writtenBytes();
    }

    void end(String cause) {
        synchronized (writeQueue) {
            if (!isOpen()) {
                return;
            }
            writeQueue.close();
            try {
                channel.close();
            } catch (IOException failure) {
                LOG.debug("Closing the bus socket failed", failure);
            }
        }
        loop.detach(this);
        pending.failAll(new BusError(BusError.DISCONNECTED, cause));
        ended.complete(cause);
    }

    void onReady(SelectionKey ready) {
        try {
            if (ready.isReadable()) {
                reader.fill();
            }
        } catch (IOException | CancelledKeyException failure) {
            end(requireNonNullElse(failure.getMessage(), "the connection was closed"));
        }
    }

    /** Dispatches what was read and writes what is queued. Reading pauses while the write queue is congested. */
    void dispatchAndFlush() {
        boolean more = true;
        boolean written = false;
        while (more && isOpen()) {
            more = deliverUntilCongested();
            written = flush();
            if (writeQueue.isCongested()) {
                break;
            }
        }
        try {
            if (key != null) {
                key.interestOps((more ? 0 : SelectionKey.OP_READ) | (written && !more ? 0 : SelectionKey.OP_WRITE));
            }
        } catch (CancelledKeyException closed) {
            end("the connection was closed");
        }
    }

    /** Returns true if it stopped with messages possibly left to dispatch. */
    private boolean deliverUntilCongested() {
        while (isOpen() && !writeQueue.isCongested()) {
            MessageReader.Received received = reader.next();
            if (received == null) {
                return false;
            }
            EventLoop.guard(() -> deliver(received.header(), received.body()));
        }
        return true;
    }

    private void refuseOversizedHeader(Request.ReplyTo replyTo) {
        String cause = "the call's header is over the limit of " + BusLimits.HEADER_BYTES + " bytes";
        reply(replyTo, BusError.limitsExceeded(cause));
    }

    private void deliver(Message header, Body body) {
        String sender = requireNonNullElse(header.getSource(), "");
        int replySerial = (int) header.getReplySerial();
        if (header.getType() == Header.CALL) {
            boolean wantsReply = (header.getFlags() & Header.NO_REPLY_EXPECTED) == 0;
            Request.ReplyTo replyTo = new Request.ReplyTo(sender, (int) header.getSerial(), wantsReply);
            requestHandler.accept(new Request(replyTo, memberOf(header), body));
        } else if (header.getType() == Header.SIGNAL) {
            Signal signal = new Signal(sender, requireNonNullElse(header.getDestination(), ""), memberOf(header), body);
            signalListeners.forEach(listener -> EventLoop.guard(() -> listener.accept(signal)));
        } else if (!pending.accepts(replySerial, sender)) {
            LOG.trace("Dropping a late or unasked reply from {}", sender);
        } else if (header.getType() == Header.RETURN) {
            pending.complete(replySerial, body);
        } else {
            pending.fail(replySerial, errorOf(sender, header.getName(), body));
        }
    }

    private static Member memberOf(Message header) {
        return new Member(header.getPath(), requireNonNullElse(header.getInterface(), ""), header.getName());
    }

    private static BusError errorOf(String sender, String name, Body body) {
        boolean hasText = body.signature().startsWith("s") && body.size() <= BusLimits.HEADER_BYTES;
        return new BusError(
                name, hasText ? body.read(body.signature()).string(0) : name, sender.equals(BusDriver.NAME));
    }

    void sendOrRefuse(Header header, int serial, Body body, Duration maxWait) {
        if (!send(header.encode(serial, body), body, BusLimits.OUTGOING_REFUSE_BYTES, maxWait)) {
            throw isOpen()
                    ? BusError.limitsExceeded("too much is waiting for the bus to read it")
                    : new BusError(BusError.DISCONNECTED, ended.getNow("the connection was closed"));
        }
    }

    private void sendOrEnd(Header header, Body body) {
        if (!send(header.encode(nextSerial(), body), body, BusLimits.OUTGOING_BYTES, BusLimits.CALL_TIMEOUT)) {
            end("the bus has stopped reading");
        }
    }

    private boolean send(ByteBuffer header, Body body, int limitBytes, Duration maxWait) {
        if (loop.isCurrent()) {
            // The loop flushes once, at the end of its round, unless the queue becomes congested before then.
            if (writeQueue.isCongested()) {
                flush();
            }
            return writeQueue.offer(header, body.bytes(), limitBytes);
        }
        writeQueue.awaitRoom(maxWait);
        boolean queued = writeQueue.offer(header, body.bytes(), limitBytes);
        // An interrupted thread would close the socket by writing to it.
        if (Thread.currentThread().isInterrupted() || key == null || !flush()) {
            loop.wake();
        }
        return queued;
    }

    private boolean flush() {
        try {
            return writeQueue.flush();
        } catch (IOException failure) {
            end("writing to the bus failed: " + failure.getMessage());
            return true;
        }
    }

    int nextSerial() {
        return serials.updateAndGet(last -> last == -1 ? 1 : last + 1);
    }
}

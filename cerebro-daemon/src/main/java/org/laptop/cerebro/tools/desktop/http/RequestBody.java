package org.laptop.cerebro.tools.desktop.http;

import io.netty.channel.Channel;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A body for a worker thread. The socket is read only when the queue is empty, so that it holds one read at most. */
final class RequestBody extends InputStream {
    private static final byte[] CLOSED = {};

    private final Channel channel;
    private final BlockingQueue<byte[]> chunks = new LinkedBlockingQueue<>();
    private ByteBuffer current = ByteBuffer.allocate(0);
    private long remainingBytes;

    RequestBody(Channel channel, long bytes) {
        this.channel = channel;
        this.remainingBytes = bytes;
    }

    void add(byte[] chunk) {
        if (chunk.length > 0) {
            chunks.add(chunk);
        }
    }

    void connectionClosed() {
        chunks.add(CLOSED);
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (length == 0) {
            return 0;
        }
        if (remainingBytes == 0) {
            return -1;
        }
        if (!current.hasRemaining()) {
            current = ByteBuffer.wrap(nextChunk());
        }
        int count = Math.min(length, current.remaining());
        current.get(into, offset, count);
        remainingBytes -= count;
        return count;
    }

    private byte[] nextChunk() throws IOException {
        if (chunks.isEmpty()) {
            channel.read();
        }
        try {
            byte[] chunk = chunks.poll(HttpLimits.BODY_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
            if (chunk == null || chunk.length == 0) {
                throw new EOFException("the browser stopped sending");
            }
            return chunk;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted");
        }
    }
}

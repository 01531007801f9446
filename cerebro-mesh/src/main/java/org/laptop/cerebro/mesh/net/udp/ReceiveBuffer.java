package org.laptop.cerebro.mesh.net.udp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelConfig;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.util.UncheckedBooleanSupplier;
import org.laptop.cerebro.mesh.net.socket.NetLimits;

/**
 * The one buffer into which a thread's epoll sockets read, so a reader must copy a datagram before it returns. Netty
 * prepares every slot of a recvmmsg, used or not. So the first call has few slots, and another follows only a full one.
 */
final class ReceiveBuffer implements RecvByteBufAllocator {
    private static final int FIRST_CALL_DATAGRAMS = 4;

    private final ByteBuf whole;
    private final ByteBuf start;

    ReceiveBuffer(ByteBufAllocator pool) {
        int bytes = NetLimits.DATAGRAMS_PER_CALL * NetLimits.DATAGRAM_BYTES;
        ByteBuf memory = pool.directBuffer(bytes, bytes);
        this.whole = memory.slice(0, bytes);
        this.start = memory.slice(0, FIRST_CALL_DATAGRAMS * NetLimits.DATAGRAM_BYTES);
    }

    void release() {
        whole.release();
    }

    @Override
    public ExtendedHandle newHandle() {
        return new Reads();
    }

    /** One socket's reads, from a wake-up until the socket is empty or has had its turn. */
    private final class Reads implements ExtendedHandle {
        private int calls;
        private int freeSlots;
        private int attemptedBytes;
        private int lastBytes;

        @Override
        public void reset(ChannelConfig config) {
            calls = 0;
        }

        @Override
        public int guess() {
            return next().capacity();
        }

        @Override
        public ByteBuf allocate(ByteBufAllocator unused) {
            ByteBuf buffer = next().clear().retain();
            calls++;
            freeSlots = buffer.capacity() / NetLimits.DATAGRAM_BYTES;
            return buffer;
        }

        @Override
        public void incMessagesRead(int datagrams) {
            freeSlots -= datagrams;
        }

        /** Epoll is level-triggered, so whatever is left wakes the next round. */
        @Override
        public boolean continueReading() {
            return freeSlots == 0 && calls < NetLimits.READS_PER_ROUND;
        }

        @Override
        public boolean continueReading(UncheckedBooleanSupplier unused) {
            return continueReading();
        }

        @Override
        public void attemptedBytesRead(int bytes) {
            attemptedBytes = bytes;
        }

        @Override
        public int attemptedBytesRead() {
            return attemptedBytes;
        }

        @Override
        public void lastBytesRead(int bytes) {
            lastBytes = bytes;
        }

        @Override
        public int lastBytesRead() {
            return lastBytes;
        }

        @Override
        public void readComplete() {}

        private ByteBuf next() {
            return calls == 0 ? start : whole;
        }
    }
}

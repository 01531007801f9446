package org.laptop.cerebro.mesh.net.udp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.net.socket.Channels;
import org.laptop.cerebro.mesh.net.socket.NetLimits;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The send and receive path of every UDP socket: batches writes, queues what is read, and counts both. */
public final class DatagramIo {
    private static final Logger LOG = LoggerFactory.getLogger(DatagramIo.class);

    /**
     * DSCP CS5, shifted past the ECN bits. RFC 8325 and the older rule of the top three bits both map it to user priority
     * 5, which is Wi-Fi's video category. In the voice category a room of nodes would collide more: its contention
     * window is half as long.
     */
    private static final int HIGH_PRIORITY_TOS = 40 << 2;

    private static final AttributeKey<Boolean> MARKING = AttributeKey.valueOf(DatagramIo.class, "marking");

    private final Queue<Incoming> received = new ArrayDeque<>();
    private final Map<DatagramChannel, Integer> unflushed = new LinkedHashMap<>();
    private final Map<NetCounter, Long> counts = new EnumMap<>(NetCounter.class);
    private final Queue<SegmentRun> refused = new ArrayDeque<>();

    private final ReadCoalescing coalescing = new ReadCoalescing(System.nanoTime());

    /** The latest frames, not yet passed to Netty. */
    private @Nullable SegmentRun run;

    void send(@Nullable DatagramChannel socket, Outgoing datagram, InetSocketAddress to) {
        if (socket == null) {
            count(NetCounter.UDP_DROPPED_NO_SOCKET);
        } else if (!socket.isWritable()) {
            count(NetCounter.UDP_DROPPED_QUEUE_FULL);
        } else {
            count(NetCounter.UDP_SENT);
            if (datagram.frame().size() >= NetLimits.BULK_FRAME_BYTES) {
                coalescing.onBulkSent();
            }
            if (run != null && run.add(socket, datagram, to)) {
                return;
            }
            endRun();
            setPriority(socket, datagram.highPriority());
            if (SegmentRun.mayStart(socket, datagram)) {
                run = new SegmentRun(socket, to, datagram.frame());
            } else {
                write(socket, datagram.frame(), to);
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The listener handles a failure.
    private void endRun() {
        SegmentRun ended = run;
        run = null;
        if (ended != null && ended.frames.size() < SegmentRun.MIN_FRAMES) {
            writeEach(ended);
        } else if (ended != null) {
            ended.socket.write(ended.packet()).addListener(written -> {
                if (!written.isSuccess()) {
                    ended.onFailure(written.cause());
                    refused.add(ended);
                }
            });
            flushIfBatchIsFull(ended.socket, ended.frames.size());
        }
    }

    private void writeEach(SegmentRun frames) {
        for (Octets frame : frames.frames) {
            write(frames.socket, frame, frames.to);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A void promise reports failure to the reader, which counts it.
    private void write(DatagramChannel socket, Octets frame, InetSocketAddress to) {
        ByteBuf content = socket.alloc().directBuffer(frame.size()).writeBytes(frame.array());
        socket.write(new DatagramPacket(content, to), socket.voidPromise());
        flushIfBatchIsFull(socket, 1);
    }

    private void flushIfBatchIsFull(DatagramChannel socket, int added) {
        if (unflushed.merge(socket, added, Integer::sum) >= NetLimits.DATAGRAMS_PER_CALL) {
            unflushed.remove(socket);
            socket.flush();
        }
    }

    /**
     * The mark is an option of the socket, as Netty cannot set it for one datagram, and a second socket would need a
     * second port. It applies to all that Netty still queues, so it is raised only while that queue is empty.
     */
    private void setPriority(DatagramChannel socket, boolean high) {
        Attribute<Boolean> marking = socket.attr(MARKING);
        if (high == Boolean.TRUE.equals(marking.get())) {
            return;
        }
        unflushed.remove(socket);
        socket.flush();
        if (high && socket.bytesBeforeUnwritable() < NetLimits.QUEUED_SEND_BYTES) {
            return;
        }
        try {
            socket.config().setTrafficClass(high ? HIGH_PRIORITY_TOS : 0);
            marking.set(high);
        } catch (ChannelException e) {
            count(NetCounter.UDP_SOCKET_ERRORS);
        }
    }

    public void flush() {
        endRun();
        do {
            while (!refused.isEmpty()) {
                SegmentRun again = refused.remove();
                setPriority(again.socket, false);
                writeEach(again);
            }
            unflushed.keySet().forEach(DatagramChannel::flush);
            unflushed.clear();
        } while (!refused.isEmpty());
    }

    public void deliverTo(Consumer<Incoming> protocol) {
        while (!received.isEmpty()) {
            protocol.accept(received.remove());
        }
    }

    /** Call it after each round. Returns how long to leave the sockets unread, so that frames are read in batches. */
    public long readPauseNanos() {
        return coalescing.pauseNanos(System.nanoTime());
    }

    void count(NetCounter counter) {
        counts.merge(counter, 1L, Long::sum);
    }

    public void addStatistics(Map<String, Long> statistics) {
        for (NetCounter counter : NetCounter.values()) {
            statistics.put(counter.name().toLowerCase(Locale.ROOT), counts.getOrDefault(counter, 0L));
        }
    }

    /** Queues each datagram for the next round: if it called the protocol, Netty would swallow the exceptions. */
    ChannelHandler reader(
            String name,
            boolean forBroadcasts,
            Predicate<InetAddress> sourceFilter,
            BiFunction<InetSocketAddress, Octets, Incoming> wrap) {
        @ChannelHandler.Sharable
        class Reader extends ChannelInboundHandlerAdapter {
            @Override
            public void channelRead(ChannelHandlerContext context, Object message) {
                DatagramPacket packet = (DatagramPacket) message;
                try {
                    if (!sourceFilter.test(packet.sender().getAddress())) {
                        count(NetCounter.UDP_DROPPED_OTHER_INTERFACE);
                    } else if (packet.content().readableBytes() >= NetLimits.DATAGRAM_BYTES) {
                        count(NetCounter.UDP_DROPPED_OVERSIZED);
                    } else {
                        count(NetCounter.UDP_RECEIVED);
                        Octets frame = Octets.wrap(ByteBufUtil.getBytes(packet.content()));
                        coalescing.onRead(forBroadcasts && frame.size() >= NetLimits.BULK_FRAME_BYTES);
                        received.add(wrap.apply(packet.sender(), frame));
                    }
                } finally {
                    packet.release();
                }
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                Channels.escalateIfError(cause);
                count(NetCounter.UDP_SOCKET_ERRORS);
                LOG.trace("{}: {}", name, cause.toString());
            }
        }
        return new Reader();
    }
}

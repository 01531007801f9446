package org.laptop.cerebro.mesh.net.udp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.ManualIoEventLoop;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.SegmentedDatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.net.socket.Addresses;
import org.laptop.cerebro.mesh.net.socket.Transport;

/** Bursts from a real socket on loopback to itself. */
class DatagramIoTest {
    private static final int SOL_SOCKET = 1;
    private static final int SO_NO_CHECK = 11;

    private final DatagramIo io = new DatagramIo();
    private final Random random = new Random(1);
    private final List<Octets> sent = new ArrayList<>();
    private ManualIoEventLoop loop;
    private UdpSockets sockets;
    private DatagramChannel socket;
    private int segmentedPackets;

    @AfterEach
    void close() {
        if (loop != null) {
            Future<?> terminated = loop.shutdownGracefully(0, 0, TimeUnit.SECONDS);
            while (!terminated.isDone()) {
                loop.runNow();
            }
            sockets.releaseBuffer();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBurstArrivesAsTheSameFramesInOrder(Transport transport) throws IOException {
        open(transport);

        send(34, 1180);
        send(1, 40);
        send(SegmentRun.MIN_FRAMES, 1182);
        send(3, 1180);

        assertThat(received()).isEqualTo(sent);
        assertThat(segmentedPackets).isEqualTo(transport == Transport.EPOLL ? 2 : 0);
    }

    @Test
    void whatTheKernelRefusesToSegmentIsSentFrameByFrameFromThenOn() throws IOException {
        open(Transport.EPOLL);
        // Linux segments nothing that has no checksum.
        socket.config().setOption(new IntegerUnixChannelOption("SO_NO_CHECK", SOL_SOCKET, SO_NO_CHECK), 1);

        send(20, 1180);
        io.flush();
        send(20, 1180);

        assertThat(received()).isEqualTo(sent);
        assertThat(segmentedPackets).isOne();
    }

    @Test
    void anErrorThatAnyFrameWouldGetDoesNotEndSegmentation() throws IOException {
        open(Transport.EPOLL);
        // The socket may not broadcast, so the kernel answers EACCES.
        InetSocketAddress forbidden = new InetSocketAddress("127.255.255.255", 9);
        for (int i = 0; i < 20; i++) {
            io.send(socket, new Outgoing.Unicast("lo", forbidden, Octets.random(random, 1180)), forbidden);
        }
        io.flush();

        send(20, 1180);

        assertThat(received()).isEqualTo(sent);
        assertThat(segmentedPackets).isEqualTo(2);
    }

    private void open(Transport transport) throws IOException {
        assumeTrue(transport.whyUnavailable().isEmpty(), "no epoll for this processor");
        assumeTrue(transport == Transport.NIO || EpollDatagramChannel.isSegmentedDatagramPacketSupported());
        loop = new ManualIoEventLoop(Thread.currentThread(), transport.ioHandler());
        loop.runNow();
        sockets = new UdpSockets(loop, transport, 0);
        socket = sockets.routed(
                new InetSocketAddress(Addresses.LOOPBACK, 0),
                io.reader(
                        "test", false, source -> true, (from, frame) -> new Incoming("lo", Family.IPV4, from, frame)));
        socket.pipeline().addLast(new ChannelOutboundHandlerAdapter() {
            @Override
            public void write(ChannelHandlerContext context, Object packet, ChannelPromise promise) {
                segmentedPackets += packet instanceof SegmentedDatagramPacket ? 1 : 0;
                context.write(packet, promise);
            }
        });
    }

    private void send(int count, int bytes) {
        for (int i = 0; i < count; i++) {
            Octets frame = Octets.random(random, bytes);
            sent.add(frame);
            io.send(socket, new Outgoing.Unicast("lo", socket.localAddress(), frame), socket.localAddress());
        }
    }

    private List<Octets> received() {
        io.flush();
        List<Octets> frames = new ArrayList<>();
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
        while (frames.size() < sent.size() && System.nanoTime() - deadline < 0) {
            loop.run(TimeUnit.MILLISECONDS.toNanos(100));
            io.deliverTo(datagram -> frames.add(datagram.frame()));
        }
        return frames;
    }
}

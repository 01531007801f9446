package org.laptop.cerebro.mesh.net.udp;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.DatagramChannelConfig;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.unix.RawUnixChannelOption;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.net.interfaces.InterfaceFilter;
import org.laptop.cerebro.mesh.net.socket.Addresses;
import org.laptop.cerebro.mesh.net.socket.Channels;
import org.laptop.cerebro.mesh.net.socket.NetLimits;
import org.laptop.cerebro.mesh.net.socket.Transport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens UDP sockets, with the options that keep each within one interface. */
final class UdpSockets {
    private static final Logger LOG = LoggerFactory.getLogger(UdpSockets.class);
    private static final int SOL_SOCKET = 1;
    private static final int SO_BINDTODEVICE = 25;
    private static final int IPPROTO_IP = 0;
    private static final int IP_ADD_MEMBERSHIP = 35;
    private static final int IPPROTO_IPV6 = 41;
    private static final int IPV6_JOIN_GROUP = 20;
    private static final int IPV6_MREQ_BYTES = 20;

    private final ByteBufAllocator buffers = Channels.smallPool();
    private final RecvByteBufAllocator reads;
    private final EventLoop loop;
    private final Transport transport;
    private final int port;

    UdpSockets(EventLoop loop, Transport transport, int port) {
        this.loop = loop;
        this.transport = transport;
        this.port = port;
        this.reads = transport == Transport.EPOLL
                ? new ReceiveBuffer(buffers)
                : new FixedRecvByteBufAllocator(NetLimits.DATAGRAM_BYTES)
                        .maxMessagesPerRead(NetLimits.READS_PER_ROUND * NetLimits.DATAGRAMS_PER_CALL);
    }

    /** Call it once, when all its sockets are closed. */
    void releaseBuffer() {
        if (reads instanceof ReceiveBuffer buffer) {
            buffer.release();
        }
    }

    /** Whether the kernel filters out datagrams from other interfaces. If not, the reader checks their source. */
    boolean isBoundToDevice(Family family) {
        return transport == Transport.EPOLL || family == Family.IPV6;
    }

    /** The socket for broadcasts, on the port that all daemons share. */
    DatagramChannel listen(InterfaceBinding binding, ChannelHandler reader) throws IOException {
        try {
            return listen(binding, binding.group(), reader);
        } catch (IOException e) {
            if (isBoundToDevice(binding.family())) {
                throw e;
            }
            // On a host without IPv6 the JDK refuses to bind a broadcast address. The reader checks sources anyway.
            return open(binding, new InetSocketAddress(port), true, reader);
        }
    }

    /** A socket for the broadcasts to one address. */
    DatagramChannel listen(InterfaceBinding binding, InetAddress group, ChannelHandler reader) throws IOException {
        return open(binding, new InetSocketAddress(group, port), true, reader);
    }

    /** For all sending, and for replies. It has its own port: unicast to the shared one would reach only one daemon. */
    DatagramChannel unicast(InterfaceBinding binding, InetAddress source, ChannelHandler reader) throws IOException {
        for (int own = port + 1; own <= Math.min(port + NetLimits.UNICAST_PORTS, 0xffff); own++) {
            try {
                return open(binding, new InetSocketAddress(source, own), false, reader);
            } catch (IOException taken) {
                LOG.debug("Port {} is not free on {}: {}", own, binding.device(), taken.getMessage());
            }
        }
        return open(binding, new InetSocketAddress(source, 0), false, reader);
    }

    /** A socket that is tied to no interface, and sends wherever the host's routes lead. */
    DatagramChannel routed(InetSocketAddress local, ChannelHandler reader) throws IOException {
        return Channels.open(loop, () -> create(local.getAddress(), false), channel -> {
            configure(channel.config(), false);
            channel.config().setOption(ChannelOption.SO_BROADCAST, false);
            channel.pipeline().addLast(reader);
            Channels.finish(channel.bind(local));
        });
    }

    private DatagramChannel open(
            InterfaceBinding binding, InetSocketAddress local, boolean shared, ChannelHandler reader)
            throws IOException {
        return Channels.open(loop, () -> create(binding.group(), shared), channel -> {
            configure(channel.config(), shared);
            if (transport == Transport.EPOLL) {
                bindToDevice(channel.config(), binding, local.getAddress());
            }
            channel.pipeline().addLast(reader);
            Channels.finish(channel.bind(local));
            // The JDK turns off IP_MULTICAST_ALL (later JDKs its IPv6 twin too), so even all-hosts must be joined.
            if (transport == Transport.NIO && local.getAddress().isMulticastAddress()) {
                NetworkInterface device = NetworkInterface.getByIndex(binding.index());
                if (device == null) {
                    throw new IOException("the interface has lost its addresses");
                }
                Channels.finish(channel.joinGroup(local, device));
            }
        });
    }

    private DatagramChannel create(InetAddress address, boolean shared) {
        SocketProtocolFamily family = Channels.familyOf(address);
        if (transport == Transport.EPOLL) {
            return new EpollDatagramChannel(family);
        }
        // Only the JDK's dual-stack socket may be bound to an IPv4 broadcast address.
        return shared && address instanceof Inet4Address ? new NioDatagramChannel() : new NioDatagramChannel(family);
    }

    private void configure(DatagramChannelConfig config, boolean shared) {
        config.setAllocator(buffers);
        config.setRecvByteBufAllocator(reads);
        config.setWriteBufferWaterMark(
                new WriteBufferWaterMark(NetLimits.QUEUED_SEND_BYTES, NetLimits.QUEUED_SEND_BYTES));
        config.setOption(ChannelOption.SO_REUSEADDR, shared);
        config.setOption(ChannelOption.SO_BROADCAST, !shared);
        config.setOption(ChannelOption.SO_RCVBUF, NetLimits.RECEIVE_BUFFER_BYTES);
        config.setOption(ChannelOption.SO_SNDBUF, NetLimits.SEND_BUFFER_BYTES);
        if (transport == Transport.EPOLL) {
            config.setOption(EpollChannelOption.MAX_DATAGRAM_PAYLOAD_SIZE, NetLimits.DATAGRAM_BYTES);
        }
    }

    /** Sets raw options: Netty's own need a NetworkInterface, and Java has none for a device without an address. */
    private static void bindToDevice(DatagramChannelConfig config, InterfaceBinding binding, InetAddress local) {
        boolean ipv4 = binding.family() == Family.IPV4;
        if (ipv4) {
            byte[] name = Arrays.copyOf(Octets.utf8(binding.device()).array(), InterfaceFilter.NAME_BYTES + 1);
            setRaw(config, "SO_BINDTODEVICE", SOL_SOCKET, SO_BINDTODEVICE, ByteBuffer.wrap(name));
        }
        if (local.isMulticastAddress()) {
            ByteBuffer request = ByteBuffer.allocate(IPV6_MREQ_BYTES)
                    .order(ByteOrder.nativeOrder())
                    .put(local.getAddress());
            if (ipv4) {
                request.put(Addresses.ANY_IPV4.getAddress()).putInt(binding.index());
                setRaw(config, "IP_ADD_MEMBERSHIP", IPPROTO_IP, IP_ADD_MEMBERSHIP, request.flip());
            } else {
                request.putInt(binding.index());
                setRaw(config, "IPV6_JOIN_GROUP", IPPROTO_IPV6, IPV6_JOIN_GROUP, request.flip());
            }
        }
    }

    private static void setRaw(DatagramChannelConfig config, String name, int level, int option, ByteBuffer value) {
        config.setOption(new RawUnixChannelOption(name, level, option, value.remaining()), value);
    }
}

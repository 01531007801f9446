package org.laptop.cerebro.mesh.net.udp;

import io.netty.buffer.ByteBuf;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.unix.Errors;
import io.netty.channel.unix.SegmentedDatagramPacket;
import io.netty.util.AttributeKey;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.net.socket.NetLimits;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Consecutive frames of one size for one address. With generic segmentation offload (UDP GSO) they pass through Netty
 * and the kernel's IP stack as one packet, and become ordinary datagrams only at the device.
 */
final class SegmentRun {
    /** Only a fast link has bursts this long. On a slow one a queue should see, and drop, single frames. */
    static final int MIN_FRAMES = 16;

    private static final Logger LOG = LoggerFactory.getLogger(SegmentRun.class);

    /** EIO, EINVAL and EMSGSIZE, as Netty reports them. Other errors, such as a missing route, would hit any frame. */
    private static final Set<Integer> REFUSALS = Set.of(-5, -22, -90);

    private static final AttributeKey<Boolean> REFUSED = AttributeKey.valueOf(SegmentRun.class, "refused");

    final DatagramChannel socket;
    final InetSocketAddress to;
    final List<Octets> frames = new ArrayList<>();

    SegmentRun(DatagramChannel socket, InetSocketAddress to, Octets first) {
        this.socket = socket;
        this.to = to;
        frames.add(first);
    }

    static boolean mayStart(DatagramChannel socket, Outgoing datagram) {
        return isBulk(datagram)
                && socket instanceof EpollDatagramChannel
                && EpollDatagramChannel.isSegmentedDatagramPacketSupported()
                && !socket.hasAttr(REFUSED);
    }

    /** Returns false if the datagram does not continue this run. */
    boolean add(DatagramChannel from, Outgoing datagram, InetSocketAddress address) {
        return frames.size() < NetLimits.DATAGRAMS_PER_CALL
                && isBulk(datagram)
                && datagram.frame().size() == frames.get(0).size()
                && from.equals(socket)
                && address.equals(to)
                && frames.add(datagram.frame());
    }

    SegmentedDatagramPacket packet() {
        int frameBytes = frames.get(0).size();
        ByteBuf content = socket.alloc().directBuffer(frames.size() * frameBytes);
        for (Octets frame : frames) {
            content.writeBytes(frame.array());
        }
        return new SegmentedDatagramPacket(content, frameBytes, to);
    }

    /** The kernel refuses if the path's MTU is too small, and some versions if the card computes no checksums. */
    void onFailure(Throwable cause) {
        if (cause instanceof Errors.NativeIoException error && REFUSALS.contains(error.expectedErr())) {
            LOG.debug("No longer segmenting from {}: {}", socket.localAddress(), cause.toString());
            socket.attr(REFUSED).set(true);
        }
    }

    private static boolean isBulk(Outgoing datagram) {
        return datagram instanceof Outgoing.Unicast
                && !datagram.highPriority()
                && datagram.frame().size() >= NetLimits.BULK_FRAME_BYTES;
    }
}

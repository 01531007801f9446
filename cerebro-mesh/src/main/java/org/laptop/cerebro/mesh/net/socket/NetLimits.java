package org.laptop.cerebro.mesh.net.socket;

import java.time.Duration;

/** The bound of every buffer and queue between the protocol and the kernel. */
public final class NetLimits {
    /** Past this a submitting thread waits, which slows a client that is faster than the mesh thread. */
    public static final int QUEUED_COMMANDS = 4096;

    /** So that a stream of commands cannot keep the sockets from being read. */
    public static final int COMMANDS_PER_ROUND = 256;

    /** No frame is this long, so a datagram that fills its buffer was truncated, and is dropped. */
    public static final int DATAGRAM_BYTES = 1280;

    /** A frame this long is probably one of many: part of a file or of a large message. */
    public static final int BULK_FRAME_BYTES = 1024;

    /** The batch of one recvmmsg or sendmmsg, and of one segmented packet. */
    public static final int DATAGRAMS_PER_CALL = 32;

    /** Batches read from each socket. With {@link #INTERFACES} this bounds the datagrams that wait for a round. */
    public static final int READS_PER_ROUND = 16;

    public static final int INTERFACES = 64;

    /** Rides out a pause of about 40 ms at 50 MB/s. The kernel grants at most net.core.rmem_max. */
    public static final int RECEIVE_BUFFER_BYTES = 2 << 20;

    /** More than the kernel holds for one neighbour that does not answer ARP, so that beacons still get out. */
    public static final int SEND_BUFFER_BYTES = 256 << 10;

    /** Netty's queue for each socket, used while the kernel's send buffer is full. */
    public static final int QUEUED_SEND_BYTES = 128 << 10;

    /** How many ports above the shared one are tried for the unicast socket, before the kernel chooses one. */
    public static final int UNICAST_PORTS = 8;

    /** Java cannot listen to netlink, so interfaces are polled. */
    public static final Duration SCAN_INTERVAL = Duration.ofSeconds(2);

    /** After {@link #SCANS_UNTIL_STEADY} scans without a change. A scan costs as much as receiving five beacons. */
    public static final Duration STEADY_SCAN_INTERVAL = Duration.ofSeconds(6);

    public static final int SCANS_UNTIL_STEADY = 15;

    /** Configured bridge peers. Each takes a thread while its name is resolved. */
    public static final int PEERS = 64;

    static final int ADDRESSES_PER_NAME = 8;

    /** Name lookups that a gateway runs at once. Up to {@link #QUEUED_LOOKUPS} more wait. */
    public static final int RESOLVER_THREADS = 16;

    public static final int QUEUED_LOOKUPS = 512;

    /** More than the circuits that a node may open, so that the first clients over that limit get an error reply. */
    public static final int SOCKS_CLIENTS = 320;

    public static final int TCP_READ_BYTES = 16 << 10;

    /** The kernel buffer in each direction. Epoll reads all of it once the peer has closed, even with auto-read off. */
    public static final int TCP_BUFFER_BYTES = 64 << 10;

    /** TCP_KEEPIDLE, TCP_KEEPINTVL and TCP_KEEPCNT: together they detect a vanished peer in ten minutes. */
    public static final int TCP_KEEPALIVE_IDLE_SECONDS = 300;

    public static final int TCP_KEEPALIVE_INTERVAL_SECONDS = 30;
    public static final int TCP_KEEPALIVE_PROBES = 10;

    private NetLimits() {}
}

package org.laptop.cerebro.tools.desktop.http;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.security.SecureRandom;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** Serves a site until the process ends, with a new address and a new secret for each run. */
public final class LoopbackServer {
    private final AccessPolicy policy;

    private LoopbackServer(AccessPolicy policy) {
        this.policy = policy;
    }

    public static LoopbackServer start(Site site) throws IOException {
        // Java 25 warns of Unsafe, and nothing here needs its speed.
        System.setProperty("io.netty.noUnsafe", "true");
        EventLoopGroup loop =
                new MultiThreadIoEventLoopGroup(1, new DefaultThreadFactory("http", true), NioIoHandler.newFactory());
        // Its queue is limited by the number of trusted connections.
        Executor workers = Executors.newFixedThreadPool(HttpLimits.WORKERS, new DefaultThreadFactory("request", true));
        ConnectionTable connections = new ConnectionTable();
        String secret = Tokens.next();
        ChannelFactory<NioServerSocketChannel> ipv4 =
                () -> new NioServerSocketChannel(SelectorProvider.provider(), SocketProtocolFamily.INET);
        ChannelFuture bound = new ServerBootstrap()
                .group(loop)
                .channelFactory(ipv4)
                .childOption(ChannelOption.ALLOCATOR, new UnpooledByteBufAllocator(false))
                .childHandler(new ChannelInitializer<SocketChannel>() {
                    @Override
                    protected void initChannel(SocketChannel channel) {
                        AccessPolicy policy = new AccessPolicy(hostOf(channel.localAddress()), secret);
                        connections.add(channel);
                        channel.pipeline()
                                .addLast(new HttpServerCodec(
                                        HttpLimits.REQUEST_LINE_BYTES,
                                        HttpLimits.HEADER_BYTES,
                                        HttpLimits.BODY_CHUNK_BYTES))
                                .addLast(new HttpConnection(channel, policy, connections, workers, site));
                    }
                })
                .bind(randomLoopbackAddress(), 0)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new IOException("cannot listen on loopback: " + bound.cause().getMessage(), bound.cause());
        }
        return new LoopbackServer(
                new AccessPolicy(hostOf((InetSocketAddress) bound.channel().localAddress()), secret));
    }

    /** As in "http://127.1.2.3:45678". */
    public String origin() {
        return policy.origin();
    }

    public String secret() {
        return policy.secret();
    }

    /**
     * Another user may take our port once we end, and leave a service worker in the browser for that origin. Among the
     * 16 million addresses of 127.0.0.0/8, no later run will have the same origin.
     */
    private static InetAddress randomLoopbackAddress() throws IOException {
        SecureRandom random = new SecureRandom();
        byte[] address = {127, 0, 0, 0};
        for (int i = 1; i < address.length; i++) {
            address[i] = (byte) random.nextInt(1, 255);
        }
        return InetAddress.getByAddress(address);
    }

    private static String hostOf(InetSocketAddress address) {
        return address.getAddress().getHostAddress() + ":" + address.getPort();
    }
}

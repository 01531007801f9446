package org.laptop.cerebro.tools.desktop.http;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketServerHandshaker13;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/** A tab's WebSocket. Unlike an event stream, it does not take one of the browser's six connections to a host. */
@SuppressWarnings("FutureReturnValueIgnored") // A write that fails closes the channel.
public final class LiveSocket {
    private final Channel channel;

    /** The latest message of each topic, while the tab is not reading. */
    private final Map<String, String> unsent = new LinkedHashMap<>();

    private LiveSocket(Channel channel) {
        this.channel = channel;
    }

    /** Answers the handshake, and takes the connection over from {@code http}. */
    static void upgrade(Channel channel, ChannelHandler http, HttpRequest head, Site site) {
        DefaultFullHttpRequest whole = new DefaultFullHttpRequest(
                head.protocolVersion(),
                head.method(),
                head.uri(),
                Unpooled.EMPTY_BUFFER,
                head.headers(),
                EmptyHttpHeaders.INSTANCE);
        new WebSocketServerHandshaker13(head.uri(), AccessPolicy.SUBPROTOCOL, false, HttpLimits.MESSAGE_BYTES)
                .handshake(channel, whole);
        LiveSocket tab = new LiveSocket(channel);
        channel.pipeline().replace(http, "live", tab.new Frames(site));
        site.opened(tab);
        channel.closeFuture().addListener(closed -> site.closed(tab));
    }

    /** Sends a message, in place of any of that topic that is still unsent. Any thread may call it. */
    public void send(String topic, String message) {
        channel.eventLoop().execute(() -> {
            unsent.put(topic, message);
            flush();
        });
    }

    private void flush() {
        while (channel.isWritable() && !unsent.isEmpty()) {
            Iterator<String> oldest = unsent.values().iterator();
            String message = oldest.next();
            oldest.remove();
            channel.writeAndFlush(new TextWebSocketFrame(message));
        }
    }

    private final class Frames extends SimpleChannelInboundHandler<WebSocketFrame> {
        private final Site site;

        Frames(Site site) {
            this.site = site;
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, WebSocketFrame frame) {
            if (frame instanceof TextWebSocketFrame text) {
                site.received(LiveSocket.this, text.text());
            } else if (frame instanceof PingWebSocketFrame && channel.isWritable()) {
                channel.writeAndFlush(new PongWebSocketFrame(frame.content().retain()));
            } else if (frame instanceof CloseWebSocketFrame) {
                channel.writeAndFlush(frame.retain());
                channel.close();
            }
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            flush();
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            channel.close();
        }
    }
}

package org.laptop.cerebro.tools.desktop.http;

import static java.net.HttpURLConnection.HTTP_BAD_METHOD;
import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_INTERNAL_ERROR;
import static java.net.HttpURLConnection.HTTP_LENGTH_REQUIRED;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.InputStream;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Answers one request, and closes the connection. On loopback a new one is cheap, and nothing can pile up. */
@SuppressWarnings("FutureReturnValueIgnored") // A write that fails closes the channel.
final class HttpConnection extends SimpleChannelInboundHandler<HttpObject> {
    private static final String LIVE_PATH = "/live";
    private static final Response FORBIDDEN = Response.plain(HTTP_FORBIDDEN, "Open this page with: cerebroctl web");
    private static final Response MALFORMED = Response.plain(HTTP_BAD_REQUEST, "The request is malformed or too long.");

    private final Channel channel;
    private final AccessPolicy policy;
    private final ConnectionTable connections;
    private final Executor workers;
    private final Site site;

    /** Null while the body is of no use, and is discarded. */
    private @Nullable RequestBody body;

    private boolean requestEnded;
    private boolean responseSent;

    HttpConnection(Channel channel, AccessPolicy policy, ConnectionTable connections, Executor workers, Site site) {
        this.channel = channel;
        this.policy = policy;
        this.connections = connections;
        this.workers = workers;
        this.site = site;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
        if (requestEnded) {
            channel.close();
        } else if (part instanceof HttpRequest head) {
            requestEnded = head.decoderResult().isFailure();
            if (requestEnded) {
                respond(MALFORMED);
            } else {
                start(head);
            }
        } else if (part instanceof HttpContent content) {
            if (body != null) {
                body.add(ByteBufUtil.getBytes(content.content()));
            }
            requestEnded = content instanceof LastHttpContent;
            closeIfDone();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (body != null) {
            body.connectionClosed();
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        channel.close();
    }

    private void start(HttpRequest head) {
        boolean isLive = head.uri().equals(LIVE_PATH);
        boolean isPublic = head.method().equals(HttpMethod.GET) && !isLive;
        try {
            if (!policy.isFromThisSite(head) || (!isPublic && !policy.hasSecret(head))) {
                respond(FORBIDDEN);
            } else if (isPublic) {
                respond(site.get(request(head, InputStream.nullInputStream())));
            } else if (!connections.trust(channel)) {
                respond(Response.plain(HTTP_UNAVAILABLE, "Too many tabs are open."));
            } else if (isLive) {
                LiveSocket.upgrade(channel, this, head, site);
            } else if (!head.method().equals(HttpMethod.POST)) {
                respond(Response.plain(HTTP_BAD_METHOD, "Only GET and POST are served."));
            } else if (HttpUtil.isTransferEncodingChunked(head)) {
                respond(Response.plain(HTTP_LENGTH_REQUIRED, "A body needs a Content-Length."));
            } else {
                post(head);
            }
        } catch (IllegalArgumentException badEscape) {
            respond(MALFORMED);
        }
    }

    private void post(HttpRequest head) {
        body = new RequestBody(channel, HttpUtil.getContentLength(head, 0L));
        WebRequest request = request(head, body);
        channel.config().setAutoRead(false);
        workers.execute(() -> {
            Response response = Response.plain(HTTP_INTERNAL_ERROR, "The server failed.");
            try {
                response = site.post(request);
            } finally {
                Response result = response;
                channel.eventLoop().execute(() -> respond(result));
            }
        });
    }

    private static WebRequest request(HttpRequest head, InputStream body) {
        // A parameter takes two bytes at least, so none is dropped.
        QueryStringDecoder uri = QueryStringDecoder.builder()
                .maxParams(HttpLimits.REQUEST_LINE_BYTES)
                .build(head.uri());
        return new WebRequest(uri.rawPath(), uri.parameters(), HttpUtil.getContentLength(head, 0L), body);
    }

    private void respond(Response response) {
        FullHttpResponse message = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1,
                HttpResponseStatus.valueOf(response.status()),
                Unpooled.wrappedBuffer(response.body()));
        policy.addHeaders(message.headers());
        message.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, response.type())
                .set(HttpHeaderNames.CONTENT_LENGTH, response.body().remaining())
                .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
        // A browser reads the response only once it has sent the whole body, even one that has been refused.
        body = null;
        channel.config().setAutoRead(true);
        channel.writeAndFlush(message).addListener(written -> {
            responseSent = true;
            closeIfDone();
        });
    }

    private void closeIfDone() {
        if (requestEnded && responseSent) {
            channel.close();
        }
    }
}

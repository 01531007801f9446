package org.laptop.cerebro.tools.desktop.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import java.security.MessageDigest;
import java.util.List;

/**
 * Keeps out other local users, by a secret, and other sites, by the headers that a browser sets. The secret is no
 * cookie, because a browser sends a host's cookies to all of its ports.
 *
 * @param host the server's address and port, as in the header Host
 */
record AccessPolicy(String host, String secret) {
    /** A browser can set no header on a WebSocket but its subprotocols, so the secret follows this one. */
    static final String SUBPROTOCOL = "cerebro";

    String origin() {
        return "http://" + host;
    }

    /** Whether it comes from our page, from the user, or from no browser. Checking Host defeats DNS rebinding. */
    boolean isFromThisSite(HttpRequest request) {
        HttpHeaders headers = request.headers();
        String site = headers.get("Sec-Fetch-Site", "none");
        return headers.getAll(HttpHeaderNames.HOST).equals(List.of(host))
                && headers.getAll(HttpHeaderNames.ORIGIN).stream().allMatch(origin()::equals)
                && (site.equals("same-origin") || site.equals("none") || opensThePage(request));
    }

    boolean hasSecret(HttpRequest request) {
        HttpHeaders headers = request.headers();
        return matches(headers.get(HttpHeaderNames.AUTHORIZATION, ""), "Bearer " + secret)
                || matches(headers.get(HttpHeaderNames.SEC_WEBSOCKET_PROTOCOL, ""), SUBPROTOCOL + ", " + secret);
    }

    void addHeaders(HttpHeaders headers) {
        headers.set(
                        HttpHeaderNames.CONTENT_SECURITY_POLICY,
                        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self' ws://"
                                + host + "; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
                                + " require-trusted-types-for 'script'; trusted-types 'none'")
                .set("Cross-Origin-Opener-Policy", "same-origin")
                .set("Cross-Origin-Resource-Policy", "same-origin")
                .set("Referrer-Policy", "same-origin")
                .set("X-Content-Type-Options", "nosniff")
                .set(HttpHeaderNames.CACHE_CONTROL, "no-store");
    }

    /** The redirect file counts as another site. The page itself holds no data, and does nothing without the secret. */
    private static boolean opensThePage(HttpRequest request) {
        return request.method().equals(HttpMethod.GET)
                && request.uri().equals("/")
                && request.headers().contains("Sec-Fetch-Dest", "document", false);
    }

    /** In constant time. */
    private static boolean matches(String given, String expected) {
        return MessageDigest.isEqual(given.getBytes(UTF_8), expected.getBytes(UTF_8));
    }
}

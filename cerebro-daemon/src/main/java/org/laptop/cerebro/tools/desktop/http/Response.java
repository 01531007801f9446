package org.laptop.cerebro.tools.desktop.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.HttpURLConnection;
import java.nio.ByteBuffer;

/** A whole response. {@code body} is never changed or consumed, so one response can be sent many times. */
public record Response(int status, String type, ByteBuffer body) {
    public static final Response NOT_FOUND = plain(HttpURLConnection.HTTP_NOT_FOUND, "There is no such page.");

    public static Response of(String type, byte[] body) {
        return new Response(HttpURLConnection.HTTP_OK, type, ByteBuffer.wrap(body));
    }

    public static Response json(int status, String json) {
        return new Response(status, "application/json", ByteBuffer.wrap(json.getBytes(UTF_8)));
    }

    static Response plain(int status, String text) {
        return new Response(status, "text/plain; charset=utf-8", ByteBuffer.wrap((text + "\n").getBytes(UTF_8)));
    }
}

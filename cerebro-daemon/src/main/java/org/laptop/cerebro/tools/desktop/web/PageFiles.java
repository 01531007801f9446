package org.laptop.cerebro.tools.desktop.web;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.tools.desktop.http.Response;

/** The page's own files, and the WebJars', from the class path. */
final class PageFiles {
    /** No part starts with a dot, and nothing is percent-encoded, so it cannot leave its folder. */
    private static final Pattern PATH = Pattern.compile("(?:/[\\w-][\\w.-]{0,63}){1,8}\\.(html|css|js|svg)");

    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "svg", "image/svg+xml");

    /** Only files that exist, which limits it. All connections share one copy of each. */
    private final Map<String, Response> loaded = new ConcurrentHashMap<>();

    Response get(String requested) {
        String path = requested.equals("/") ? "/index.html" : requested;
        Response response = loaded.computeIfAbsent(path, PageFiles::load);
        return response != null ? response : Response.NOT_FOUND;
    }

    private static @Nullable Response load(String path) {
        Matcher parts = PATH.matcher(path);
        if (!parts.matches()) {
            return null;
        }
        String resource = (path.startsWith("/webjars/") ? "/META-INF/resources" : "page") + path;
        try (InputStream in = PageFiles.class.getResourceAsStream(resource)) {
            return in == null ? null : Response.of(requireNonNull(TYPES.get(parts.group(1))), in.readAllBytes());
        } catch (IOException damaged) {
            throw new UncheckedIOException(damaged);
        }
    }
}

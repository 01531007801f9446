package org.laptop.cerebro.tools.desktop.http;

import java.io.InputStream;
import java.util.List;
import java.util.Map;

/**
 * A request whose head has been read.
 *
 * @param path not decoded
 * @param bodyBytes the length of the body
 */
public record WebRequest(String path, Map<String, List<String>> query, long bodyBytes, InputStream body) {
    /** Throws {@link IllegalArgumentException} unless it is given exactly once. */
    public String parameter(String name) {
        List<String> values = parameters(name);
        if (values.size() != 1) {
            throw new IllegalArgumentException("give \"" + name + "\" once");
        }
        return values.get(0);
    }

    public List<String> parameters(String name) {
        return query.getOrDefault(name, List.of());
    }

    public boolean has(String name) {
        return query.containsKey(name);
    }
}

package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.laptop.cerebro.tools.view.RawText;

/**
 * What one {@code cerebroctl web} asks of the server, which may be an earlier one.
 *
 * @param forBrowser whether it wants a redirect file to open, as well as the address
 * @param files absolute
 */
public record OpenRequest(String view, boolean forBrowser, List<Path> files) {
    public static final int MAX_FILES = WebLimits.CHOSEN_FILES;

    List<String> encode() {
        return Stream.concat(
                        Stream.of(view, Boolean.toString(forBrowser)),
                        files.stream().map(RawText::of))
                .toList();
    }

    static OpenRequest decode(List<String> words) throws IOException {
        if (words.size() < 2 || !words.get(0).matches("[a-z]+")) {
            throw new IOException("the request is malformed");
        }
        return new OpenRequest(
                words.get(0),
                Boolean.parseBoolean(words.get(1)),
                words.stream().skip(2).map(RawText::path).toList());
    }
}

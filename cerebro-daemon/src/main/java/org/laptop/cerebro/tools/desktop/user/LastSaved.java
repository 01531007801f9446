package org.laptop.cerebro.tools.desktop.user;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.laptop.cerebro.api.client.NodeId;

/**
 * When the page or the agent last saved a file from each sender, which the inbox no longer shows. Each line of the file
 * has a node ID and the seconds since 1970.
 */
public final class LastSaved {
    /** A whole community mesh. The oldest gives way. */
    static final int MAX_SENDERS = 1000;

    private static final Pattern LINE = Pattern.compile("([0-9a-f]{32}) (\\d{1,12})");

    private final LineFile file;

    LastSaved(Path path) {
        this.file = new LineFile(path);
    }

    /** Empty if the file cannot be read. */
    public Map<NodeId, Instant> bySender() {
        Map<NodeId, Instant> times = new HashMap<>();
        try {
            for (String line : file.read()) {
                Matcher parts = LINE.matcher(line);
                if (parts.matches()) {
                    times.put(new NodeId(parts.group(1)), Instant.ofEpochSecond(Long.parseLong(parts.group(2))));
                }
            }
        } catch (IOException unreadable) {
            return Map.of();
        }
        return times;
    }

    void put(NodeId sender, Instant time) {
        try {
            file.update(lines -> {
                lines.removeIf(line -> line.startsWith(sender.hex()));
                lines.subList(0, Math.max(0, lines.size() + 1 - MAX_SENDERS)).clear();
                return lines.add(sender.hex() + " " + time.getEpochSecond());
            });
        } catch (IOException unwritable) {
            // The user's file is saved, and a failure here would only make them save it twice.
        }
    }
}

package org.laptop.cerebro.tools.desktop.user;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.tools.desktop.text.Catalogue;
import org.laptop.cerebro.tools.folders.FileErrors;

/**
 * The senders whose files are saved without asking. The file has a node ID on each line, since anyone can take a
 * nickname. It is read on each call, because the page and the agent both change it.
 */
public final class AlwaysSave {
    /** A whole community mesh. */
    static final int MAX_SENDERS = 1000;

    private final LineFile file;
    private final Catalogue catalogue;

    AlwaysSave(Path path, Catalogue catalogue) {
        this.file = new LineFile(path);
        this.catalogue = catalogue;
    }

    /** Oldest first. If the file cannot be read there are none, so that the user is asked. */
    public List<NodeId> senders() {
        try {
            return parse(file.read());
        } catch (IOException unreadable) {
            return List.of();
        }
    }

    public void add(NodeId sender) throws UserFailure {
        boolean added = update(lines -> {
            List<NodeId> senders = parse(lines);
            return !senders.contains(sender) && senders.size() < MAX_SENDERS && lines.add(sender.hex());
        });
        if (!added && !senders().contains(sender)) {
            throw new UserFailure(catalogue.text("alwaysSave.full", Map.of("count", MAX_SENDERS)));
        }
    }

    public void remove(NodeId sender) throws UserFailure {
        update(lines -> lines.removeIf(line -> line.strip().equals(sender.hex())));
    }

    private boolean update(Predicate<List<String>> edit) throws UserFailure {
        try {
            return file.update(edit);
        } catch (IOException failure) {
            throw new UserFailure(catalogue.text("alwaysSave.failed", Map.of("cause", FileErrors.reason(failure))));
        }
    }

    private static List<NodeId> parse(List<String> lines) {
        return lines.stream()
                .map(String::strip)
                .filter(line -> line.matches("[0-9a-f]{32}"))
                .distinct()
                .limit(MAX_SENDERS)
                .map(NodeId::new)
                .toList();
    }
}

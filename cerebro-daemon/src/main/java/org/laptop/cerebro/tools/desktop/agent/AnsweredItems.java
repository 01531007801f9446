package org.laptop.cerebro.tools.desktop.agent;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.laptop.cerebro.tools.desktop.user.LineFile;
import org.laptop.cerebro.tools.folders.FileErrors;

/**
 * The keys of the files and invitations whose notification the user has closed, so that they are not shown again. It
 * holds only what the daemon still lists, and so is bounded by the daemon's limits.
 */
final class AnsweredItems {
    private final LineFile file;
    private final Set<String> keys = new HashSet<>();

    AnsweredItems(Path path) {
        file = new LineFile(path);
        try {
            keys.addAll(file.read());
        } catch (IOException failure) {
            AgentLog.warn("cannot read " + path + ": " + FileErrors.reason(failure));
        }
    }

    Set<String> keys() {
        return Set.copyOf(keys);
    }

    void add(List<NewsItem> items) {
        List<String> pending = items.stream()
                .filter(item -> item.kind().isPending())
                .map(NewsItem::key)
                .toList();
        if (keys.addAll(pending)) {
            store();
        }
    }

    void retain(Set<String> listed) {
        if (keys.retainAll(listed)) {
            store();
        }
    }

    /** On a full disk they are still remembered until this process ends. */
    private void store() {
        try {
            file.update(lines -> {
                lines.clear();
                lines.addAll(keys);
                return true;
            });
        } catch (IOException failure) {
            AgentLog.warn("cannot remember which notifications were closed: " + FileErrors.reason(failure));
        }
    }
}

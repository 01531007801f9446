package org.laptop.cerebro.tools.desktop.agent;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.NodeId;

/**
 * One thing to tell the user.
 *
 * @param key the ID of the transfer, or of the invitation, that it is about
 * @param values for the placeholders of its texts: safe to show, but not escaped for markup
 * @param copy where it was saved, if it was
 */
record NewsItem(
        Kind kind,
        String key,
        NodeId from,
        Map<String, String> values,
        @Nullable Path copy) {
    enum Kind {
        FILE,
        FOLDER,
        NOTICE,
        INVITATION,
        CHAT,
        SAVED,
        UNSAVED,
        /** Another program took the file before the user's answer came. */
        TAKEN,
        /** The program for an action could not be started. */
        UNSTARTED;

        /** Items of one group may share a notification. */
        Kind group() {
            return switch (this) {
                case FOLDER -> FILE;
                case CHAT -> INVITATION;
                default -> this;
            };
        }

        /** Whether it is true only while the daemon lists its key. The other kinds report what has happened. */
        boolean isPending() {
            return this != SAVED && this != TAKEN && this != UNSTARTED;
        }

        boolean canBeSaved() {
            return group() == FILE || this == UNSAVED;
        }

        /** The start of its keys in the catalogue. */
        String textKey() {
            return "agent." + name().toLowerCase(Locale.ROOT);
        }
    }

    /** News about the same transfer or invitation, with one more value. */
    NewsItem as(Kind outcome, String placeholder, String value) {
        Map<String, String> all = new HashMap<>(values);
        all.put(placeholder, value);
        return new NewsItem(outcome, key, from, all, copy);
    }

    NewsItem savedAs(Path path) {
        return new NewsItem(Kind.SAVED, key, from, values, path)
                .as(Kind.SAVED, "name", ShownText.fileName(String.valueOf(path.getFileName())))
                .as(
                        Kind.SAVED,
                        "folder",
                        ShownText.fileName(
                                String.valueOf(path.resolveSibling("").getFileName())));
    }
}

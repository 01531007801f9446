package org.laptop.cerebro.tools.desktop.agent;

import java.util.List;
import org.laptop.cerebro.tools.view.Text;

/** Makes text from the mesh fit a notification, and keeps it from passing for the words around it. */
final class ShownText {
    private static final int NAME_COLUMNS = 60;

    /** The end of a long name is kept, since that says what kind of file it is. */
    private static final int NAME_END_CHARS = 12;

    /** Further lines are joined to the last, so that a notice cannot fill the screen. */
    private static final int NOTICE_LINES = 12;

    private static final int EXCERPT_COLUMNS = 160;

    /**
     * What is between Unicode's FSI and PDI does not reorder the rest of its line. An LRM comes first, because Pango
     * takes a line's direction from its first letter even if that is isolated.
     */
    private static final String ISOLATE_START = Character.toString(0x200e) + Character.toString(0x2068);

    private static final String ISOLATE_END = Character.toString(0x2069);

    private ShownText() {}

    static String fileName(String name) {
        String safe = Text.safe(name);
        if (Text.width(safe) <= NAME_COLUMNS) {
            return isolated(safe);
        }
        int end = safe.offsetByCodePoints(safe.length(), -NAME_END_CHARS);
        return isolated(Text.shortened(safe, NAME_COLUMNS - NAME_END_CHARS) + safe.substring(end));
    }

    static String notice(String text) {
        List<String> lines = lines(text);
        StringBuilder joined = new StringBuilder();
        for (int index = 0; index < lines.size(); index++) {
            joined.append(index == 0 ? "" : index < NOTICE_LINES ? "\n" : " ").append(lines.get(index));
        }
        return joined.toString();
    }

    /** The start of a notice, on one line. */
    static String excerpt(String text) {
        return isolated(Text.shortened(String.join(" ", lines(text)), EXCERPT_COLUMNS));
    }

    /** For text that is already safe. Only what needs isolating gets it, as some fonts draw those characters. */
    static String isolated(String safe) {
        return Text.hasRightToLeft(safe) ? ISOLATE_START + safe + ISOLATE_END : safe;
    }

    private static List<String> lines(String text) {
        return text.lines()
                .filter(line -> !line.isBlank())
                .map(line -> Text.safe(line.replace('\t', ' ')))
                .toList();
    }
}

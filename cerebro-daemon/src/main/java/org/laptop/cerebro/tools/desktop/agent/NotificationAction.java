package org.laptop.cerebro.tools.desktop.agent;

import java.util.Arrays;
import java.util.Optional;

/** A button of a notification. */
enum NotificationAction {
    SAVE("save"),
    OPEN("open"),
    DISCARD("discard"),
    ALWAYS_SAVE("always-save"),
    SAVE_ALL("save-all"),
    SHOW_FOLDER("show-folder"),
    SHOW_PAGE("show-page"),
    JOIN("join"),
    /** The specification's name for a click on the notification itself. It has no label, and shows the page. */
    DEFAULT("default");

    /** Its name on the bus, and after "agent.action." in the catalogue. */
    final String key;

    NotificationAction(String key) {
        this.key = key;
    }

    static Optional<NotificationAction> of(String key) {
        return Arrays.stream(values()).filter(action -> action.key.equals(key)).findFirst();
    }
}

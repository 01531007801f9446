package org.laptop.cerebro.tools.desktop.agent;

import org.laptop.cerebro.tools.view.Text;

/** Standard error, which is the session's log. */
final class AgentLog {
    private static String last = "";

    private AgentLog() {}

    /** A lasting fault is met at every event, so a repeated line is left out. */
    static synchronized void warn(String message) {
        if (!message.equals(last)) {
            last = message;
            System.err.println("cerebroctl agent: " + Text.safe(message));
        }
    }
}

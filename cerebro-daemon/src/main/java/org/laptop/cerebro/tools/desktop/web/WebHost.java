package org.laptop.cerebro.tools.desktop.web;

import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.tools.view.RawText;

/** What the server needs of the command that runs it. */
public interface WebHost {
    /** The current connection, which never starts the daemon. */
    Cerebro cerebro();

    /** Runs the listener now, and whenever the daemon stops or starts. */
    void watchDaemon(Runnable listener);

    /** Turns a file's name, as {@link RawText}, into text for the mesh. */
    String decode(String raw);

    /** {@code browserFailed} is false if the user asked for the address. */
    void printAddress(String address, boolean browserFailed);

    /** Runs a step of another thread's. If the step fails, so does the command. */
    void attempt(Runnable step);

    void end();

    void awaitEnd() throws InterruptedException;
}

package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.laptop.cerebro.tools.desktop.user.UserSession;

/** Opens a file or a folder in the user's own program for it. */
final class XdgOpen {
    /** xdg-open fails at once, but may run for as long as the program that it has started. */
    private static final long FAILURE_TIMEOUT_SECONDS = 3;

    private XdgOpen() {}

    /** Returns false if it failed. */
    static boolean open(UserSession session, Path path) throws IOException, InterruptedException {
        Process opener = session.start(List.of("xdg-open", path.toAbsolutePath().toString()));
        return !opener.waitFor(FAILURE_TIMEOUT_SECONDS, TimeUnit.SECONDS) || opener.exitValue() == 0;
    }
}

package org.laptop.cerebro.tools.desktop.user;

import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.laptop.cerebro.tools.desktop.text.Catalogue;
import org.laptop.cerebro.tools.folders.UserFolders;

/** The user's language, folders and settings, which all follow from the environment. */
public final class UserSession {
    /** Set by the launcher to the user's LC_ALL, which it replaces for the JVM. Empty if there was none. */
    private static final String LC_ALL_PROPERTY = "cerebro.locale.all";

    /** A program that has not failed by then has started. xdg-open may run for as long as what it opened. */
    private static final long FAILURE_TIMEOUT_SECONDS = 3;

    private final Map<String, String> environment;
    private final Catalogue catalogue;
    private final UserFolders folders;
    private final AlwaysSave alwaysSave;

    public UserSession(Map<String, String> environment) {
        this.environment = Map.copyOf(environment);
        this.catalogue = Catalogue.of(environment);
        this.folders = new UserFolders(environment);
        this.alwaysSave = new AlwaysSave(folders.config().resolve("always-save"), catalogue);
    }

    public static UserSession current() {
        Map<String, String> environment = new HashMap<>(System.getenv());
        String own = System.getProperty(LC_ALL_PROPERTY);
        if (own != null) {
            environment.compute("LC_ALL", (name, launchers) -> own.isEmpty() ? null : own);
        }
        return new UserSession(environment);
    }

    /** As it was before the launcher changed it. */
    public Map<String, String> environment() {
        return environment;
    }

    public Catalogue catalogue() {
        return catalogue;
    }

    public UserFolders folders() {
        return folders;
    }

    public AlwaysSave alwaysSave() {
        return alwaysSave;
    }

    public Downloads downloads() {
        return new Downloads(folders, catalogue, lastSaved());
    }

    public LastSaved lastSaved() {
        return new LastSaved(folders.state().resolve("last-saved"));
    }

    /** Opens a file or a folder in the user's own program for it. Returns false if that failed. */
    public boolean open(Path path) throws IOException, InterruptedException {
        return starts(openCommand(path));
    }

    public static List<String> openCommand(Path path) {
        return List.of("xdg-open", path.toAbsolutePath().toString());
    }

    /** As {@link #start}. Returns false if the program failed at once. */
    public boolean starts(List<String> command) throws IOException, InterruptedException {
        Process process = start(command);
        return !process.waitFor(FAILURE_TIMEOUT_SECONDS, TimeUnit.SECONDS) || process.exitValue() == 0;
    }

    /**
     * Starts a program, such as xdg-open, in the user's locale. It gets a session of its own and none of this process's
     * streams, so that it outlives a Ctrl-C here. The exit status is the program's, and 127 if it is not installed.
     */
    public Process start(List<String> command) throws IOException {
        List<String> detached = new ArrayList<>(List.of("setsid", "--wait"));
        detached.addAll(command);
        ProcessBuilder builder = new ProcessBuilder(detached)
                .redirectInput(new File("/dev/null"))
                .redirectOutput(Redirect.DISCARD)
                .redirectError(Redirect.DISCARD);
        builder.environment().compute("LC_ALL", (name, launchers) -> environment.get(name));
        return builder.start();
    }
}

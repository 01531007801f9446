package org.laptop.cerebro.tools.folders;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.laptop.cerebro.tools.view.RawText;

/** The user's folders, as the XDG specifications and xdg-user-dirs place them. They need not exist. */
public final class UserFolders {
    private final Map<String, String> environment;

    public UserFolders(Map<String, String> environment) {
        this.environment = environment;
    }

    public static UserFolders current() {
        return new UserFolders(System.getenv());
    }

    /** Cerebro's own folder for the user's settings. */
    public Path config() {
        return configHome().resolve("cerebro");
    }

    /** Cerebro's own folder for what it remembers from one login to the next. */
    public Path state() {
        return fromEnvironment("XDG_STATE_HOME", ".local/state").resolve("cerebro");
    }

    /** The folder that Sugar's Journal shows as Documents. As there, one that is missing counts as none. */
    public Optional<Path> documents() {
        return userDir("DOCUMENTS").filter(Files::isDirectory);
    }

    /** Never the home itself, where a sender could choose a name that programs trust, such as "bin". */
    public Path downloads() {
        return userDir("DOWNLOAD").orElseGet(() -> home().resolve("Downloads"));
    }

    /** The file is a shell script, so the last line counts. A folder that is set to the home is disabled. */
    private Optional<Path> userDir(String name) {
        String settings;
        try {
            settings = RawText.of(Files.readAllBytes(configHome().resolve("user-dirs.dirs")));
        } catch (IOException none) {
            return Optional.empty();
        }
        return Pattern.compile("(?m)^\\s*XDG_" + name + "_DIR=\"(\\$HOME)?(/.*)?\"")
                .matcher(settings)
                .results()
                .filter(line -> line.group(1) != null || line.group(2) != null)
                .reduce((earlier, later) -> later)
                .map(line -> (line.group(1) == null ? "" : RawText.of(home()))
                        + (line.group(2) == null ? "" : line.group(2).replaceAll("\\\\(.)", "$1")))
                .map(path -> RawText.path(path).normalize())
                .filter(folder -> !folder.equals(home()));
    }

    private Path configHome() {
        return fromEnvironment("XDG_CONFIG_HOME", ".config");
    }

    private Path fromEnvironment(String variable, String inHome) {
        String value = environment.getOrDefault(variable, "");
        return value.startsWith("/") ? Path.of(value) : home().resolve(inHome);
    }

    private Path home() {
        return Path.of(environment.getOrDefault("HOME", System.getProperty("user.home")));
    }
}

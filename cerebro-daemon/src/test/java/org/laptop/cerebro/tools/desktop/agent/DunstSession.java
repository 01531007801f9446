package org.laptop.cerebro.tools.desktop.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabBus;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/**
 * A user's graphical session: a home, a session bus, and dunst on an X server. Actions are invoked through dunst's own
 * menu. A program that the agent starts, such as xdg-open, is a script that only records its call.
 */
public final class DunstSession implements AutoCloseable {
    /** A notification as dunst received it, and as it {@code formatted} it in Pango's markup. */
    public record Shown(String summary, String body, String formatted, int id) {}

    private static final Pattern PRINTED = Pattern.compile(
            "(?s)\tsummary: '(.*?)'\n\tbody: '(.*?)'\n\ticon: .*?\tformatted: '(.*?)'\n\tfg: .*?\tid: (\\d+)\n");

    final Path home;
    final LabBus bus;
    private final Lab lab;
    private final Path programs;
    private final List<String> environment;
    private final List<ChildProcess> agents = new ArrayList<>();
    private ChildProcess dunst;

    public DunstSession(Lab lab, String display) throws IOException {
        this.lab = lab;
        home = Files.createTempDirectory(lab.folder(), "home");
        programs = Files.createDirectory(home.resolve("programs"));
        bus = new LabBus(lab, LabBus.ALLOW_ALL);
        environment = List.of(
                "env",
                "--ignore-environment",
                "PATH=" + programs + ":" + System.getenv("PATH"),
                "JAVA_HOME=" + System.getProperty("java.home"),
                "HOME=" + home,
                "XDG_RUNTIME_DIR=" + home,
                "DISPLAY=" + display,
                "DBUS_SESSION_BUS_ADDRESS=" + bus.address(),
                "DBUS_SYSTEM_BUS_ADDRESS=unix:path=" + home.resolve("no-bus"));
        for (String name : List.of("xdg-open", "x-terminal-emulator")) {
            install(name, "echo \"${0##*/} $* LC_ALL=${LC_ALL-}\" >>~/started");
        }
        install("menu", "grep -F -f ~/choice | tee ~/chosen");
        Files.writeString(home.resolve("dunstrc"), """
                [global]
                markup = full
                format = "<b>%%s</b>\\n%%b"
                stack_duplicates = false
                dmenu = %s
                [urgency_normal]
                timeout = 0
                """.formatted(programs.resolve("menu")));
    }

    /** Starts an X server that ends with the lab, and returns its DISPLAY. */
    public static String startDisplay(Lab lab) {
        // The abstract socket alone leaves no file behind when the server is killed.
        ChildProcess server =
                lab.spawn("Xvfb", "-displayfd", "1", "-screen", "0", "1024x600x24", "-noreset", "-nolisten", "unix");
        return ":"
                + Lab.await()
                        .until(server::out, number -> number.endsWith("\n"))
                        .strip();
    }

    public void startDunst() {
        dunst = spawn("dunst", "-print", "-config", home.resolve("dunstrc").toString());
        Lab.await().until(() -> spawn("dunstctl", "count").finish().status() == 0);
    }

    void killDunst() {
        dunst.kill();
    }

    /** The variables are written as NAME=VALUE. */
    public ChildProcess startAgent(LabDaemon daemon, String... variables) {
        List<String> command = new ArrayList<>(List.of(variables));
        command.addAll(List.of(Dist.CEREBROCTL, "agent", "--address", daemon.address()));
        ChildProcess agent = spawn(command.toArray(String[]::new));
        agents.add(agent);
        return agent;
    }

    public static List<ProcessHandle> processesOf(ChildProcess agent) {
        ProcessHandle script = ProcessHandle.of(agent.pid()).orElseThrow();
        return Stream.concat(Stream.of(script), script.descendants()).toList();
    }

    /** Waits for the agent's JVM, and then for its end. */
    public static void awaitIdle(ChildProcess agent) {
        Lab.await().until(() -> hasJvm(agent));
        Lab.await().until(() -> !hasJvm(agent));
    }

    public static boolean hasJvm(ChildProcess agent) {
        return processesOf(agent).stream()
                .anyMatch(process -> process.info().command().orElse("").endsWith("/java"));
    }

    /** Every notification and update that this run of dunst has had, oldest first. */
    List<Shown> shown() {
        return PRINTED.matcher(dunst.out())
                .results()
                .map(found ->
                        new Shown(found.group(1), found.group(2), found.group(3), Integer.parseInt(found.group(4))))
                .toList();
    }

    /** The latest notification that has all these in its summary or its body. */
    public Shown await(String... texts) {
        return Lab.await()
                .alias("a notification with " + List.of(texts))
                .until(
                        () -> shown().stream()
                                .filter(one -> Stream.of(texts).allMatch((one.summary + "\n" + one.body)::contains))
                                .reduce((earlier, later) -> later),
                        Optional::isPresent)
                .orElseThrow();
    }

    /** Chooses an action by its label, as a user does. */
    public void invoke(Shown notification, String label) {
        write("choice", "#" + label + " (" + notification.summary + ") [" + notification.id + ",");
        write("chosen", "");
        Lab.await().until(() -> dunstctl("count", "waiting").equals("0"));
        dunstctl("context");
        Lab.await().alias("the action " + label).until(() -> !read("chosen").isEmpty());
    }

    public void dismissAll() {
        dunstctl("close-all");
    }

    void awaitOnScreen(int count) {
        Lab.await().until(() -> dunstctl("count", "displayed"), Integer.toString(count)::equals);
    }

    /** A line for each program that the agent has started. */
    List<String> started() {
        return read("started").lines().toList();
    }

    void install(String program, String script) throws IOException {
        Files.setPosixFilePermissions(
                Files.writeString(programs.resolve(program), "#!/bin/sh\n" + script + "\n"),
                PosixFilePermissions.fromString("rwx------"));
    }

    /** Empty if there is no such file in the home. */
    String read(String name) {
        try {
            return Files.readString(home.resolve(name));
        } catch (IOException none) {
            return "";
        }
    }

    @Override
    public void close() {
        agents.forEach(ChildProcess::kill);
        if (dunst != null) {
            dunst.kill();
        }
        bus.process().kill();
        assertThat(agents).noneMatch(agent -> agent.err().contains("agent: failed"));
    }

    private void write(String name, String text) {
        try {
            Files.writeString(home.resolve(name), text);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private String dunstctl(String... arguments) {
        return spawn(Stream.concat(Stream.of("dunstctl"), Stream.of(arguments)).toArray(String[]::new))
                .finish()
                .checked()
                .strip();
    }

    private ChildProcess spawn(String... command) {
        return lab.spawn(Stream.concat(environment.stream(), Stream.of(command)).toArray(String[]::new));
    }
}

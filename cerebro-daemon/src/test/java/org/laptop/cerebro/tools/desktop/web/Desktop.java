package org.laptop.cerebro.tools.desktop.web;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Lab;

/** A user's session on a lab daemon's laptop, with a home of its own. Its xdg-open only notes what it was given. */
final class Desktop {
    private static final AtomicInteger HOMES = new AtomicInteger();

    private final Lab lab;
    private final String bus;
    private final Path home;
    private final List<String> environment = new ArrayList<>();

    Desktop(Lab lab, String bus, String... variables) throws IOException {
        this.lab = lab;
        this.bus = bus;
        // Short, since the path of a Unix socket in it may have 107 bytes at most.
        home = Files.createDirectory(lab.folder().resolve("home" + HOMES.incrementAndGet()));
        Path bin = Files.createDirectory(home.resolve("bin"));
        Files.createDirectory(downloads());
        Files.writeString(bin.resolve("xdg-open"), "#!/bin/sh\necho \"$*\" >>\"$HOME/opened\"\n");
        bin.resolve("xdg-open").toFile().setExecutable(true);
        Files.createFile(home.resolve("opened"));
        environment.addAll(List.of("env", "-i", "HOME=" + home, "PATH=" + bin + ":" + System.getenv("PATH")));
        environment.add("JAVA_HOME=" + System.getProperty("java.home"));
        environment.addAll(List.of(variables));
    }

    Path home() {
        return home;
    }

    Path downloads() {
        return home.resolve("Downloads");
    }

    /** The arguments of each xdg-open so far. */
    List<String> opened() throws IOException {
        return Files.readAllLines(home.resolve("opened"));
    }

    /** Starts cerebroctl web. */
    ChildProcess web(String... arguments) {
        return lab.spawn(Stream.of(environment, List.of(Dist.CEREBROCTL, "--address", bus, "web"), List.of(arguments))
                .flatMap(List::stream)
                .toArray(String[]::new));
    }

    /** Starts a server that lasts as long as the lab. */
    ChildProcess serve() {
        return web("--no-open", "--linger", "3600");
    }

    /** Waits for the address that a command prints. */
    static String addressOf(ChildProcess web) {
        Lab.await().until(() -> web.out().endsWith("\n") || !web.isAlive());
        assertThat(web.out()).as("cerebroctl said: %s", web.err()).startsWith("http://127.");
        return web.out().strip();
    }
}

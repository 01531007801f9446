package org.laptop.cerebro.daemon.benchmark;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.regex.Pattern;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** A program that finds the others in a room, and how to run it with its defaults. */
enum DiscoveryTool {
    CEREBRO("Cerebro", Addressing.BOTH, 9) {
        @Override
        Node start(Room<?> room, Host host) throws IOException {
            LabDaemon daemon = room.lab().daemon(host, host.name()).start();
            Bus bus = new Bus(daemon.address());
            return new Node(
                    daemon.process(),
                    () -> bus.call(LabDaemon.NAME, "get_nodes", Body.EMPTY)
                            .read("as")
                            .strings(0)
                            .size());
        }
    },

    /** It is told the first host's address, and so has nothing to discover. */
    SERF("Serf", Addressing.IPV4_ONLY, 9) {
        @Override
        Node start(Room<?> room, Host host) {
            ChildProcess agent = host.spawn(
                    "serf",
                    "agent",
                    "-node=" + host.name(),
                    "-bind=" + room.radio().addressOf(host),
                    "-retry-join=" + room.radio().addressOf(room.hosts().get(0)),
                    "-retry-interval=1s");
            Pattern event = Pattern.compile("serf: EventMember(?:(Join)|Failed): (\\S+) ");
            return new Node(agent, () -> othersIn(agent.out(), event, host));
        }
    },

    BABELD("babeld", Addressing.BOTH, 1) {
        @Override
        Node start(Room<?> room, Host host) throws IOException {
            Path home = room.home(host);
            ChildProcess router = host.spawnAsRoot(
                    "babeld", "-w", "-c", "/dev/null", "-I", home + "/pid", "-S", home + "/state", Room.DEVICE);
            return new Node(router, () -> (int) host.run("ip", "route", "show", "proto", "babel", "type", "unicast")
                    .lines()
                    .count());
        }
    },

    /** Each host publishes one service with a small profile, and browses for the others'. */
    AVAHI("Avahi", Addressing.IPV4_ONLY, 1) {
        @Override
        Node start(Room<?> room, Host host) throws IOException {
            Path home = room.home(host);
            Path settings =
                    Files.writeString(home.resolve("avahi.conf"), AVAHI_SETTINGS.formatted(host.name(), Room.DEVICE));
            // It insists on a folder in /run, and on a user and a group of its name to own that.
            UnixSystem user = new UnixSystem();
            Files.writeString(
                    home.resolve("passwd"), "avahi:x:%d:%d::/:/bin/false%n".formatted(user.getUid(), user.getGid()));
            Files.writeString(home.resolve("group"), "avahi:x:%d:%n".formatted(user.getGid()));
            host.run("mount", "--bind", home + "/passwd", "/etc/passwd");
            host.run("mount", "--bind", home + "/group", "/etc/group");
            host.run("mount", "-t", "tmpfs", "none", "/run");
            String bus = "DBUS_SYSTEM_BUS_ADDRESS=" + room.lab().bus();
            ChildProcess daemon = host.spawn(
                    "env", bus, "avahi-daemon", "--file=" + settings, "--no-chroot", "--no-drop-root", "--no-rlimits");
            Lab.await().until(() -> daemon.err().contains("startup complete") || !daemon.isAlive());
            String type = "_presence._tcp";
            host.spawn(
                    "env",
                    bus,
                    "avahi-publish",
                    "--service",
                    host.name(),
                    type,
                    "5298",
                    "nick=" + host.name(),
                    "color=#FF2B34,#005FE4",
                    "status=avail");
            ChildProcess browser =
                    host.spawn("env", bus, "stdbuf", "-oL", "avahi-browse", "--parsable", "--resolve", type);
            Pattern event = Pattern.compile("(?m)^(?:(\\+)|-);[^;]*;[^;]*;([^;]*);");
            return new Node(daemon, () -> othersIn(browser.out(), event, host));
        }
    };

    private static final String AVAHI_SETTINGS = """
            [server]
            host-name=%s
            allow-interfaces=%s
            use-ipv6=no
            [wide-area]
            enable-wide-area=no
            [publish]
            publish-hinfo=no
            publish-workstation=no
            """;

    /** A running copy, and how many others it shows now. */
    record Node(ChildProcess process, IntSupplier others) {}

    final String title;
    final Addressing addressing;

    /** How often a node is made to vanish: once, for those that take a minute or more to notice. */
    final int vanishings;

    DiscoveryTool(String title, Addressing addressing, int vanishings) {
        this.title = title;
        this.addressing = addressing;
        this.vanishings = vanishings;
    }

    abstract Node start(Room<?> room, Host host) throws IOException;

    /** Replays a log. The event's first group matches for an arrival only, and its second is the node's name. */
    private static int othersIn(String log, Pattern event, Host self) {
        Set<String> present = new HashSet<>();
        event.matcher(log).results().forEach(match -> {
            if (match.group(1) != null) {
                present.add(match.group(2));
            } else {
                present.remove(match.group(2));
            }
        });
        present.remove(self.name());
        return present.size();
    }
}

package org.laptop.cerebro.tools.ctl;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.daemon.lab.Lab.await;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabBus;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Result;

/** The commands that run for long, through what happens to their daemon in a day. */
class AllDayIT {
    /** The service fails to start, and leaves a mark that it was asked for. */
    private static final String SERVICE = """
            [D-BUS Service]
            Name=org.laptop.Cerebro
            Exec=/bin/sh -c "touch %s; exit 1"
            """;

    @RegisterExtension
    final Lab lab = new Lab();

    private Path activated;
    private Path downloads;
    private LabBus bus;
    private LabDaemon ana;
    private LabDaemon ben;

    @BeforeEach
    void prepare() throws IOException {
        activated = lab.folder().resolve("activated");
        downloads = lab.folder().resolve("downloads");
        Path services = Files.createDirectory(lab.folder().resolve("services"));
        Files.writeString(services.resolve(LabDaemon.NAME + ".service"), SERVICE.formatted(activated));
        bus = new LabBus(lab, rules(""));
        ana = lab.daemonOnBus(bus.address(), "ana");
    }

    @Test
    void completionStartsNoDaemonAndOneThatCannotStartIsStatus3() {
        assertThat(ana.cerebroctl("node-names").out()).isEmpty();
        assertThat(activated).doesNotExist();

        Result result = ana.cerebroctl("receive", "--follow");

        assertThat(activated).exists();
        assertThat(result.status()).isEqualTo(3);
        assertThat(result.err()).hasLineCount(1).contains("cerebrod is not running", "was not started");
    }

    @Test
    void theyWaitThroughAStopARestartOfTheBusAndARefusalAndStartNothing() throws Exception {
        meet();
        ChildProcess follower = ana.spawnCerebroctl("receive", "--follow", downloads.toString());
        ChildProcess monitor = ana.spawnCerebroctl("monitor", "--json");
        ChildProcess listener = ben.spawnCerebroctl("chat");
        await().until(() -> listener.err().contains("Ctrl-D"));
        Tmux chat = new Tmux(lab, ana, "chat").type("cerebroctl chat\r").awaitEnd(">");
        await().until(() -> follower.err().contains("Saving") && monitor.err().contains("Watching"));

        ana.stop();
        await().until(() -> follower.err().contains("Waiting") && monitor.out().contains("stopped"));
        chat.awaitEnd("come back.\n>").type("one\r").awaitEnd("not sent, as cerebrod is not running.\n>");
        ana.start();
        awaitSaved("first");
        await().until(() -> listener.err().matches("(?s).*left.*joined\\.\n"));
        chat.awaitEnd("* Here: ben\n>").press("Up", "Enter");
        await().untilAsserted(() -> assertThat(listener.out()).isEqualTo("<ana> one\n"));

        bus.process().kill();
        bus.start();
        awaitSaved("second");
        chat.awaitEnd("* Here: ben\n>").type("two\r");
        await().untilAsserted(() -> assertThat(listener.out()).endsWith("<ana> two\n"));

        await().untilAsserted(() -> assertThat(monitor.out())
                .containsSubsequence("\"stopped\"", "\"started\"", "\"stopped\"", "\"started\"", "\"file\""));

        reloadBus("<deny send_interface='org.laptop.Cerebro' send_member='get_inbox'/>");
        send("third", new byte[1]);
        await().until(() -> follower.err().contains("Waiting, as"));
        reloadBus("");
        await().until(() -> follower.out().contains("third"));
        assertThat(downloads.toFile().list()).containsExactlyInAnyOrder("first", "second", "third");
        assertThat(activated).doesNotExist();

        bus.process().kill();
        assertThat(follower.awaitExit().status()).isEqualTo(3);
        assertThat(monitor.awaitExit().status()).isEqualTo(3);
    }

    @Test
    void theyGoOnUnderANewIdentityAndTwoFollowersShareAnInbox() throws Exception {
        meet();
        LabDaemon twin = lab.daemon("twin");
        Files.copy(
                ana.stateFolder().resolve("identity"),
                Files.createDirectory(twin.stateFolder()).resolve("identity"));
        Path slowFolder = lab.folder().resolve("slow");
        ChildProcess quick = ana.spawnCerebroctl("receive", "--follow", downloads.toString());
        ChildProcess slow = ana.spawnCerebroctl("receive", "--follow", slowFolder.toString());
        ChildProcess monitor = ana.spawnCerebroctl("monitor");
        ChildProcess chat = ana.spawnCerebroctl("chat", "--invite", "ben");
        await().until(() -> Stream.of(quick, slow, monitor, chat)
                .allMatch(child -> child.err().contains("Ctrl-")));

        await().until(() -> ben.cerebroctl("activities").checked().contains("invited"));
        ChildProcess guest = ben.spawnCerebroctl("chat", "ana");
        await().until(() -> chat.err().contains("ben joined") && guest.err().contains("Here: ana"));

        twin.start();

        // The twin's record may first cut the host off, which ends with a plain "You are back." under the old ID.
        await().until(() -> chat.err().contains("You are back, and may have missed messages")
                && guest.err().matches("(?s).*Here: ana.*joined\\..*"));
        chat.type("psst\n").finish().checked();
        await().untilAsserted(() -> assertThat(guest.out())
                .as("the host said:%n%s%nthe guest said:%n%s", chat.err(), guest.err())
                .endsWith("> psst\n"));
        await().until(() -> monitor.out().contains("identity"));

        quick.signal("STOP");
        send("large", new byte[16 << 20]);
        await().pollInterval(Duration.ofMillis(2)).until(() -> Files.exists(slowFolder));
        slow.signal("STOP");
        quick.signal("CONT");
        try (Cerebro cerebro = Cerebro.connect(ana.address())) {
            await().until(() -> cerebro.inbox().isEmpty());
        }
        quick.kill();
        slow.signal("CONT");
        send("small", new byte[1]);
        await().until(() -> slow.out().contains("small"));
        assertThat(slow.err()).doesNotContain("cerebroctl:", "Waiting");
        assertThat(slowFolder).isDirectoryNotContaining("glob:**.part");
    }

    private void meet() {
        ben = lab.daemon("ben");
        Lab.startAll(List.of(ana, ben));
        try (Cerebro cerebro = Cerebro.connect(ana.address())) {
            await().untilAsserted(() ->
                    assertThat(cerebro.nodes()).extracting(Node::nick).containsExactly("ben"));
        }
    }

    private void awaitSaved(String name) throws Exception {
        send(name, new byte[1]);
        await().until(() -> Files.exists(downloads.resolve(name)));
    }

    private void send(String name, byte[] content) throws Exception {
        try (Cerebro sender = Cerebro.connect(ben.address());
                Cerebro recipient = Cerebro.connect(ana.address())) {
            await().until(recipient::isRunning);
            NodeId id = recipient.status().id();
            await().untilAsserted(() ->
                    assertThat(sender.nodes()).extracting(Node::id).contains(id));
            sender.send(OutgoingFile.of(name, content.length, new ByteArrayInputStream(content))
                    .to(List.of(id)));
        }
    }

    private String rules(String more) {
        return "<servicedir>%s/services</servicedir> %s <policy context='default'>%s</policy>"
                .formatted(lab.folder(), LabBus.ALLOW_ALL, more);
    }

    private void reloadBus(String rule) {
        bus.configure(rules(rule));
        String driver = "org.freedesktop.DBus";
        ana.busctl("call", driver, "/", driver, "ReloadConfig").checked();
    }
}

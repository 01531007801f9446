package org.laptop.cerebro.daemon.bus;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.api.dbus.Variant;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Internet;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Radio;
import org.laptop.cerebro.daemon.lab.Release;
import org.laptop.cerebro.daemon.lab.Result;

/** Released and current daemons alternate in a chain of four, so each kind talks to both kinds through the other. */
@Tag("system")
class ReleaseIT {
    @RegisterExtension
    static final Lab LAB = new Lab();

    private static final Map<String, Variant> PRIVATE = Map.of("private", new Variant("b", true));

    private static Path release;
    private static List<LabDaemon> daemons;
    private static List<Program> chain;

    @BeforeAll
    static void start() {
        release = Release.dist();
        List<Host> hosts = LAB.hosts("old1", "new1", "old2", "new2");
        LAB.radio(hosts).chain(hosts);
        daemons = Lab.startAll(hosts.stream()
                .map(host -> LAB.daemon(host, host.name()).from(host.name().startsWith("old") ? release : Dist.ROOT))
                .toList());
        chain = Program.meet(daemons);
    }

    @Test
    void eachEndReachesTheOtherThroughBothKinds() {
        assertThat(relays(chain.get(0), "new2")).containsExactly("new1", "old2");
        assertThat(relays(chain.get(3), "old1")).containsExactly("old2", "new1");
    }

    @Test
    void aPingCrossesAReleasedRelayAndAReleasedNodeIsSaidToBeTooOld() {
        assertThat(daemons.get(1).cerebroctl("ping", "new2", "-c", "1").checked())
                .contains("new1 → old2 → new2", "1 of 1 answered");

        Result toOld = daemons.get(3).cerebroctl("ping", "old1");
        assertThat(toOld.status()).isOne();
        assertThat(toOld.out()).isEqualTo("Route: new2 → old2 → new1 → old1 (3 hops)\n");
        assertThat(toOld.err()).contains("an older Cerebro");
    }

    @ParameterizedTest
    @CsvSource({"0, false", "0, true", "3, false", "3, true"})
    void allJoinChatLeaveAndComeBack(int sharer, boolean isPrivate) {
        List<Program> members = new ArrayList<>(List.of(chain.get(sharer)));
        String aid = members.get(0).share(isPrivate ? PRIVATE : Map.of());
        for (Program guest : others(members.get(0))) {
            if (isPrivate) {
                members.get(members.size() - 1).call("invite", "ss", aid, guest.node);
            }
            guest.join(aid);
            members.add(guest);
            awaitOrder(aid, members);
        }
        chat(aid, members, "first");

        for (Program leaver : List.of(chain.get(0), chain.get(3))) {
            leaver.call("share_activity", "sa{sv}", aid, Map.of("name", Variant.of(leaver.node)));
            chain.forEach(member -> Lab.await()
                    .untilAsserted(() -> assertThat(
                                    member.call("get_activity_info", "s", aid).dictionary(0))
                            .containsEntry("name", Variant.of(leaver.node))));
            leaver.push(aid, ("bye from " + leaver.node).getBytes(StandardCharsets.UTF_8));
            leaver.call("leave_activity", "s", aid);
            members.remove(leaver);
            awaitOrder(aid, members);
            members.forEach(member -> {
                member.awaitSignal("on_activity_left", aid, leaver.node);
                assertThat(member.texts(aid)).last().isEqualTo("bye from " + leaver.node);
            });

            leaver.join(aid);
            members.add(leaver);
            awaitOrder(aid, members);
        }
        chat(aid, members, "second");
        chain.forEach(member -> member.call("unregister", "s", aid));
    }

    @ParameterizedTest
    @CsvSource({"0, everyone", "3, everyone", "0, 2", "0, 3", "3, 0", "3, 1"})
    void filesPassThroughBothKinds(int sender, String recipient) throws IOException {
        Path book = book();
        List<LabDaemon> recipients = recipient.equals("everyone")
                ? daemons.stream()
                        .filter(one -> !one.equals(daemons.get(sender)))
                        .toList()
                : List.of(daemons.get(Integer.parseInt(recipient)));

        if (recipients.size() == 1) {
            send(daemons.get(sender), book, recipients.get(0));
        } else {
            daemons.get(sender).cerebroctl("send", book.toString()).checked();
        }

        for (LabDaemon daemon : recipients) {
            assertReceives(daemon, book);
        }
    }

    @Test
    void aReleasedNodeGetsAFolderAsAnArchive() throws IOException {
        Path lesson = Files.createDirectories(LAB.folder().resolve("lesson"));
        Files.writeString(lesson.resolve("notes.txt"), "text");
        Path saved = LAB.folder().resolve("archives");

        send(daemons.get(3), lesson, daemons.get(0));
        daemons.get(0).cerebroctl("receive", saved.toString()).checked();

        LAB.run("python3", "-m", "zipfile", "-e", saved + "/lesson.zip", saved.toString())
                .checked();
        assertThat(saved.resolve("lesson/notes.txt")).hasContent("text");
    }

    @Test
    void aHandoutReachesReleasedNodesThatMeetItsSenderAndCrossesAReleasedRelay() throws IOException {
        try (Lab apart = new Lab()) {
            List<Host> hosts = apart.hosts("teacher", "old", "pupil", "late");
            apart.radio(hosts).chain(hosts);
            LabDaemon teacher = apart.daemon(hosts.get(0), "teacher");
            LabDaemon old = apart.daemon(hosts.get(1), "old").from(release);
            LabDaemon pupil = apart.daemon(hosts.get(2), "pupil");
            LabDaemon late = apart.daemon(hosts.get(3), "late").from(release);
            Program.meet(Lab.startAll(List.of(teacher, old)));
            Path book = book();

            try (Cerebro cerebro = Cerebro.connect(teacher.address())) {
                Transfer first = cerebro.handOut(OutgoingFile.of(book), List.of(), Duration.ofDays(1));
                Lab.await().until(() -> first.status().state() == TransferStatus.State.DONE);
                assertReceives(old, book);
                Lab.startAll(List.of(pupil, late));
                Map<NodeId, String> allDone = Stream.of(old, pupil, late)
                        .collect(Collectors.toMap(daemon -> new NodeId(daemon.id()), daemon -> "done"));
                Lab.await()
                        .until(() ->
                                cerebro.outbox().get(0).status().recipients().equals(allDone));
            }

            assertReceives(pupil, book);
            assertReceives(late, book);
            assertThat(old.stateFolder().resolve("inbox")).isEmptyDirectory();
            String id = teacher.id();
            teacher.stop();
            assertThat(teacher.from(release).start().id()).isEqualTo(id);
        }
    }

    @Test
    void aReleasedNodeAgreesOnTheCostOfASlowLinkAndRelaysAroundIt() throws IOException {
        try (Lab apart = new Lab()) {
            List<Host> hosts = apart.hosts("left", "old", "right");
            apart.radio(hosts).chain(hosts);
            Radio slow = apart.radio();
            for (Host end : List.of(hosts.get(0), hosts.get(2))) {
                slow.add(end, "mesh1", Addressing.BOTH);
                end.throttle("mesh1", "1mbit", "1600", "400ms");
            }
            LabDaemon left = apart.daemon(hosts.get(0), "left");
            LabDaemon old = apart.daemon(hosts.get(1), "old").from(release);
            LabDaemon right = apart.daemon(hosts.get(2), "right");
            List<Program> three = Program.meet(Lab.startAll(List.of(left, old, right)));
            try (Cerebro atLeft = Cerebro.connect(left.address());
                    Cerebro atOld = Cerebro.connect(old.address())) {
                Lab.await().untilAsserted(() -> {
                    assertThat(atLeft.links()).hasSize(3).anyMatch(link -> link.distance() > 2);
                    assertThat(atOld.links())
                            .extracting(Link::distance)
                            .containsExactlyInAnyOrderElementsOf(
                                    atLeft.links().stream().map(Link::distance).toList());
                });
            }
            Path book = book();

            send(left, book, right);

            assertReceives(right, book);
            assertThat(relays(three.get(0), "right")).containsExactly("old");
            assertThat(relays(three.get(2), "left")).containsExactly("old");
        }
    }

    /** On a long path the current end has a large window, and asks for more credit than the other may give. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTunnelWithOneReleasedEndCarriesBulkBothWays(boolean releasedGateway) {
        try (Lab apart = new Lab()) {
            Internet internet = new Internet(apart);
            List<Host> hosts = apart.hosts("laptop", "gateway", "web");
            List<String> addresses =
                    hosts.stream().map(host -> internet.connect(host).ipv4()).toList();
            Internet.script(hosts.get(2), "web.py");
            internet.name("web.test", addresses.get(2));
            String key = apart.key("bridge");
            String peer = internet.delayed(addresses.get(1), 7000, Duration.ofMillis(25));
            List<LabDaemon> ends = List.of(
                    apart.daemon(
                            hosts.get(0),
                            "laptop",
                            "--bridge-key-file",
                            key,
                            "--peer",
                            peer,
                            "--socks",
                            "127.0.0.1:1080"),
                    apart.daemon(
                            hosts.get(1),
                            "gateway",
                            "--bridge-key-file",
                            key,
                            "--listen",
                            addresses.get(1) + ":7000",
                            "--gateway",
                            "--gateway-allow",
                            Internet.IPV4_RANGE));
            ends.get(releasedGateway ? 1 : 0).from(release);
            Program.meet(Lab.startAll(ends));

            assertThat(Internet.script(hosts.get(0), "socks_client.py", "echo", "3000000")
                            .finish()
                            .checked())
                    .contains("3000000 bytes came back unchanged");
        }
    }

    @Test
    void aReleasedStateFolderKeepsItsIdentityProfileCacheAndInbox() throws IOException {
        try (Lab apart = new Lab()) {
            LabDaemon ana = apart.daemon("ana").from(release);
            LabDaemon ben = apart.daemon("ben").from(release);
            List<Program> before = Program.meet(Lab.startAll(List.of(ana, ben)));
            Map<String, Variant> profile = Map.of("nick", Variant.of("Ana ሰላም"), "essay", Variant.of("a".repeat(5000)));
            before.get(0).call("set_personal_info", "a{sv}", profile);
            Path book = book();
            send(ben, book, ana);
            ben.stop();
            ana.stop();

            Program upgraded = new Program(ana.from(Dist.ROOT).start());

            assertThat(upgraded.node).isEqualTo(before.get(0).node);
            assertThat(upgraded.buddy(upgraded.node)).containsAllEntriesOf(profile);
            assertThat(upgraded.buddy(before.get(1).node)).containsEntry("nick", Variant.of("ben"));
            assertReceives(ana, book);
            upgraded.share(PRIVATE);
            assertThat(ana.stop().err()).doesNotContain("WARN", "ERROR");
            assertThat(ana.from(release).start().id()).isEqualTo(upgraded.node);
        }
    }

    /** Each member sends a short message, a long one and one for each other member alone. */
    private static void chat(String aid, List<Program> members, String round) {
        String padding = " ".repeat(100_000);
        for (Program speaker : members) {
            String label = round + " " + speaker.node;
            speaker.say(aid, label + " short");
            others(speaker).forEach(other -> speaker.whisper(aid, other.node, label + " for " + other.node));
            speaker.say(aid, label + " long" + padding);
            for (Program other : others(speaker)) {
                Lab.await()
                        .untilAsserted(() -> assertThat(other.texts(aid))
                                .filteredOn(text -> text.startsWith(label))
                                .containsExactly(
                                        label + " short", label + " for " + other.node, label + " long" + padding));
            }
        }
    }

    private static void awaitOrder(String aid, List<Program> members) {
        members.forEach(member -> member.awaitMembers(aid, members.toArray(Program[]::new)));
    }

    private static List<Program> others(Program one) {
        return chain.stream().filter(other -> !other.equals(one)).toList();
    }

    private static List<String> relays(Program from, String nick) {
        return from.call("show_mst", "").structs(0).stream()
                .filter(route -> route.string(0).equals(nick))
                .findFirst()
                .orElseThrow()
                .strings(2);
    }

    private static Path book() throws IOException {
        byte[] content = new byte[1_500_000];
        Path book = Files.createTempFile(LAB.folder(), "book", "");
        new Random(book.hashCode()).nextBytes(content);
        return Files.write(book, content);
    }

    private static void send(LabDaemon from, Path file, LabDaemon to) {
        from.cerebroctl("send", file.toString(), "--to", to.id()).checked();
    }

    private static void assertReceives(LabDaemon daemon, Path sent) throws IOException {
        Path folder = Files.createTempDirectory(LAB.folder(), "received");
        daemon.cerebroctl("receive", folder.toString()).checked();
        assertThat(folder.resolve(sent.getFileName())).hasSameBinaryContentAs(sent);
    }
}

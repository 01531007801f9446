package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.laptop.cerebro.api.client.Activity;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Handout;
import org.laptop.cerebro.api.client.KnownNode;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Notice;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabBus;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.tools.desktop.text.Catalogue;
import org.openqa.selenium.Keys;

/** A teacher's and a pupil's pages in a real browser. Carlos is in the class too, and is away. */
class PageIT {
    @RegisterExtension
    static final Lab LAB = new Lab();

    private static final String MESSAGE = "[role=status] > .message";
    private static final String COMPLAINT = "[role=alert] > .message";
    private static final String FILES = ".composer input[multiple]";

    private static Chromium browser;
    private static LabDaemon amina;
    private static LabDaemon bao;
    private static Cerebro aminaClient;
    private static Cerebro baoClient;
    private static Desktop aminaDesktop;
    private static Desktop baoDesktop;
    private static String aminaAddress;

    /** Appears if anything has the bus start Bao's daemon. */
    private static Path activated;

    private static Tab teacher;
    private static Tab pupil;

    @TempDir
    Path folder;

    @BeforeAll
    static void openTwoPages() throws IOException {
        amina = LAB.daemon("Amina", "--max-file-size=8M");
        Path services = Files.createDirectory(LAB.folder().resolve("services"));
        activated = LAB.folder().resolve("activated");
        Files.writeString(
                services.resolve(LabDaemon.NAME + ".service"),
                "[D-BUS Service]\nName=%s\nExec=/bin/touch %s\n".formatted(LabDaemon.NAME, activated));
        bao = LAB.daemonOnBus(
                LAB.bus(LabBus.ALLOW_ALL + "<servicedir>" + services + "</servicedir>"), "Bao", "--group=5b");
        LabDaemon carlos = LAB.daemon("Carlos", "--group=5b");
        Lab.startAll(List.of(amina, bao, carlos));
        aminaClient = Cerebro.connect(amina.address());
        baoClient = Cerebro.connect(bao.address());
        aminaDesktop = new Desktop(LAB, amina.address());
        baoDesktop = new Desktop(LAB, bao.address());
        ChildProcess aminaServer = aminaDesktop.serve();
        ChildProcess baoServer = baoDesktop.serve();
        browser = new Chromium(LAB);
        aminaAddress = Desktop.addressOf(aminaServer);
        teacher = browser.open(aminaAddress);
        pupil = browser.open(Desktop.addressOf(baoServer));
        pupil.awaitTexts(".person", "Carlos", "Amina");
        teacher.await(".heading", "2 of 2 here");
        carlos.stop();
        teacher.await(".heading", "1 of 2 here · Carlos is away");
    }

    @AfterEach
    void clearAway() {
        for (Cerebro client : List.of(aminaClient, baoClient)) {
            client.outbox().forEach(client::withdraw);
            client.inbox().forEach(Transfer::close);
            client.transfers().forEach(Transfer::close);
        }
        assertThat(browser.errors()).isEmpty();
        for (Tab tab : List.of(teacher, pupil)) {
            tab.awaitTexts(".badge");
            tab.show("people");
        }
    }

    @AfterAll
    static void disconnect() {
        aminaClient.close();
        baoClient.close();
        browser.close();
    }

    @Test
    void aFolderDroppedOnAClassIsSavedByAPupilAndWithdrawn() throws IOException {
        Path plants = Files.createDirectories(folder.resolve("plants/empty")).getParent();
        byte[] photo = new byte[700_000];
        new Random(1).nextBytes(photo);
        Files.write(Files.createDirectory(plants.resolve("día 1+2")).resolve("leaf 100%.jpg"), photo);
        Files.writeString(plants.resolve("blank.txt"), "");
        teacher.assertAccessible().show("sent").await(".empty", "Nothing is on offer");

        teacher.show("people").drop(".choice.class", "5b", plants).await(MESSAGE, "Sending plants to class 5b.");

        teacher.show("sent").await(".handout", "1 of 2 has it");
        teacher.awaitTexts(".lacking li", "Carlos away")
                .click("summary", "Who has it")
                .awaitTexts(".having li", "Bao");
        teacher.assertAccessible();
        pupil.awaitTexts(".badge", "1").show("received").press("Save").await(MESSAGE, "Saved as Downloads/plants");
        Path copy = baoDesktop.downloads().resolve("plants");
        assertThat(copy.resolve("día 1+2/leaf 100%.jpg")).hasBinaryContent(photo);
        assertThat(copy.resolve("blank.txt")).isEmptyFile();
        assertThat(copy.resolve("empty")).isEmptyDirectory();
        pupil.press("Show the folder");
        assertThat(baoDesktop.home().resolve(".local/state/cerebro/last-saved"))
                .content()
                .startsWith(amina.id());
        Lab.await()
                .until(() -> baoDesktop.opened().contains(baoDesktop.downloads().toString()));
        teacher.press("Withdraw").confirm().await(".empty", "Nothing is on offer");
        assertThat(aminaClient.outbox()).isEmpty();
        Lab.await().until(() -> aminaClient.transfers().isEmpty());
    }

    /** On loopback a file is gone too soon to be seen on its way, so the page is fed the daemon's answer. */
    @Test
    void eachRecipientsChipShowsItsOwnProgress() throws IOException {
        NodeId self = new NodeId(amina.id());
        NodeId near = new NodeId(bao.id());
        NodeId away = aminaClient.knownNodes("5b").stream()
                .map(KnownNode::id)
                .filter(id -> !id.equals(near))
                .findAny()
                .orElseThrow();
        Map<NodeId, String> states = Map.of(near, "active", away, "active");
        TransferStatus status = new TransferStatus(
                "atlas", 1000, self, Optional.empty(), Map.of(), TransferStatus.State.ACTIVE, "", 0, "", "", states);
        SentFeed feed = new SentFeed(new Sentences(Catalogue.of(Map.of())));
        Function<Map<NodeId, Long>, Object> outbox =
                bytes -> List.of(feed.describe(new Handout("1", status, List.of("5b"), Duration.ofDays(1), bytes)));

        try (Tab tab = browser.open(aminaAddress).holdBack("sent").show("sent")) {
            tab.feed("sent", outbox.apply(Map.of())).awaitTexts(".lacking li", "Bao receiving", "Carlos away");
            tab.feed("sent", outbox.apply(Map.of(near, 999L, away, 120L)))
                    .awaitTexts(".lacking li", "Bao receiving, 99%", "Carlos away, 12%");
            tab.await(".tally", "0 of 2 have it");
            assertThat(tab.await(".handout progress", "").getDomProperty("value"))
                    .isEqualTo("0");
        }
    }

    @Test
    void homeworkIsCollectedIntoAFolderForEachPupil() throws IOException {
        Path essay = Files.writeString(folder.resolve("essay.txt"), "Leaves are green.");
        Files.writeString(
                Files.createDirectories(aminaDesktop.home().resolve(".local/state/cerebro"))
                        .resolve("last-saved"),
                bao.id() + " " + Instant.parse("2020-03-15T12:00:00Z").getEpochSecond() + "\n");
        teacher.driver().navigate().refresh();
        teacher.show("received").type("#homework-class", "Class 5b").awaitTexts(".missing bdi", "Bao", "Carlos");
        assertThat(teacher.texts(".missing small")).singleElement().asString().matches("last saved .*Mar.*");

        pupil.click(".person", "Amina").choose(FILES, essay).await(".attachments li", "essay.txt");
        pupil.press("Send").await(MESSAGE, "Sending essay.txt to Amina.");

        teacher.awaitTexts(".missing li", "Carlos").await(".homework button", "Collect 1 file");
        teacher.assertAccessible().press("Collect 1 file").awaitTexts(".item");
        String saved = teacher.await(MESSAGE + " p", "Saved as").getText().replace("Saved as ", "");
        assertThat(saved).matches("Downloads/Homework 5b \\d{4}-\\d\\d-\\d\\d/Bao/essay.txt");
        assertThat(aminaDesktop.home().resolve(saved)).hasContent("Leaves are green.");
        teacher.driver().navigate().refresh();
        teacher.type("#homework-class", "Class 5b").awaitTexts(".missing li", "Carlos");
        teacher.await(".homework .tally", "Waiting or saved today: files from 1 of 2");
    }

    @Test
    void aNoticeIsSentByKeyboardAndUpdatesLeaveTheTypingAlone() {
        teacher.type("[type=search]", "BÁO").awaitTexts(".person", "Bao");
        teacher.keys(Keys.TAB, Keys.TAB, Keys.TAB, Keys.SPACE).awaitTexts(".to", "For Bao");

        baoClient.updateProfile(Map.of("nick", Value.of("Zao Bao")));
        teacher.awaitTexts(".person", "Zao Bao");
        teacher.keys(Keys.TAB, Keys.TAB, Keys.TAB, "Bring a ");
        baoClient.updateProfile(Map.of("nick", Value.of("Bao")));
        teacher.awaitTexts(".to", "For Bao");
        teacher.keys("leaf", Keys.TAB, Keys.TAB, Keys.ENTER).await(MESSAGE, "Sending your notice to Bao.");

        pupil.show("received")
                .awaitTexts(".notice h3", "Bring a leaf")
                .type(".notice .row > button:not([hidden])", Keys.ENTER);
        pupil.await(".empty", "Nothing is waiting");
        teacher.type("[type=search]", Keys.BACK_SPACE, Keys.BACK_SPACE, Keys.BACK_SPACE);
        teacher.show("sent").awaitTexts(".handout h2", "Bring a leaf");
    }

    @Test
    void hostileNamesAndPicturesStayData() throws IOException {
        String markup = "<img src=x onerror=alert(1)>";
        String svg = "<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>";
        baoClient.updateProfile(Map.of("picture", Value.of(PicturesTest.png(8, 8))));
        teacher.await(".person img", "");

        baoClient.updateProfile(Map.of(
                "nick", Value.of(markup),
                "color", Value.of("red;background:url(/x),#000000"),
                "picture", Value.of(svg.getBytes(UTF_8))));
        baoClient.joinGroup("../<b>{name}");
        baoClient.send(OutgoingFile.of("../../<i>\u202egpj.sh" + "w".repeat(200), 0, InputStream.nullInputStream()));
        baoClient.send(Notice.of("</h3><script>alert(1)</script>"));

        teacher.await(".person", markup);
        teacher.awaitTexts(".person img").await(".choice.class", "Class ../<b>{name}");
        teacher.show("received").awaitTexts(".notice h3", "</h3><script>alert(1)</script>");
        teacher.await(".file", "../../<i>\\u202egpj.sh");
        teacher.assertAccessible().click("#homework-class", "").keys(Keys.HOME, Keys.DOWN, Keys.ENTER);
        teacher.press("Collect 1 file").await(MESSAGE, "Saved as Downloads/Homework b name 2");
        assertThat(teacher.run("return document.querySelectorAll('body script, b, i, img[src=x]').length"))
                .isEqualTo(0L);
        baoClient.leaveGroup("../<b>{name}");
        baoClient.updateProfile(Map.of("nick", Value.of("Bao")));
        teacher.show("people").awaitTexts(".person", "Bao", "Carlos Away");
    }

    @Test
    void aSenderIsBlockedAndUnblockedAndNoLongerAlwaysSaved() throws IOException {
        NodeId sender = aminaClient.status().id();
        Path alwaysSave = Files.createDirectories(baoDesktop.home().resolve(".config/cerebro"))
                .resolve("always-save");
        Files.writeString(alwaysSave, sender + "\n");
        Path junk = Files.writeString(folder.resolve("junk.txt"), "junk");
        aminaClient.handOut(OutgoingFile.of(junk), List.of("5b"), Duration.ofDays(1));
        try (Activity chat = aminaClient.register("org.laptop.Chat", (activity, message) -> {})) {
            chat.share(Map.of());
            chat.invite(baoClient.status().id());
            pupil.show("received").await(".item", "Amina invites you to Chat");
            pupil.await(".file .primary", "Save");
            pupil.click(".file button", "Block").confirm().awaitTexts(".item h3", "junk.txt");
        }

        pupil.press("Discard").confirm().awaitTexts(".item");
        teacher.drop(".person", "Bao", Files.writeString(junk, "more junk"));

        teacher.show("sent").await(".chip.failed", "Bao files from this sender are not accepted");
        aminaClient.outbox().forEach(aminaClient::withdraw);
        pupil.press("Unblock").press("Ask again").awaitTexts(".side .chip");
        assertThat(baoClient.blocked()).isEmpty();
        assertThat(alwaysSave).isEmptyFile();
    }

    @Test
    void whatIsRefusedIsExplainedAndKept() throws IOException {
        Path film = Files.write(folder.resolve("film.ogv"), new byte[9 << 20]);

        teacher.press("Send").await(COMPLAINT, "First choose who it is for.");
        teacher.drop(".person", "Bao", film).await(COMPLAINT, "film.ogv: It is too large to send.");

        teacher.awaitTexts(".attachments bdi", "film.ogv").click(".attachments .close", "");
        teacher.choose(".composer input[webkitdirectory]", folder).await(".attachments li", "9.4 MB");
        teacher.click(".person", "Bao").press("Send").await(COMPLAINT, folder.getFileName() + ": It is too large");
        teacher.click(".person", "Bao").click(".attachments .close", "").awaitTexts(".attachments li");
    }

    @Test
    void aPupilSetsANameColoursAPictureAndAClass() throws IOException {
        Path photo = Files.write(folder.resolve("me.png"), PicturesTest.png(900, 600));
        pupil.show("laptop").type("#nick", Keys.END, " Li", Keys.ENTER).await(MESSAGE, "Bao Li");
        pupil.click("[name=stroke][title=Blue]", "").click("[name=fill][title=Orange]", "");
        pupil.type("#class", "a,b", Keys.ENTER).await(COMPLAINT, "without a comma");
        pupil.await("#class", "").clear();
        pupil.type("#class", "Chess", Keys.ENTER).awaitTexts(".chip.class", "Class 5b", "Class chess");
        pupil.choose(".portrait input", photo).await(".portrait img", "");
        pupil.assertAccessible();

        teacher.await(".choice.class", "Class chess");
        teacher.await(".person:has(img:not([hidden]))", "Bao Li");
        Lab.await().until(() -> baoClient.profile().text("color"), Optional.of("#00588C,#FF8F00")::equals);

        pupil.press("Remove it").click("[title='Leave class chess']", "");
        baoClient.updateProfile(Map.of("nick", Value.of("Bao")));
        teacher.awaitTexts(".person", "Bao", "Carlos Away").awaitTexts(".person img");
    }

    @Test
    void aSecondCommandOpensItsFilesThroughTheSameServerWithNoSecretInItsArguments() throws IOException {
        Path sheet = Files.writeString(folder.resolve("sheet.txt"), "1 + 1");

        aminaDesktop.web(sheet.toString()).finish().checked();

        Path redirect = Path.of(aminaDesktop.opened().get(0));
        assertThat(redirect)
                .hasParent(aminaDesktop.downloads())
                .content()
                .contains(URI.create(aminaAddress).getAuthority());
        assertThat(Files.getPosixFilePermissions(redirect)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
        String secret = aminaAddress.replaceFirst(".*key=(\\w+).*", "$1");
        assertThat(ProcessHandle.allProcesses()
                        .map(process -> process.info().commandLine().orElse("")))
                .noneMatch(line -> line.contains(secret));
        try (Tab tab = browser.open(redirect.toUri().toString())) {
            tab.awaitTexts(".attachments bdi", "sheet.txt");
            assertThat(redirect).doesNotExist();
            assertThat(tab.driver().getCurrentUrl()).endsWith("/#people");
            tab.driver().navigate().refresh();
            tab.click(".person", "Bao").press("Send").await(MESSAGE, "Sending sheet.txt to Bao.");
        }
        pupil.show("received").await(".file:has(.primary:not([hidden]))", "sheet.txt");
    }

    @Test
    void moreTabsThanABrowsersSixConnectionsAllStayLive() throws IOException {
        teacher.run("window.tabs = [1, 2, 3, 4, 5, 6].map(() => open('/#received'))");

        baoClient.send(Notice.of("Hello"));

        Lab.await().pollInSameThread().until(() -> (Boolean) teacher.run(
                "return tabs.every(tab => tab.document.querySelector('.notice h3')?.textContent === 'Hello')"));
        teacher.run("tabs.forEach(tab => tab.close())");
    }

    @Test
    void thePageSaysThatTheDaemonIsAwayAndCarriesOnWhenItReturns() {
        pupil.type("#notice", "Half a thought");
        teacher.show("sent");

        bao.stop();
        pupil.await(".banner", "Cerebro is not running");
        pupil.click(".person", "Amina").press("Send").await(COMPLAINT, "Try again once it is back");
        teacher.show("people")
                .click(".person", "Bao")
                .type("#notice", "Welcome back")
                .press("Send");
        teacher.await(MESSAGE, "Sending your notice");
        teacher.show("sent").awaitTexts(".lacking li", "Bao away");
        assertThat(activated).doesNotExist();
        bao.start();

        pupil.awaitTexts(".banner p").press("Send").await(MESSAGE, "Sending your notice to Amina.");
        teacher.await(".handout", "1 of 1 has it");
        teacher.show("received").awaitTexts(".notice h3", "Half a thought");
        pupil.show("received").awaitTexts(".notice h3", "Welcome back");
    }
}

package org.laptop.cerebro.tools.desktop.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.api.client.Activity;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Notice;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabBus;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Result;
import org.laptop.cerebro.tools.desktop.agent.DunstSession.Shown;
import org.laptop.cerebro.tools.view.ChatType;

/** cerebroctl agent in a pupil's session, with dunst as its notification server, and a teacher who sends. */
class AgentIT {
    private static final String TEACHER = "<i>Ana</i> & Co";

    @RegisterExtension
    static final Lab LAB = new Lab();

    private static String display;
    private static Path activated;
    private static LabDaemon pupilsDaemon;
    private static Cerebro teacher;
    private static Cerebro pupil;

    private DunstSession session;

    @BeforeAll
    static void start() throws IOException {
        activated = LAB.folder().resolve("activated");
        Path services = Files.createDirectory(LAB.folder().resolve("services"));
        Files.writeString(
                services.resolve(LabDaemon.NAME + ".service"),
                "[D-BUS Service]\nName=" + LabDaemon.NAME + "\nExec=/usr/bin/touch " + activated + "\n");
        // A system bus lets no ordinary user be a monitor, and dbus-monitor then falls back on match rules.
        String bus = LAB.bus(LabBus.ALLOW_ALL + "<servicedir>" + services + "</servicedir>"
                + "<policy context='mandatory'><deny send_interface='org.freedesktop.DBus.Monitoring'/></policy>");
        pupilsDaemon = LAB.daemonOnBus(bus, "Bao");
        LabDaemon teachersDaemon = LAB.daemon(TEACHER);
        Lab.startAll(List.of(teachersDaemon, pupilsDaemon));
        display = DunstSession.startDisplay(LAB);
        teacher = Cerebro.connect(teachersDaemon.address());
        pupil = Cerebro.connect(bus);
        pupil.setAutoStart(false);
        awaitEachOther();
    }

    @AfterAll
    static void disconnect() {
        teacher.close();
        pupil.close();
    }

    @BeforeEach
    void logIn() throws IOException {
        pupil.inbox().forEach(Transfer::close);
        session = new DunstSession(LAB, display);
        session.startDunst();
    }

    @AfterEach
    void logOut() {
        session.close();
    }

    @Test
    void whatCameBeforeTheLoginIsOfferedAsTextAndSavedOnlyWhenAsked() throws Exception {
        Files.writeString(Files.createDirectory(downloads()).resolve("_b_a&b_fdp.txt"), "mine");
        send("<b>a&b" + Character.toString(0x202e) + "fdp.txt");
        ChildProcess agent = session.startAgent(pupilsDaemon);

        Shown offer = session.await("File from " + TEACHER);
        assertThat(offer.formatted())
                .contains("File from &lt;i&gt;Ana&lt;/i&gt; &amp; Co", "&lt;b&gt;a&amp;b\\" + "u202efdp.txt (7 B)");
        assertThat(downloads().toFile().list()).hasSize(1);

        session.invoke(offer, "Save");
        Shown saved = session.await("Saved in Downloads", "_b_a&amp;b_fdp (2).txt");
        assertThat(downloads().resolve("_b_a&b_fdp (2).txt")).hasContent("content");
        assertThat(downloads().resolve("_b_a&b_fdp.txt")).hasContent("mine");
        assertThat(pupil.inbox()).isEmpty();
        assertThat(session.started()).isEmpty();

        session.invoke(saved, "Show folder");
        awaitStarted("xdg-open " + downloads() + " LC_ALL=");
        Lab.await().until(() -> !DunstSession.hasJvm(agent));
        send("later.txt");
        session.invoke(session.await("later.txt"), "Discard");
        Lab.await().until(() -> pupil.inbox().isEmpty());
        assertThat(downloads().toFile().list()).hasSize(2);
    }

    @Test
    void openStartsADocumentOrAFolderButOnlyShowsWhatCouldBeAProgram() throws Exception {
        session.startAgent(pupilsDaemon, "LC_ALL=en_GB.UTF-8");

        send("book.pdf");
        session.invoke(session.await("book.pdf"), "Open");
        awaitStarted("xdg-open " + downloads().resolve("book.pdf") + " LC_ALL=en_GB.UTF-8");

        Path lesson = Files.createDirectory(session.home.resolve("lesson"));
        Files.writeString(lesson.resolve("one.txt"), "one");
        send(OutgoingFile.ofFolder(lesson, leftOut -> {}));
        session.invoke(session.await("Folder from", "lesson ("), "Open");
        awaitStarted("xdg-open " + downloads().resolve("lesson") + " LC_ALL=en_GB.UTF-8");
        assertThat(downloads().resolve("lesson/one.txt")).hasContent("one");

        send("game.pdf.desktop");
        session.invoke(session.await("game.pdf.desktop"), "Open");
        session.await("Saved in", "game.pdf.desktop");
        assertThat(session.started()).hasSize(3).endsWith("xdg-open " + downloads() + " LC_ALL=en_GB.UTF-8");
    }

    @Test
    void aBurstIsOneNotificationAndAlwaysSaveTakesItAndWhatFollows() throws Exception {
        session.startAgent(pupilsDaemon);
        send("page-0.txt");
        session.await("page-0.txt");
        for (int number = 1; number < 8; number++) {
            send("page-" + number + ".txt");
        }

        Shown burst = session.await("8 new files", "page-7.txt", "and 3 more");
        session.awaitOnScreen(1);
        assertThat(downloads()).doesNotExist();

        session.invoke(burst, "Always save from this sender");
        session.await("8 files saved");
        assertThat(session.read(".config/cerebro/always-save"))
                .isEqualTo(teacher.profile().id() + "\n");
        send("page-8.txt");
        session.await("9 files saved", "page-8.txt");
        assertThat(downloads().toFile().list()).hasSize(9);
        assertThat(session.started()).isEmpty();
    }

    @Test
    void aFileThatCannotBeSavedStaysAndOneThatIsTakenElsewhereLeavesTheScreen() throws Exception {
        Files.writeString(downloads(), "not a folder");
        send("one.txt");
        send("two.txt");
        session.startAgent(pupilsDaemon);

        session.invoke(session.await("2 new files"), "Save all");
        session.await("2 files are not saved yet", "It cannot be saved in " + downloads());
        assertThat(pupil.inbox()).hasSize(2);

        pupil.inbox().forEach(Transfer::close);
        session.awaitOnScreen(0);
    }

    @Test
    void aNoticeAndAnInvitationAreShownInTheUsersLanguage() throws Exception {
        session.startAgent(pupilsDaemon, "LANG=es_UY.UTF-8");
        send(Notice.of("Trae <a href=\"x\">una hoja</a>\nmañana"));

        Shown notice = session.await("Aviso de " + TEACHER);
        assertThat(notice.body()).isEqualTo("Trae &lt;a href=\"x\"&gt;una hoja&lt;/a&gt;\nmañana");
        session.invoke(notice, "Descartar");
        Lab.await().until(() -> pupil.inbox().isEmpty());

        try (Activity chat = teacher.register(ChatType.NAME, (activity, message) -> {})) {
            chat.share(Map.of("name", Value.of("Plantas")));
            chat.invite(pupil.profile().id());
            session.invoke(session.await("Invitación de " + TEACHER, "Plantas (Chat)"), "Unirse");
            Lab.await().until(() -> !session.started().isEmpty());
            assertThat(session.started().get(0))
                    .startsWith("x-terminal-emulator -e ")
                    .contains("cerebroctl --address=" + pupilsDaemon.address() + " chat "
                            + chat.id().hex());
        }
        Lab.await().until(() -> pupil.invitations().isEmpty());
    }

    @Test
    void onlyWhatWasLeftUnansweredIsShownAgainByTheNextServerOrAtTheNextLogin() throws Exception {
        ChildProcess agent = session.startAgent(pupilsDaemon);
        send("dismissed.txt");
        session.await("dismissed.txt");
        ChildProcess second = session.startAgent(pupilsDaemon);
        session.awaitOnScreen(1);
        session.dismissAll();
        Lab.await().until(() -> !session.read(".local/state/cerebro/answered").isEmpty());
        send("ignored.txt");
        session.await("ignored.txt");

        session.killDunst();
        Lab.await().until(() -> !DunstSession.hasJvm(agent));
        session.startDunst();
        session.await("File from", "ignored.txt");
        assertThat(second.awaitExit())
                .isEqualTo(new Result(0, "", "cerebroctl: an agent is already running in this session\n"));

        List<ProcessHandle> processes = DunstSession.processesOf(agent);
        agent.signal("TERM");
        assertThat(agent.awaitExit().status()).isZero();
        assertThat(processes).noneMatch(ProcessHandle::isAlive);
        session.awaitOnScreen(0);

        session.startAgent(pupilsDaemon);
        Lab.await().until(() -> session.shown().size() == 2);
        assertThat(session.shown()).extracting(Shown::body).containsOnly("ignored.txt (7 B)");
    }

    @Test
    void aStoppedDaemonIsNotRevivedAndItsFilesCanBeSavedOnceItIsBack() throws Exception {
        send("kept.txt");
        pupilsDaemon.stop();
        try {
            DunstSession.awaitIdle(session.startAgent(pupilsDaemon));
        } finally {
            pupilsDaemon.start();
        }
        assertThat(activated).doesNotExist();
        Shown offer = session.await("kept.txt");

        pupilsDaemon.stop();
        try {
            session.invoke(offer, "Save");
            offer = session.await("Not saved", "Cerebro is not running.");
        } finally {
            pupilsDaemon.start();
            awaitEachOther();
        }
        assertThat(activated).doesNotExist();
        session.invoke(offer, "Save");
        session.await("Saved in", "kept.txt");
    }

    @Test
    void itEndsWithTheSessionAndNeverStartsUnderSugar() throws Exception {
        assertThat(session.startAgent(pupilsDaemon, "DESKTOP_SESSION=sugar").awaitExit())
                .matches(result -> result.status() == 0 && result.err().contains("not run under Sugar"));

        session.install("loginctl", "echo closing");
        assertThat(session.startAgent(pupilsDaemon, "XDG_SESSION_ID=7").awaitExit())
                .isEqualTo(new Result(0, "", ""));

        ChildProcess agent = session.startAgent(pupilsDaemon);
        send("last.txt");
        session.await("last.txt");
        List<ProcessHandle> processes = DunstSession.processesOf(agent);
        session.bus.process().kill();
        assertThat(agent.awaitExit().status()).isZero();
        assertThat(processes).noneMatch(ProcessHandle::isAlive);
    }

    private Path downloads() {
        return session.home.resolve("Downloads");
    }

    private void awaitStarted(String call) {
        Lab.await().untilAsserted(() -> assertThat(session.started()).contains(call));
    }

    /** After a restart the teacher may still list the earlier run, so only a ping shows a route both ways. */
    private static void awaitEachOther() {
        Lab.await().ignoreExceptions().until(() -> {
            teacher.ping(pupil.profile().id());
            return pupil.profile(teacher.profile().id()).nick().equals(TEACHER);
        });
    }

    private static void send(String name) throws IOException, InterruptedException {
        byte[] content = "content".getBytes(UTF_8);
        send(OutgoingFile.of(name, content.length, new ByteArrayInputStream(content)));
    }

    private static void send(OutgoingFile file) throws IOException, InterruptedException {
        Transfer transfer = teacher.send(file);
        assertThat(transfer.await().state()).isEqualTo(TransferStatus.State.DONE);
        transfer.close();
    }
}

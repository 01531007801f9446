package org.laptop.cerebro.tools.desktop.user;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.laptop.cerebro.api.client.NodeId;

class UserSessionTest {
    @TempDir
    Path home;

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            XDG_DOWNLOAD_DIR="$HOME/Mis descargas" | Mis descargas
            XDG_DOWNLOAD_DIR="$HOME/a \\$b"        | a $b
            XDG_DOWNLOAD_DIR="/srv/files"          | /srv/files
            XDG_DOWNLOAD_DIR="$HOME/"              | Downloads
            XDG_DOWNLOAD_DIR="$HOME"               | Downloads
            XDG_DOWNLOAD_DIR="relative"            | Downloads
            XDG_DOWNLOAD_DIR=""                    | Downloads
            XDG_MUSIC_DIR="$HOME/Music"            | Downloads
            """)
    void theDownloadFolderIsThatOfXdgUserDirsButNeverTheHome(String line, String folder) throws IOException {
        Files.writeString(Files.createDirectory(home.resolve(".config")).resolve("user-dirs.dirs"), line + "\n");

        assertThat(session().folders().downloads()).isEqualTo(home.resolve(folder));
    }

    @Test
    void sendersToSaveFromOutlastTheSessionUntilTheyAreRemoved() throws UserFailure {
        for (int number : List.of(2, 1, 2, 3)) {
            session().alwaysSave().add(node(number));
        }
        session().alwaysSave().remove(node(1));

        assertThat(session().alwaysSave().senders()).containsExactly(node(2), node(3));
    }

    @Test
    void aFullListOfSendersRefusesAnotherAndLosesNone() throws IOException, UserFailure {
        List<NodeId> full = IntStream.range(0, AlwaysSave.MAX_SENDERS)
                .mapToObj(UserSessionTest::node)
                .toList();
        Files.write(
                Files.createDirectories(home.resolve(".config/cerebro")).resolve("always-save"),
                full.stream().map(id -> id + "\nTeacher").toList());

        session().alwaysSave().add(node(5));
        assertThatThrownBy(() -> session().alwaysSave().add(node(5000))).hasMessageContaining("1000 senders");
        assertThat(session().alwaysSave().senders()).isEqualTo(full);
    }

    @Test
    void eachSendersLastSaveIsKeptAndTheOldestGivesWay() throws IOException {
        Files.write(
                Files.createDirectories(home.resolve(".local/state/cerebro")).resolve("last-saved"),
                IntStream.range(0, LastSaved.MAX_SENDERS)
                        .mapToObj(number -> node(number) + " 1")
                        .toList());

        session().lastSaved().put(node(0), Instant.ofEpochSecond(2));
        session().lastSaved().put(node(5000), Instant.ofEpochSecond(3));

        assertThat(session().lastSaved().bySender())
                .hasSize(LastSaved.MAX_SENDERS)
                .containsEntry(node(0), Instant.ofEpochSecond(2))
                .containsEntry(node(5000), Instant.ofEpochSecond(3))
                .doesNotContainKey(node(1));
    }

    private UserSession session() {
        return new UserSession(Map.of("HOME", home.toString()));
    }

    private static NodeId node(int number) {
        return new NodeId("%032x".formatted(number));
    }
}

package org.laptop.cerebro.daemon.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.daemon.storage.Storage;
import org.laptop.cerebro.mesh.Dictionary;
import org.laptop.cerebro.mesh.Profile;
import org.laptop.cerebro.mesh.Value;

@Tag("slow")
class ConfigurationTest {
    private static final String CLEAN = """
            nick = José's 小 XO
            interface = wlan0
            interface = eth*
            port = 7000
            allow-exec = yes
            log-level = debug
            """;

    @TempDir
    Path folder;

    @Test
    void showsTheStoredNicknameWhereThatIsInForce() throws Exception {
        String file = "nick = Imaged\nstate-dir = state";
        assertThat(inForce(file)).contains("nick = Imaged");
        assertThat(folder.resolve("state")).doesNotExist();

        try (Storage running = Storage.open(folder.resolve("state"), new Random(1))) {
            running.saveOwnProfile(
                            Profile.of(new Dictionary(Map.of(Profile.NICK, new Value.Text("Amina")))), () -> true)
                    .join();

            assertThat(String.join("\n", inForce(file)))
                    .contains("profile unset nick\"\nnick = Amina\n")
                    .doesNotContain("Imaged");
        }
    }

    @Test
    void readsGroupsAsAListUnlessANameIsInQuotes() throws Exception {
        assertThat(inForce("group = 5B, chess choir\ngroup = \"Year 5, Art\"\nstate-dir = state"))
                .containsSequence("group = 5b", "group = art", "group = chess", "group = choir", "group = \"year 5\"");
        assertThatThrownBy(() -> inForce("\ngroup = " + "x".repeat(64)))
                .hasMessageContaining("line 2: group: bytes in");
    }

    @Test
    void acceptFromTakesOnlyWholeIds() throws Exception {
        assertThat(inForce("accept-from = " + "A1".repeat(16))).contains("accept-from = " + "A1".repeat(16));
        for (String name : List.of("Amina", "a1a1a1a1")) {
            assertThatThrownBy(() -> inForce("accept-from = " + name))
                    .hasMessageContaining("line 1: accept-from: '" + name + "' is not a node's whole ID");
        }
    }

    @Test
    void refusesANameThatWasNotUtf8RatherThanUseALookAlike() throws Exception {
        String damaged = new String("/home/año".getBytes(ISO_8859_1), UTF_8);
        Configuration plain = Configuration.load(List.of(), folder.resolve("none"));

        assertThatThrownBy(() -> inForce("", "--state-dir", damaged)).hasMessageContaining("is not UTF-8");
        assertThatThrownBy(() -> inForce("", "--nick", damaged)).hasMessageContaining("is not UTF-8");
        assertThatThrownBy(() -> plain.settings(Map.of("STATE_DIRECTORY", damaged)))
                .hasMessageContaining("is not UTF-8");
    }

    @Test
    void readsEachKindOfSetting() throws Exception {
        assertThat(inForce(CLEAN + "state-dir = state"))
                .contains(
                        "nick = \"José's 小 XO\"",
                        "interface = wlan0",
                        "interface = eth*",
                        "port = 7000",
                        "allow-exec = yes",
                        "log-level = debug",
                        "state-dir = " + folder.resolve("state"),
                        "mesh-id = cerebro");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void everyUnicodeEncodingMeansTheSame(String encoding) throws Exception {
        for (String mark : List.of("", "\uFEFF")) {
            assertThat(inForce((mark + CLEAN).getBytes(Charset.forName(encoding))))
                    .isEqualTo(inForce(CLEAN));
        }
    }

    static Stream<String> spellings() {
        return Stream.of(
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace("\n", "\r"),
                CLEAN.strip(),
                CLEAN.replace(" = ", "="),
                CLEAN.replace(" = ", "\t=\t").replace("\n", " \t\n\n  "),
                CLEAN.replace(" = ", "\u00a0=\u00a0"),
                CLEAN.replace("allow-exec = yes", "Allow_Exec = ON").replace("log-level = debug", "LOG-LEVEL = Debug"),
                CLEAN.replace("port", "--port"),
                CLEAN.replaceAll("= (.*)", "= \"$1\"# why"),
                CLEAN.replaceAll("= (.*)", "= “$1”"),
                CLEAN.replace("7000", "'7000'"),
                "# About\n; this\n" + CLEAN.replace("\n", " #why\n"),
                CLEAN.replace("\ninterface = eth*", ", eth*"),
                CLEAN.replace("wlan0\ninterface = eth*", "\"wlan0, eth*\""),
                CLEAN + "port = 7000\ntransport =\nuser = off\n");
    }

    @ParameterizedTest
    @MethodSource("spellings")
    void otherSpellingsMeanTheSame(String text) throws Exception {
        assertThat(inForce(text)).isEqualTo(inForce(CLEAN));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "prot = 1            | did you mean 'port'?",
                "nickname = Ana      | did you mean 'nick'?",
                "interfaces = a      | did you mean 'interface'?",
                "loglevel = info     | did you mean 'log-level'?",
                "channel = 6         | did you mean 'mesh-channel'?",
                "config = other      | only on the command line",
                "[cerebro]           | no sections",
                "port 7000           | name = value",
                "port = many         | 'many'",
                "port = 70000        | port: 70000 is not from 1 to 65535",
                "interface = mesh[   | 'mesh[' is not a valid glob",
                "allow-exec = maybe  | neither yes nor no",
                "nick = Room #3      | put the value in quotes",
                "nick = 'Ana         | closing '",
                "nick = 'Ana' 'Ben'  | follows the closing quote",
                "state-dir = ~/state | write the whole path",
                "mesh-id = other     | already set on line 1",
                "mesh-channel = 20   | not a Wi-Fi channel",
                "mesh-rate = 12000   | '12000' is not a Wi-Fi rate in Mbit/s: choose from 6, 9, 12,",
                "mesh-rate = 12 kbps | not a Wi-Fi rate",
            })
    void aWrongLineIsNamedWithItsCause(String line, String complaint) {
        assertThatThrownBy(() -> inForce("mesh-id = school\ninterface = wlan0\n" + line))
                .isInstanceOf(UsageException.class)
                .hasMessageContainingAll("cerebro.conf, line 3: ", complaint);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"''|12", "1|1", "6.0|6", "24M|24", "5,5 Mbit/s|5.5", "54 Mbps|54"})
    void theMeshRateIsPrintedAsIwTakesIt(String written, String printed) throws Exception {
        assertThat(inForce("mesh-rate = " + written)).contains("mesh-rate = " + printed);
    }

    @Test
    void aRateOf80211bIsRefusedAt5Gigahertz() throws Exception {
        assertThat(inForce("mesh-channel = 36")).contains("mesh-rate = 12");
        assertThatThrownBy(() -> inForce("mesh-channel = 36\nmesh-rate = 2"))
                .hasMessageContainingAll("line 2: mesh-rate: channel 36 is at 5 GHz", "choose from 6, 9");
    }

    @Test
    void aLegacyCodePageIsRefusedOnlyWhereItMatters() throws Exception {
        assertThat(inForce("# Café\nport = 7000 # é".getBytes(ISO_8859_1))).contains("port = 7000");
        assertThatThrownBy(() -> inForce("nick = José".getBytes(ISO_8859_1))).hasMessageContaining("as UTF-8");
    }

    @Test
    void optionsWinOverTheFile() throws Exception {
        assertThat(inForce(CLEAN + "user = yes", "--interface=lo", "--allow-exec=false", "--address=unix:path=/b"))
                .contains("interface = lo", "allow-exec = no", "user = no", "port = 7000")
                .doesNotContain("interface = wlan0");
    }

    @Test
    void whatTheCheckPrintsReadsBackTheSame() throws Exception {
        List<String> printed = inForce(CLEAN, "--nick= \"Ana's\" #1");

        assertThat(inForce(String.join("\n", printed))).isEqualTo(printed);
    }

    @Test
    void onlyTheDefaultFileMayBeMissing() throws Exception {
        Path missing = folder.resolve("missing");

        assertThat(Configuration.load(List.of(), missing).options().port).isEqualTo(6470);
        assertThatThrownBy(() -> Configuration.load(List.of("--config=" + missing), missing))
                .hasMessageContainingAll(missing.toString(), "No such file");
    }

    @Test
    void refusesAFileOverTheLimit() throws Exception {
        assertThat(inForce("#".repeat(ConfigFile.BYTES))).contains("port = 6470");
        assertThatThrownBy(() -> inForce("#".repeat(ConfigFile.BYTES + 1))).hasMessageContaining("over the limit");
    }

    @Test
    void aGarbledFileIsReadOrRefusedAtALine() throws Exception {
        Random random = new Random(5);
        for (int round = 0; round < 500; round++) {
            byte[] bytes = CLEAN.getBytes(UTF_8);
            for (int left = 1 + random.nextInt(4); left > 0; left--) {
                bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(round % 2 == 0 ? 64 : 256);
            }
            try {
                assertThat(inForce(bytes)).anyMatch(line -> line.startsWith("port = "));
            } catch (UsageException refusal) {
                assertThat(refusal).hasMessageContaining(", line ");
            }
        }
    }

    private List<String> inForce(String text, String... options) throws Exception {
        return inForce(text.getBytes(UTF_8), options);
    }

    private List<String> inForce(byte[] bytes, String... options) throws Exception {
        Configuration configuration =
                Configuration.load(List.of(options), Files.write(folder.resolve("cerebro.conf"), bytes));
        return configuration.describe(configuration.settings(Map.of()));
    }
}

package org.laptop.cerebro.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Result;

/** The README's first command. */
class DemoIT {
    private static final Pattern PAGE = Pattern.compile("(?m)^(\\w+): +(http://127[^#]+)#.*key=(\\w+)");

    @RegisterExtension
    final Lab lab = new Lab();

    private Path temporary;
    private String script;

    @BeforeEach
    void copyTheBuiltProject() throws IOException {
        temporary = Files.createDirectory(lab.folder().resolve("odd, name"));
        Files.setPosixFilePermissions(temporary, PosixFilePermissions.fromString("rwxrwxrwx"));
        // The checkout may be in root's home, and without the sources the demo builds nothing.
        Path copy = lab.folder().resolve("project");
        lab.run(
                        "sh",
                        "-ec",
                        "mkdir $1; cd \"$0\"; cp -r --parents packaging cerebro-daemon/target/dist $1; chmod -R a+rX $1",
                        Dist.PROJECT.toString(),
                        copy.toString())
                .checked();
        script = copy + "/packaging/demo";
    }

    @Test
    void onceShowsArrivalsRoutesAndAMessageWithoutRoot() {
        String asNobody =
                "[ $(id -u) != 0 ] || set -- setpriv --reuid 65534 --regid 65534 --clear-groups \"$@\"; exec \"$@\"";

        Result result = lab.run("sh", "-c", asNobody, "sh", "env", "TMPDIR=" + temporary, script, "--once");

        assertThat(result.checked())
                .contains("ana sees ben arrive", "ana sees eva arrive", "routes", "<ana> Hello", "busctl --address");
        assertThat(PAGE.matcher(result.out()).results().map(page -> page.group(1)))
                .containsExactly("ana", "ben", "eva");
        assertThat(result.err()).isEmpty();
        assertNothingIsLeft();
    }

    @Test
    void printsLinesAndPagesThatWorkAndRunsUntilCtrlC() {
        ChildProcess demo = lab.spawn("env", "--default-signal=INT", "TMPDIR=" + temporary, script);
        Lab.await().until(() -> demo.out().contains("Ctrl-C") || !demo.isAlive());
        String line = demo.out()
                .lines()
                .filter(printed -> printed.startsWith("busctl"))
                .findAny()
                .orElseThrow();
        List<ProcessHandle> started =
                ProcessHandle.of(demo.pid()).orElseThrow().descendants().toList();

        assertThat(lab.run("sh", "-c", line).checked()).contains("\"ben\"", "\"eva\"");
        String address = line.split(" ")[1];
        lab.run(Dist.CEREBROCTL, address, "chat").checked();
        List<MatchResult> pages = PAGE.matcher(demo.out()).results().toList();
        assertThat(pages).hasSize(3).allSatisfy(page -> assertOpens(page.group(2), page.group(3)));
        demo.signal("INT");

        demo.awaitExit().checked();
        assertThat(started).isNotEmpty().noneMatch(ProcessHandle::isAlive);
        assertNothingIsLeft();
    }

    private static void assertOpens(String origin, String secret) throws Exception {
        assertThat(ProcessHandle.allProcesses())
                .noneMatch(process -> process.info().commandLine().orElse("").contains(secret));
        HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .subprotocols("cerebro", secret)
                .buildAsync(URI.create(origin.replace("http:", "ws:") + "live"), new WebSocket.Listener() {})
                .get(Lab.PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .abort();
    }

    private void assertNothingIsLeft() {
        assertThat(temporary).isEmptyDirectory();
        assertThat(ProcessHandle.allProcesses())
                .noneMatch(process -> process.info()
                        .commandLine()
                        .orElse("")
                        .contains(lab.folder().toString()));
    }
}

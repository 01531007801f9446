package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Handout;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.daemon.bus.OtherUser;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Result;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;

/** Who can use the page's server, and for how long it runs. The daemon is alone on its mesh. */
class WebServerIT {
    @RegisterExtension
    static final Lab LAB = new Lab();

    private static final String RENAME = "/api/set-name?nick=Mallory";

    private static LabDaemon daemon;
    private static Cerebro client;
    private static Desktop desktop;
    private static Chromium browser;
    private static String address;
    private static String origin;
    private static String secret;

    @BeforeAll
    static void serve() throws IOException {
        daemon = LAB.daemon("Amina").start();
        client = Cerebro.connect(daemon.address());
        desktop = new Desktop(LAB, daemon.address(), "CEREBRO_JAVA_OPTS=-Xmx24m");
        ChildProcess server = desktop.serve();
        browser = new Chromium(LAB);
        address = Desktop.addressOf(server);
        origin = address.replaceFirst("/#.*", "");
        secret = address.replaceFirst(".*key=(\\w+).*", "$1");
    }

    @AfterAll
    static void disconnect() {
        client.close();
        browser.close();
    }

    @AfterEach
    void nothingWasRenamed() {
        assertThat(client.status().nick()).isEqualTo("Amina");
    }

    @Test
    void anotherUserCanDoAndLearnNothing() throws IOException {
        new OtherUser(LAB, daemon);
        Files.setPosixFilePermissions(desktop.home(), PosixFilePermissions.fromString("rwxr-xr-x"));
        desktop.web().finish().checked();
        String guess = "0".repeat(secret.length());

        assertThat(asNobody("curl", "-sw%{http_code}", origin + "/").out())
                .endsWith("200")
                .doesNotContain("Amina", secret);
        assertThat(asNobody("curl", "-sw%{http_code}", "-XPOST", origin + RENAME)
                        .out())
                .endsWith("403");
        assertThat(asNobody("curl", "-sw%{http_code}", "-XPOST", "-HAuthorization: Bearer " + guess, origin + RENAME)
                        .out())
                .endsWith("403");
        assertThat(asNobody("curl", "-sw%{http_code}", "-HSec-WebSocket-Protocol: cerebro, " + guess, origin + "/live")
                        .out())
                .endsWith("403");
        assertThat(asNobody("cat", desktop.opened().get(0)).err()).contains("Permission denied");
        assertThat(asNobody("ls", desktop.home() + "/.local/state/cerebro/web").err())
                .contains("Permission denied");
    }

    @Test
    void idleConnectionsDoNotLockTheOwnerOut() throws IOException {
        URI server = URI.create(origin);
        List<Socket> idle = new ArrayList<>();
        try {
            for (int i = 0; i < 400; i++) {
                idle.add(new Socket(server.getHost(), server.getPort()));
                idle.get(i).getOutputStream().write("GET / HT".getBytes(UTF_8));
            }

            assertThat(post("/api/opened?opening=0")).isEqualTo("[]\n200");
        } finally {
            for (Socket socket : idle) {
                socket.close();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"Host: rebound.test", "Origin: http://127.0.0.1:1", "Origin: null", "Sec-Fetch-Site: same-site"})
    void aRequestFromAnotherSiteIsRefusedEvenWithTheSecret(String header) {
        assertThat(post(RENAME, "-H", header)).endsWith("403");
    }

    @Test
    void anotherSiteInTheSameBrowserCanDoAndLearnNothing() throws IOException {
        client.updateProfile(Map.of("picture", Value.of(PicturesTest.png(8, 8))));
        // The same host, on another port, is the hardest case: it would share cookies.
        HttpServer site =
                serveBlankPage(new InetSocketAddress(URI.create(origin).getHost(), 0));
        try (Tab own = browser.open(address);
                Tab other = browser.open(
                        origin.replaceFirst("\\d+$", site.getAddress().getPort() + "/"))) {
            String picture = own.await(".identity img", "").getDomProperty("src");

            Object outcomes = other.run("""
                    const [origin, secret, picture, rename] = arguments;
                    const outcome = (target, success) => new Promise(resolve => {
                      target.addEventListener(success, () => resolve('allowed'));
                      target.addEventListener('error', () => resolve('refused'));
                    });
                    const embed = (tag, src) => document.body.appendChild(Object.assign(document.createElement(tag), {src}));
                    const frame = embed('iframe', `${origin}/#key=${secret}`);
                    return Promise.all([
                      fetch(origin + rename, {method: 'POST', headers: {Authorization: `Bearer ${secret}`}})
                        .then(() => 'allowed', () => 'refused'),
                      fetch(origin + rename, {method: 'POST', mode: 'no-cors'}).then(() => 'allowed', () => 'refused'),
                      outcome(new WebSocket(origin.replace('http', 'ws') + '/live', ['cerebro', secret]), 'open'),
                      outcome(embed('img', picture), 'load'),
                      outcome(embed('script', origin + '/dom.js'), 'load'),
                      outcome(frame, 'load').then(() => document.cookie + localStorage.length),
                    ]);
                    """, origin, secret, picture, RENAME);

            assertThat(outcomes).isEqualTo(List.of("refused", "refused", "refused", "refused", "refused", "0"));
            assertThat(other.driver().switchTo().frame(0).findElements(By.tagName("nav")))
                    .isEmpty();
        } finally {
            site.stop(0);
        }
    }

    @Test
    void thePageRunsNoScriptOrMarkupThatIsPutIntoIt() {
        try (Tab tab = browser.open(address).awaitLoaded()) {
            assertThatThrownBy(() -> tab.run("document.body.innerHTML = '<b>'")).hasMessageContaining("TrustedHTML");
            assertThat(curl("-i", origin + "/")).contains("default-src 'none'; script-src 'self'; style-src 'self';");
        }
    }

    @Test
    void thePageCanNameNoPath() throws IOException {
        Path diary = Files.writeString(desktop.home().resolve("diary"), "private");
        String forEveryone = "everyone&days=1&name=x";

        assertThat(post("/api/send-chosen?" + forEveryone + "&id=" + diary)).endsWith("409");
        for (String path : List.of("../x", "a%2F..%2F..%2Fx", diary + "2", "a%00b")) {
            assertThat(post("/api/send-folder?" + forEveryone, "--data-binary", "file " + path + " 1 0\nx"))
                    .as(path)
                    .endsWith("400");
        }
        assertThat(curl("--path-as-is", origin + "/../page/index.html")).endsWith("404");
        assertThat(post("/api/send-notice?days=1", "--data-binary", "For no one"))
                .contains("First choose who");
        assertThat(client.outbox()).isEmpty();
        try (Stream<Path> files = Files.walk(desktop.home().resolve(".local/state/cerebro/web"))) {
            assertThat(files.map(Path::toString)).noneMatch(path -> path.contains(".uploads/"));
        }
    }

    @Test
    void aFileLargerThanTheHeapStreams() throws IOException {
        Path film = desktop.home().resolve("film");
        try (RandomAccessFile file = new RandomAccessFile(film.toFile(), "rw")) {
            file.setLength(48 << 20);
        }

        assertThat(post("/api/send-file?everyone&days=1&name=film&modified=0", "-HExpect:", "-T", film.toString()))
                .endsWith("200");

        Handout handout =
                Lab.await().until(client::outbox, outbox -> !outbox.isEmpty()).get(0);
        assertThat(handout.status().size()).isEqualTo(48 << 20);
        client.withdraw(handout);
    }

    @Test
    void aUserWhoIsNoOwnerIsToldSoInSpanishAndThePageLeavesAnEndedServerAlone() throws IOException {
        ChildProcess server = new Desktop(LAB, new OtherUser(LAB, daemon).address(), "LANG=es_UY.UTF-8")
                .web("--no-open", "--view=laptop");
        URI page = URI.create(Desktop.addressOf(server));
        try (Tab tab = browser.open(page.toString()).awaitLoaded()) {
            tab.await(".doctor", "Escuchando durante diez segundos");
            tab.type("#nick", "2", Keys.ENTER).await(".message", "Solo puede hacerlo quien es dueño");
            tab.show("received").await(".empty", "Solo puede hacerlo");
            tab.assertAccessible().show("people").await(".empty", "Todavía no hay nadie más");
            tab.assertAccessible().show("laptop").await(".finding.problem", "");
            assertThat(tab.assertAccessible().run("return document.documentElement.lang"))
                    .isEqualTo("es");

            server.signal("TERM");
            server.awaitExit();

            tab.await(".banner", "Esta página se ha cerrado. Para recuperarla, abre Cerebro");
            HttpServer impostor = serveBlankPage(new InetSocketAddress(page.getHost(), page.getPort()));
            try {
                tab.type("#class", "5b", Keys.ENTER).await(".message", "Esta página ya no está conectada");
            } finally {
                impostor.stop(0);
            }
        }
    }

    @Test
    void theServerStartsWithNoDaemonAndEndsAfterItsLastTab() throws IOException {
        ChildProcess server = new Desktop(LAB, LAB.bus()).web("--no-open", "--linger=1");
        String page = Desktop.addressOf(server);
        try (Tab stranger = browser.open(page.replaceFirst("key=\\w+", "key=00"))) {
            stranger.await(".banner", "This address does not open the page.");
        }
        try (Tab last = browser.open(page)) {
            last.await(".banner", "Cerebro is not running");
            try (Tab second = browser.open(page.replaceFirst("#.*", ""))) {
                second.await(".banner", "Cerebro is not running");
            }
            Lab.await().during(Duration.ofMillis(1500)).until(server::isAlive);
            last.await(".banner", "Cerebro is not running");
        }

        server.awaitExit().checked();
    }

    /** Returns the body and then the status. */
    private static String post(String path, String... options) {
        return curl(Stream.concat(
                        Stream.of("-XPOST", "-HAuthorization: Bearer " + secret, origin + path), Stream.of(options))
                .toArray(String[]::new));
    }

    private static String curl(String... arguments) {
        return LAB.run(Stream.concat(Stream.of("curl", "--noproxy", "*", "-sw%{http_code}"), Stream.of(arguments))
                        .toArray(String[]::new))
                .out();
    }

    private static Result asNobody(String... command) {
        Stream<String> nobody =
                Stream.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "env", "no_proxy=*");
        return LAB.run(Stream.concat(nobody, Stream.of(command)).toArray(String[]::new));
    }

    private static HttpServer serveBlankPage(InetSocketAddress at) throws IOException {
        HttpServer server = HttpServer.create(at, 0);
        server.createContext("/", exchange -> {
            exchange.getResponseHeaders().set("Content-Type", "text/html");
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        server.start();
        return server;
    }
}

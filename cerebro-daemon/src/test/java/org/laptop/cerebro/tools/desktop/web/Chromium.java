package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Lab;
import org.openqa.selenium.ImmutableCapabilities;
import org.openqa.selenium.WindowType;
import org.openqa.selenium.remote.CommandInfo;
import org.openqa.selenium.remote.HttpCommandExecutor;
import org.openqa.selenium.remote.RemoteExecuteMethod;
import org.openqa.selenium.remote.RemoteWebDriver;
import org.openqa.selenium.remote.http.HttpClient;
import org.openqa.selenium.remote.http.HttpMethod;

/** Debian's Chromium, headless, driven through Debian's driver. It can reach only loopback. */
final class Chromium implements AutoCloseable {
    private static final Pattern PORT = Pattern.compile("successfully on port (\\d+)");
    private static final Map<String, CommandInfo> COMMANDS = Map.of(
            "devTools", new CommandInfo("/session/:sessionId/goog/cdp/execute", HttpMethod.POST),
            "log", new CommandInfo("/session/:sessionId/se/log", HttpMethod.POST));

    private final RemoteWebDriver driver;

    /** Never closed, since the browser ends with its last tab. */
    private final String firstTab;

    private String currentTab;

    Chromium(Lab lab) throws IOException {
        Lab.require(lab.run("sh", "-c", "command -v chromedriver").status() == 0, "chromium-driver is not installed");
        Path home = Files.createTempDirectory(lab.folder(), "chromium");
        // It puts a Unix socket in TMPDIR, whose path must therefore be short.
        ChildProcess process = lab.spawn("env", "HOME=" + home, "TMPDIR=" + lab.folder(), "chromedriver", "--port=0");
        Matcher port = Lab.await().until(() -> PORT.matcher(process.out()), Matcher::find);
        List<String> arguments = new ArrayList<>(List.of(
                "--headless",
                "--disable-gpu",
                // With a pipe, the browser ends when its driver does.
                "--remote-debugging-pipe",
                "--disable-dev-shm-usage",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-extensions",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*"));
        if (System.getProperty("user.name").equals("root")) {
            arguments.add("--no-sandbox");
        }
        URL server = URI.create("http://127.0.0.1:" + port.group(1)).toURL();
        driver = new RemoteWebDriver(
                new HttpCommandExecutor(HttpClient.Factory.createDefault().createClient(server), COMMANDS, server),
                new ImmutableCapabilities(Map.of(
                        "goog:chromeOptions", Map.of("args", arguments),
                        "goog:loggingPrefs", Map.of("browser", "SEVERE"),
                        "timeouts", Map.of("script", Lab.PATIENCE.toMillis()))));
        firstTab = driver.getWindowHandle();
        currentTab = firstTab;
    }

    /** A new tab, with the size of a small laptop's screen. */
    Tab open(String address) {
        currentTab = on(firstTab).switchTo().newWindow(WindowType.TAB).getWindowHandle();
        Tab tab = new Tab(this, currentTab);
        tab.resize(1024, 600);
        driver.get(address);
        return tab;
    }

    /** The uncaught errors and the breaches of the content security policy, in any tab, since the last call. */
    List<String> errors() {
        List<?> entries = (List<?>) new RemoteExecuteMethod(on(firstTab)).execute("log", Map.of("type", "browser"));
        return entries.stream()
                .map(entry -> (Map<?, ?>) entry)
                .filter(entry -> !"network".equals(entry.get("source")))
                .map(entry -> String.valueOf(entry.get("message")))
                .toList();
    }

    /** Call this before the lab closes, so that nothing writes to the lab's folder while it is removed. */
    @Override
    public void close() {
        driver.quit();
    }

    RemoteWebDriver on(String tab) {
        if (!tab.equals(currentTab)) {
            driver.switchTo().window(tab);
            currentTab = tab;
        }
        return driver;
    }

    void devTools(String tab, String command, Map<String, ?> parameters) {
        new RemoteExecuteMethod(on(tab)).execute("devTools", Map.of("cmd", command, "params", parameters));
    }
}

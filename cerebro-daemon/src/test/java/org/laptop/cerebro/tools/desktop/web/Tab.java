package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.Lab;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.remote.RemoteWebDriver;

/** One tab of the browser. Elements are named by CSS selectors, and only those that are shown count. */
record Tab(Chromium browser, String handle) implements AutoCloseable {
    private static final String SHOWN = "[...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())";

    RemoteWebDriver driver() {
        return browser.on(handle);
    }

    /** Runs the body of a function, and waits for any promise that it returns. */
    Object run(String script, Object... arguments) {
        return driver().executeScript(script, arguments);
    }

    /** From now on the server sends nothing on this topic, whose view must not be shown yet. */
    Tab holdBack(String topic) {
        awaitLoaded().run("""
                const topic = arguments[0];
                const send = WebSocket.prototype.send;
                WebSocket.prototype.send = function (topics) {
                  window.socket = this;
                  window.topics = topics;
                  send.call(this, topics.replace(topic, ""));
                };""", topic);
        return this;
    }

    /** Hands the page a message as its server would, on a topic that is {@linkplain #holdBack held back}. */
    Tab feed(String topic, Object data) {
        run("socket.dispatchEvent(new MessageEvent('message', {data: arguments[0]}))", Feeds.message(topic, data));
        return this;
    }

    /** Each element's text, with runs of white space as one blank. */
    List<String> texts(String selector) {
        List<?> texts = (List<?>) run("return " + SHOWN + ".map(e => e.innerText ?? e.textContent)", selector);
        return texts.stream()
                .map(text -> text.toString().replaceAll("\\s+", " ").strip())
                .toList();
    }

    /** Waits until the elements have exactly these texts, or with none until there is no such element. */
    Tab awaitTexts(String selector, String... expected) {
        Lab.await()
                .pollInSameThread()
                .untilAsserted(() -> assertThat(texts(selector)).containsExactly(expected));
        return this;
    }

    /** Waits for an element that contains the text, and returns the first. */
    WebElement await(String selector, String text) {
        String find = "return " + SHOWN
                + ".find(e => (e.innerText ?? e.textContent).replace(/\\s+/g, ' ').includes(arguments[1]))";
        WebElement[] found = new WebElement[1];
        Lab.await().pollInSameThread().untilAsserted(() -> {
            found[0] = (WebElement) run(find, selector, text);
            assertThat(found[0])
                    .as(() -> selector + " with \"" + text + "\" in " + texts("body"))
                    .isNotNull();
        });
        return found[0];
    }

    Tab click(String selector, String text) {
        await(selector, text).click();
        return this;
    }

    /** Presses a button, once it has finished what it was doing. */
    Tab press(String label) {
        return click("button:not([aria-disabled])", label);
    }

    /** Agrees to the question that the page is asking. */
    Tab confirm() {
        click("dialog .danger", "");
        return awaitTexts("dialog");
    }

    Tab type(String selector, CharSequence... keys) {
        await(selector, "").sendKeys(keys);
        return this;
    }

    /** Sends keys to whatever has the focus. */
    Tab keys(CharSequence... keys) {
        new Actions(driver()).sendKeys(keys).perform();
        return this;
    }

    /** As if it had been chosen in the browser's file chooser. */
    Tab choose(String input, Path file) {
        driver().findElement(By.cssSelector(input)).sendKeys(file.toString());
        return this;
    }

    /** Drags files or folders from outside the browser onto an element. */
    Tab drop(String selector, String text, Path... files) {
        List<?> point = (List<?>) run(
                "arguments[0].scrollIntoView({block: 'center'}); const box = arguments[0].getBoundingClientRect();"
                        + " return [box.x + box.width / 2, box.y + box.height / 2]",
                await(selector, text));
        Map<String, ?> data = Map.of(
                "items",
                List.of(),
                "files",
                Stream.of(files).map(Path::toString).toList(),
                "dragOperationsMask",
                1);
        for (String type : List.of("dragEnter", "dragOver", "drop")) {
            browser.devTools(
                    handle,
                    "Input.dispatchDragEvent",
                    Map.of("type", type, "x", point.get(0), "y", point.get(1), "data", data));
        }
        return this;
    }

    /** Follows the link to a view, such as "sent". */
    Tab show(String view) {
        click("nav a[href='#" + view + "']", "");
        await(".view." + view, "");
        return this;
    }

    /** Waits until the page has heard from the daemon. */
    Tab awaitLoaded() {
        await(".identity", "");
        return this;
    }

    Tab resize(int width, int height) {
        browser.devTools(
                handle,
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
        return this;
    }

    /** "light" or "dark". */
    Tab colorScheme(String scheme) {
        browser.devTools(
                handle,
                "Emulation.setEmulatedMedia",
                Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
        return this;
    }

    /** Asserts that axe-core finds nothing in either colour scheme, and that nothing needs scrolling sideways. */
    Tab assertAccessible() throws IOException {
        if (run("return window.axe ? 1 : null") == null) {
            try (InputStream axe = Tab.class.getResourceAsStream("/axe.min.js")) {
                browser.devTools(
                        handle, "Runtime.evaluate", Map.of("expression", new String(axe.readAllBytes(), UTF_8)));
            }
        }
        String violations =
                "return axe.run({preload: false, runOnly: arguments[0] ?? undefined}).then(result => result.violations"
                        + ".flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html} ${node.failureSummary}`)))";
        assertThat((List<?>) colorScheme("dark").run(violations, List.of("color-contrast")))
                .isEmpty();
        assertThat((List<?>) colorScheme("light").run(violations)).isEmpty();
        assertThat(run("return [...document.querySelectorAll('html, main')].some(e => e.scrollWidth > e.clientWidth)"))
                .as("scrolls sideways")
                .isEqualTo(false);
        return this;
    }

    /** Writes target/screenshots/NAME.png. */
    Tab screenshot(String name) throws IOException {
        Path folder = Files.createDirectories(Path.of("target/screenshots"));
        Files.write(folder.resolve(name + ".png"), driver().getScreenshotAs(OutputType.BYTES));
        return this;
    }

    @Override
    public void close() {
        driver().close();
    }
}

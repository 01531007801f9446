package org.laptop.cerebro.tools.desktop.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.tools.desktop.web.MapTab.NAMES;
import static org.laptop.cerebro.tools.desktop.web.MapTab.NODES;
import static org.laptop.cerebro.tools.view.FakeMesh.id;

import java.awt.geom.Ellipse2D;
import java.awt.geom.Rectangle2D;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.lab.Radio;
import org.laptop.cerebro.tools.view.GeneratedMesh;
import org.openqa.selenium.Keys;

/** The Map view in Chromium: of real daemons, and of generated meshes that are too large to run. */
class MapIT {
    @RegisterExtension
    static final Lab LAB = new Lab();

    private static final String SEARCH = ".map input[type=search]";

    private static List<Host> hosts;
    private static Radio radio;
    private static Chromium browser;
    private static String address;

    @BeforeAll
    static void serveAPage() throws IOException {
        hosts = LAB.hosts("Amina", "Bao", "Carlos", "Dawit");
        // Amina hears only Bao, who hears everyone.
        radio = LAB.radio(hosts).partition(hosts.subList(0, 1), hosts.subList(2, 4));
        LabDaemon amina = LAB.daemon(hosts.get(0), "Amina", "--gateway").start();
        ChildProcess server = new Desktop(LAB, amina.address()).serve();
        browser = new Chromium(LAB);
        address = Desktop.addressOf(server);
    }

    @AfterEach
    void nothingWentWrongInTheBrowser() {
        assertThat(browser.errors()).isEmpty();
    }

    @AfterAll
    static void closeTheBrowser() {
        browser.close();
    }

    @Test
    void followsRealNodesAsTheyArriveLoseALinkAreRenamedAndLeave() throws IOException {
        try (MapTab map = new MapTab(browser.open(address).awaitLoaded().show("map"))) {
            Tab tab = map.awaitNames("Amina").tab();
            tab.await(".details", "Nobody else is in range");

            List<LabDaemon> others = Lab.startAll(List.of(
                    LAB.daemon(hosts.get(1), "Bao"),
                    LAB.daemon(hosts.get(2), "Carlos", "--gateway"),
                    LAB.daemon(hosts.get(3), "Dawit")));
            map.awaitNames("Amina", "Bao", "Carlos", "Dawit");
            tab.awaitTexts(".node[data-shape=relay]", "Bao").awaitTexts(".node[data-shape=gateway]", "Amina", "Carlos");
            awaitLinks(map, 4);
            map.settle().tab().click(NODES, "Dawit").awaitTexts(".hops bdi", "Bao", "Dawit");
            assertThat((String) map.settle().tab().run("return document.querySelector('.route').getAttribute('d')"))
                    .matches("(M[^M]+){2}");

            // No route of Amina's changes, and nobody arrives or leaves.
            radio.cut(hosts.get(2), hosts.get(3));
            awaitLinks(map, 3);

            try (Cerebro bao = Cerebro.connect(others.get(0).address())) {
                bao.updateProfile(Map.of("nick", Value.of("<img src=x>\u202e"), "color", Value.of("url(x),\"><b>")));
            }
            String hostile = "<img src=x>\\u20…";
            map.awaitNames("Amina", hostile, "Carlos", "Dawit");
            tab.awaitTexts(".hops bdi", hostile, "Dawit").press("Show as a list");
            tab.await("tr", "Dawit Through " + hostile);
            assertThat(tab.run("return document.querySelector('.map img, .map b, .map [fill^=url]')"))
                    .isNull();
            tab.assertAccessible().press("Show as a map");

            others.get(2).stop();
            map.awaitNames("Amina", hostile, "Carlos");
            tab.awaitTexts(".details", "Dawit has left.").awaitTexts(".node", "Amina", hostile, "Carlos");
        }
    }

    @Test
    void threeRoomsOfThirtyLookLikeThreeRoomsAndKeepTheirShape() throws IOException {
        GeneratedMesh school = GeneratedMesh.rooms(3, 30);
        try (MapTab map = MapTab.detached(browser.open(address)).feed(school.map(), id(75))) {
            Map<String, Rectangle2D> nodes = map.boxes(NODES);
            Collection<Rectangle2D> rooms = map.boxes(".room").values();

            assertApart(rooms, 3, 10);
            assertThat(rooms.stream()
                            .map(room -> nodes.entrySet().stream()
                                    .filter(node -> ellipseIn(room).contains(node.getValue()))
                                    .map(Map.Entry::getKey)
                                    .sorted()
                                    .toList()))
                    .containsExactlyInAnyOrder(ids(0, 30), ids(30, 60), ids(60, 90));
            assertThat(rooms).allMatch(map.surface()::contains);
            assertApart(nodes.values(), 90, 10);
            assertNamesApart(map, 80);
            assertThat(List.of(map.links("good"), map.links("fair"), map.links("poor")))
                    .containsOnly(2L);
            map.tab().assertAccessible();

            // A pupil comes into the last room.
            IntStream.range(60, 90).forEach(other -> school.link(other, 90, 1));
            assertThat(map.feed(school.map(), id(75)).boxes(NODES)).hasSize(91).containsAllEntriesOf(nodes);
        }
    }

    @Test
    void fourNodesFillTheScreenAndAreWalkedByKeyboard() {
        GeneratedMesh mesh = new GeneratedMesh().room(0, 3).link(2, 3, 4);
        try (MapTab map = MapTab.detached(browser.open(address)).feed(mesh.map())) {
            assertApart(map.boxes(NODES).values(), 4, 60);
            assertNamesApart(map, 4);
            Map<String, Rectangle2D> fitted = map.boxes(NODES);
            Tab tab = map.tab();

            tab.type(".surface", Keys.RIGHT, Keys.RIGHT, Keys.RIGHT);
            tab.awaitTexts(".hops", "Route from this laptop: (Good link) Carlos (Poor link) Dawit");
            tab.keys("+", Keys.ESCAPE).awaitTexts(".hops");
            Lab.await().pollInSameThread().until(() -> !map.boxes(NODES).equals(fitted));
            tab.keys("0");
            Lab.await().pollInSameThread().until(() -> map.boxes(NODES).equals(fitted));

            tab.show("people");
            assertThat((String) tab.run("return topics")).contains("people").doesNotContain("map");
        }
    }

    @Test
    void withReducedMotionAnArrivalIsShownInOneStep() {
        GeneratedMesh mesh = GeneratedMesh.rooms(1, 4);
        try (MapTab map = MapTab.detached(browser.open(address)).feed(mesh.map())) {
            Map<String, String> feature = Map.of("name", "prefers-reduced-motion", "value", "reduce");
            browser.devTools(map.tab().handle(), "Emulation.setEmulatedMedia", Map.of("features", List.of(feature)));
            map.tab().run("""
                    window.steps = 0;
                    addEventListener("animationstart", () => steps++);
                    new MutationObserver(changes => (steps += changes.length))
                      .observe(document.querySelector(".node"), {attributeFilter: ["transform"]});""");

            assertThat(map.feed(mesh.link(3, 4, 1).map()).boxes(NODES)).hasSize(5);
            assertThat(map.tab().run("return steps")).isEqualTo(1L);
        }
    }

    @Test
    void amongAThousandNodesOneIsFoundAndAnArrivalMovesFewOthers() {
        GeneratedMesh village = GeneratedMesh.village(1000);
        try (MapTab map = MapTab.detached(browser.open(address)).feed(village.map())) {
            assertApart(map.boxes(NODES).values(), 1000, 0);
            assertThat(map.boxes(NODES).values()).allMatch(map.surface()::contains);

            map.tab().type(SEARCH, "lucia 9").await(".details", "Lucía 9");
            Map<String, Rectangle2D> before = map.settle().boxes(NODES);
            assertThat(map.tab().texts(NAMES)).contains("Lucía 9");
            assertNamesApart(map, before.size() / 2);

            Map<String, Rectangle2D> after =
                    map.feed(village.link(731, 1000, 1).map()).boxes(NODES);
            assertThat(after).containsKey(id(1000).hex());
            assertThat(before.keySet())
                    .filteredOn(id -> !before.get(id).equals(after.get(id)))
                    .hasSizeLessThan(6);

            // Once it has settled, it asks for no more frames and starts no timers.
            assertThat(map.tab().run("""
                    const later = setTimeout.bind(window);
                    let calls = 0;
                    window.requestAnimationFrame = window.setTimeout = () => calls++;
                    return new Promise(resolve => later(() => resolve(calls), 300));""")).isEqualTo(0L);
        }
    }

    /** Whatever their grades, which a busy machine may lower. */
    private static void awaitLinks(MapTab map, long count) {
        Lab.await().pollInSameThread().until(() -> map.links("good") + map.links("fair") + map.links("poor") == count);
    }

    private static void assertNamesApart(MapTab map, int atLeast) {
        Collection<Rectangle2D> names = map.boxes(NAMES).values();
        assertThat(names).hasSizeGreaterThanOrEqualTo(atLeast).allMatch(map.surface()::contains);
        // A text's box includes its halo and its line's leading.
        assertApart(names, names.size(), -4);
    }

    private static void assertApart(Collection<Rectangle2D> all, int count, double gapPixels) {
        List<Rectangle2D> boxes = all.stream()
                .<Rectangle2D>map(box -> new Rectangle2D.Double(
                        box.getX(), box.getY(), box.getWidth() + gapPixels, box.getHeight() + gapPixels))
                .toList();
        assertThat(boxes).hasSize(count);
        for (int at = 0; at < count; at++) {
            assertThat(boxes.subList(0, at))
                    .filteredOn(boxes.get(at)::intersects)
                    .as("over %s", boxes.get(at))
                    .isEmpty();
        }
    }

    private static Ellipse2D ellipseIn(Rectangle2D box) {
        return new Ellipse2D.Double(box.getX(), box.getY(), box.getWidth(), box.getHeight());
    }

    private static List<String> ids(int from, int to) {
        return IntStream.range(from, to).mapToObj(number -> id(number).hex()).toList();
    }
}

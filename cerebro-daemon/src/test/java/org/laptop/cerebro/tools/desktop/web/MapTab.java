package org.laptop.cerebro.tools.desktop.web;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.geom.Rectangle2D;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.tools.view.MeshMap;

/** A tab that shows the map, and what is on its screen. */
record MapTab(Tab tab) implements AutoCloseable {
    static final String NODES = ".surface .node:not(.leaving)";
    static final String NAMES = ".surface .names text";

    /** Opens the map with its daemon's data held back, so that it shows only what it is {@linkplain #feed fed}. */
    static MapTab detached(Tab tab) {
        tab.holdBack("map").show("map").await(".surface svg", "");
        return new MapTab(tab);
    }

    /** Hands the page the message that its server would send for this mesh. */
    MapTab feed(MeshMap map, NodeId... gateways) {
        tab.feed("map", MapFeed.describe(map, Set.of(gateways)));
        return settle();
    }

    /** Waits until no layout is under way, and the picture has not changed for ten frames. */
    MapTab settle() {
        tab.run("""
                const surface = document.querySelector(".surface");
                let stillFrames = 0;
                const observer = new MutationObserver(() => (stillFrames = 0));
                observer.observe(surface, {subtree: true, attributes: true, childList: true});
                return (async () => {
                  while (stillFrames++ < 10 || surface.ariaBusy || document.getAnimations().length > 0) {
                    await new Promise(requestAnimationFrame);
                  }
                  observer.disconnect();
                })();""");
        return this;
    }

    MapTab awaitNames(String... names) {
        Lab.await()
                .pollInSameThread()
                .untilAsserted(() -> assertThat(tab.texts(NAMES)).containsExactlyInAnyOrder(names));
        return this;
    }

    /** Where the elements that are shown are, by their node's ID or else their number. */
    Map<String, Rectangle2D> boxes(String selector) {
        List<?> rows = (List<?>) tab.run("""
                return [...document.querySelectorAll(arguments[0])].flatMap((e, index) => {
                  const {x, y, width, height} = e.getBoundingClientRect();
                  return width > 0 ? [e.dataset.id ?? index, x, y, width, height].join(" ") : [];
                });""", selector);
        Map<String, Rectangle2D> boxes = new LinkedHashMap<>();
        for (Object row : rows) {
            String[] fields = row.toString().split(" ");
            boxes.put(
                    fields[0],
                    new Rectangle2D.Double(
                            Double.parseDouble(fields[1]),
                            Double.parseDouble(fields[2]),
                            Double.parseDouble(fields[3]),
                            Double.parseDouble(fields[4])));
        }
        return boxes;
    }

    Rectangle2D surface() {
        return boxes(".surface").get("0");
    }

    /** How many links of a grade are drawn outside the rooms. */
    long links(String grade) {
        return (Long) tab.run(
                "return document.querySelector(arguments[0]).getAttribute('d').split('M').length - 1",
                ".surface .link:not(.inside)." + grade);
    }

    @Override
    public void close() {
        tab.close();
    }
}

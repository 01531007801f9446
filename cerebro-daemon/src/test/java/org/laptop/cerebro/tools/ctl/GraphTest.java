package org.laptop.cerebro.tools.ctl;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.tools.view.FakeMesh.id;

import java.awt.geom.Rectangle2D;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.tools.view.Dot;
import org.laptop.cerebro.tools.view.FakeMesh;
import org.laptop.cerebro.tools.view.GeneratedMesh;
import org.laptop.cerebro.tools.view.JsonReader;
import org.laptop.cerebro.tools.view.MeshMap;
import org.laptop.cerebro.tools.view.NetJson;
import org.laptop.cerebro.tools.view.Svg;
import org.w3c.dom.Document;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

/** Pictures go through the real Graphviz, and are read back by an XML parser. */
class GraphTest {
    private static final String NODES = "//g[@class='node']//path[last()]/@d";

    @Test
    void namesStayTextInThePicture() throws Exception {
        List<String> names = List.of(
                "\"];a--b;[\"", "back\\", "\\N\\l\\G", "<b>&amp;&#27;&x;", "%s %1$s", "مريم", "ሰላም", "李明", "😀");
        FakeMesh mesh = new FakeMesh("Amina");
        names.forEach(name -> mesh.add(name, "red\"];x[y=\"", 0, 1));
        mesh.add(FakeMesh.HOSTILE, 0, 1);

        Document svg = draw(mesh.map());

        assertThat(select(svg, "//g[@class='node']//text"))
                .hasSize(names.size() + 2)
                .containsAll(names)
                .contains("\\x1b[2J\\x07\\r\\n…");
        assertThat(FakeMesh.controlsIn(Dot.format(mesh.map()))).isEmpty();
    }

    @Test
    void nodesHaveTheirColoursAndLinksShowTheirCosts() throws Exception {
        Document svg = draw(new FakeMesh("Amina")
                .add("Bao", "#00B20D,#5E008C", 0, 1.25)
                .add("Bao", 1, 4)
                .map());

        assertThat(select(svg, "//g[title='" + id(1) + "']//path/@*")).contains("#00b20d", "#5e008c");
        assertThat(select(svg, "//g[title='" + id(1) + "']//text/@fill")).containsOnly("#ffffff");
        assertThat(select(svg, "//g[title='" + id(1) + "']//text")).containsExactly("Bao", "a1a1a1a1");
        assertThat(select(svg, "//g[@class='edge']//text")).containsExactlyInAnyOrder("1.3", "4.0");
    }

    @Test
    void dotHasEveryLinkOfARoomButOnlyTheCostsOfItsRoutes() {
        List<String> links = Dot.format(FakeMesh.room(30).map())
                .lines()
                .filter(line -> line.contains(" -- "))
                .toList();

        assertThat(links)
                .hasSize(435)
                .filteredOn(line -> line.contains("label="))
                .hasSize(29);
    }

    @Test
    void threeRoomsOfThirtyAreThreeOutlinesApart() throws Exception {
        Document svg = draw(GeneratedMesh.rooms(3, 30).map());

        List<Rectangle2D> rooms = boxes(svg, "//g[@class='cluster']//path/@d");
        assertApart(rooms, 3);
        for (int number = 0; number < 90; number++) {
            Rectangle2D node = boxes(svg, "//g[title='" + id(number) + "']//path[last()]/@d")
                    .get(0);
            Rectangle2D room = boxes(svg, "//g[title='cluster_" + id(number / 30 * 30) + "']//path/@d")
                    .get(0);
            assertThat(room.contains(node)).as("node %d is in its room", number).isTrue();
        }
        assertThat(select(svg, "//g[@class='cluster']//text"))
                .containsOnly("30 nodes in range of each other", "Links: 435 good");
        assertThat(select(svg, "//g[@class='edge']//text")).contains("1.4", "2.0", "4.0");
        assertNoTextOverlaps(svg, 90);
    }

    @Test
    void gradesDifferInMoreThanColour() throws Exception {
        Document svg = draw(
                new GeneratedMesh().link(0, 1, 1).link(1, 2, 2).link(2, 3, 4).map());

        assertThat(select(svg, "//g[@class='edge']//path/@stroke")).hasSize(3).doesNotHaveDuplicates();
        assertThat(select(svg, "//g[@class='edge']//path/@stroke-dasharray"))
                .hasSize(2)
                .doesNotHaveDuplicates();
    }

    @Test
    void fourNodesHaveSpaceAroundThem() throws Exception {
        List<Rectangle2D> nodes = boxes(draw(GeneratedMesh.rooms(1, 4).map()), NODES);

        nodes.forEach(box -> box.setRect(box.getX(), box.getY(), box.getWidth() + 50, box.getHeight() + 50));
        assertApart(nodes, 4);
    }

    @Test
    @Tag("slow")
    void noTextHidesAnotherAmongAThousandNodes() throws Exception {
        assertNoTextOverlaps(draw(GeneratedMesh.village(1000).map()), 1000);
    }

    @Test
    void noNodeHidesAnotherInASparseMesh() throws Exception {
        FakeMesh mesh = new FakeMesh("House 0");
        Random random = new Random(7);
        for (int i = 1; i < 90; i++) {
            mesh.add("House " + i, random.nextInt(i), 1 + random.nextInt(4));
        }

        assertNoTextOverlaps(draw(mesh.map()), 90);
    }

    @Test
    void namesThatDifferOnlyWhereTheyAreCutAreToldApart() {
        FakeMesh mesh = new FakeMesh("Amina").add("Hill school laptop 1", 0, 1).add("Hill school laptop 2", 0, 1);

        assertThat(Dot.format(mesh.map())).contains("…\\na1a1a1a1", "…\\na2a2a2a2");
    }

    @Test
    void aNodeAloneIsAPictureToo() throws Exception {
        assertThat(select(draw(new FakeMesh("Amina").map()), "//g[@class='node']//text"))
                .containsExactly("Amina");
    }

    @Test
    void netJsonIsANetworkGraph() {
        FakeMesh mesh = new FakeMesh("Amina").add(FakeMesh.HOSTILE, 0, 1.5);

        Map<String, Object> graph = JsonReader.parse(NetJson.format(mesh.roster(), mesh.links, "1.2"));

        assertThat(graph)
                .containsEntry("type", "NetworkGraph")
                .containsEntry("protocol", "cerebro")
                .containsEntry("version", "1.2")
                .containsEntry("metric", "etx")
                .containsEntry("router_id", id(0).hex())
                .containsEntry("links", List.of(Map.of("source", id(0).hex(), "target", id(1).hex(), "cost", 1.5)));
        assertThat(((List<?>) graph.get("nodes")).get(1))
                .isEqualTo(Map.of(
                        "id",
                        id(1).hex(),
                        "label",
                        FakeMesh.HOSTILE,
                        "properties",
                        Map.of("color", "", "distance", 1.5)));
    }

    /** Neither nodes nor the costs on links. */
    private static void assertNoTextOverlaps(Document svg, int nodeCount) throws Exception {
        List<Rectangle2D> boxes = boxes(svg, NODES);
        List<Rectangle2D> costs = boxes(svg, "//g[@class='edge']//polygon/@points");
        assertThat(costs).isNotEmpty();
        boxes.addAll(costs);
        assertApart(boxes, nodeCount + costs.size());
    }

    private static void assertApart(List<Rectangle2D> boxes, int count) {
        assertThat(boxes).hasSize(count);
        for (int at = 0; at < count; at++) {
            assertThat(boxes.subList(0, at)).noneMatch(boxes.get(at)::intersects);
        }
    }

    /** The bounds of each path or polygon. */
    private static List<Rectangle2D> boxes(Document svg, String path) throws Exception {
        List<Rectangle2D> boxes = new ArrayList<>();
        for (String outline : select(svg, path)) {
            String[] numbers = outline.replace("M", "").split("[C, ]");
            Rectangle2D box =
                    new Rectangle2D.Double(Double.parseDouble(numbers[0]), Double.parseDouble(numbers[1]), 0, 0);
            for (int i = 2; i < numbers.length; i += 2) {
                box.add(Double.parseDouble(numbers[i]), Double.parseDouble(numbers[i + 1]));
            }
            boxes.add(box);
        }
        return boxes;
    }

    private static Document draw(MeshMap map) throws Exception {
        DocumentBuilderFactory factory = DocumentBuilderFactory.newInstance();
        factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
        String svg = Svg.format(map);
        return factory.newDocumentBuilder().parse(new InputSource(new StringReader(svg)));
    }

    private static List<String> select(Document svg, String path) throws Exception {
        NodeList found = (NodeList) XPathFactory.newInstance().newXPath().evaluate(path, svg, XPathConstants.NODESET);
        return IntStream.range(0, found.getLength())
                .mapToObj(i -> found.item(i).getTextContent())
                .toList();
    }
}

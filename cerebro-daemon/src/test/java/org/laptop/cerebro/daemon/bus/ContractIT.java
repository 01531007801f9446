package org.laptop.cerebro.daemon.bus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.daemon.bus.Program.assertFails;

import java.io.InputStream;
import java.io.StringReader;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.Member;
import org.laptop.cerebro.api.dbus.Variant;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

/** The served interfaces match the XML, and work with the standard tools. */
class ContractIT {
    @RegisterExtension
    static final Lab LAB = new Lab();

    private static final String NAME = Contract.NAME;

    private static LabDaemon daemon;
    private static Program ana;
    private static String benPath;

    @BeforeAll
    static void start() {
        List<LabDaemon> daemons = LAB.start("ana", "ben");
        List<Program> programs = Program.meet(daemons);
        daemon = daemons.get(0);
        ana = programs.get(0);
        benPath = Contract.NODES_PATH + "/" + programs.get(1).node;
    }

    @Test
    void servesEveryMemberAsTheXmlHasIt() throws Exception {
        assertThat(served(Contract.PATH, NAME)).isEqualTo(promised(NAME));
        assertThat(served(benPath, NAME + ".Node")).hasSize(5).isEqualTo(promised(NAME + ".Node"));
    }

    @Test
    void servesATransferAsTheXmlHasIt() throws Exception {
        String path = ana.call("send_file", "sassta{sv}", "", List.of(), "book", 1, Map.of())
                .string(0);

        assertThat(served(path, NAME + ".Transfer")).hasSize(15).isEqualTo(promised(NAME + ".Transfer"));
        assertThat(daemon.busctl("introspect", NAME, path).checked())
                .containsPattern("State +property +s +\"writing\"");
        ana.call(new Member(path, NAME + ".Transfer", "close"), "");
    }

    @Test
    void busctlListsIntrospectsCallsAndReadsEveryProperty() {
        assertThat(daemon.busctl("list").checked()).contains(NAME);
        assertThat(daemon.busctl("tree", "--list", NAME).checked().lines())
                .endsWith(Contract.PATH, Contract.NODES_PATH, benPath);
        assertThat(daemon.busctl("introspect", NAME, Contract.PATH).checked())
                .containsPattern("Nick +property +s +\"ana\"");
        assertThat(daemon.busctl("call", NAME, Contract.PATH, NAME, "show_mst").checked())
                .matches("a\\(sdas\\) 1 \"ben\" 1(\\.\\d+)? 0\n");
        assertThat(daemon.busctl(
                                "get-property",
                                NAME,
                                Contract.PATH,
                                NAME,
                                "NodeId",
                                "Nick",
                                "NodeCount",
                                "Interfaces",
                                "Version",
                                "Statistics")
                        .checked())
                .matches("s \"[0-9a-f]{32}\"\ns \"ana\"\nu 1\nas 1 \"lo\"\ns \"\\d.*\"\na\\{st} \\d+ \".*\n");
        assertThat(daemon.busctl(
                                "get-property",
                                NAME,
                                benPath,
                                NAME + ".Node",
                                "Id",
                                "Nick",
                                "Distance",
                                "Path",
                                "Color")
                        .checked())
                .matches("s \"[0-9a-f]{32}\"\ns \"ben\"\nd 1(\\.\\d+)?\nas 0\ns \"\"\n");
    }

    @Test
    void gdbusListsIntrospectsCallsAndReadsEveryProperty() {
        assertThat(gdbus("introspect", "/", "--recurse"))
                .contains("node " + benPath, "get_nodes(out as nodes);", "@org.freedesktop.DBus.Deprecated(\"true\")")
                .contains(
                        "NodeId = '" + ana.node,
                        "Nick = 'ana'",
                        "NodeCount = 1",
                        "Interfaces = ['lo']",
                        "IsGateway = false",
                        "Version = '",
                        "Statistics = {")
                .contains(" Id = '", "Nick = 'ben'", "Distance = 1.", "Path = []", "Color = ''");
        assertThat(gdbus("call", Contract.PATH, "-m", NAME + ".show_network_tree"))
                .contains("('ben', 1.");
        assertThat(gdbus("call", Contract.PATH, "-m", NAME + ".get_topology")).contains(ana.node);
        assertThat(gdbus("call", Contract.NODES_PATH, "-m", "org.freedesktop.DBus.ObjectManager.GetManagedObjects"))
                .contains(benPath, "'Nick': <'ben'>");
    }

    @Test
    void givesTheErrorThatFitsEachMistake() {
        String nobody = "0".repeat(32);
        String nothing = "0".repeat(40);
        Member set = new Member(Contract.PATH, Program.PROPERTIES, "Set");

        assertFails(
                "UnknownObject", () -> ana.call(new Member(Contract.NODES_PATH + "/" + nobody, NAME, "get_nodes"), ""));
        assertFails("UnknownInterface", () -> ana.call(new Member(benPath, NAME, "get_nodes"), ""));
        assertFails("UnknownMethod", () -> ana.call("get_everything", ""));
        assertFails("UnknownProperty", () -> ana.property("Everything"));
        assertFails("PropertyReadOnly", () -> ana.call(set, "ssv", NAME, "NodeId", Variant.of(nobody)));
        assertFails("InvalidArgs", () -> ana.call(set, "ssv", NAME, "Nick", new Variant("i", 1)));
        assertFails("InvalidArgs", () -> ana.call("get_nodes", "s", "extra"));
        assertFails("InvalidArgs", () -> ana.buddy("ben"));
        assertFails("UnknownNode", () -> ana.buddy(nobody));
        assertFails("InvalidArgs", () -> ana.call("get_routes", "s", "ben"));
        assertFails("UnknownNode", () -> ana.call("get_routes", "s", nobody));
        assertFails("InvalidArgs", () -> ana.members("A".repeat(40)));
        assertFails("UnknownActivity", () -> ana.members(nothing));
        assertFails("UnknownActivity", () -> ana.call("join_activity", "ss", nothing, ""));
        assertFails("UnknownActivity", () -> ana.say(nothing, "hello"));
    }

    private static String gdbus(String verb, String path, String... more) {
        return LAB.run(Stream.concat(
                                Stream.of("gdbus", verb, "-a", daemon.address(), "-d", NAME, "-o", path),
                                Stream.of(more))
                        .toArray(String[]::new))
                .checked();
    }

    private static Map<String, String> promised(String interfaceName) throws Exception {
        try (InputStream xml =
                Connection.class.getResourceAsStream("/org/laptop/cerebro/api/" + interfaceName + ".xml")) {
            return members(new InputSource(xml), interfaceName);
        }
    }

    private static Map<String, String> served(String path, String interfaceName) throws Exception {
        String xml = ana.call(new Member(path, "org.freedesktop.DBus.Introspectable", "Introspect"), "")
                .string(0);
        return members(new InputSource(new StringReader(xml)), interfaceName);
    }

    private static Map<String, String> members(InputSource xml, String interfaceName) throws Exception {
        DocumentBuilderFactory parsers = DocumentBuilderFactory.newInstance();
        parsers.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
        return children(parsers.newDocumentBuilder().parse(xml).getDocumentElement())
                .filter(element -> element.getAttribute("name").equals(interfaceName))
                .flatMap(ContractIT::children)
                .collect(Collectors.toMap(member -> member.getAttribute("name"), ContractIT::describe));
    }

    /** Everything about an element but its comments and its layout. */
    private static String describe(Element element) {
        var attributes = element.getAttributes();
        return element.getTagName()
                + IntStream.range(0, attributes.getLength())
                        .mapToObj(index -> attributes.item(index).toString())
                        .sorted()
                        .toList()
                + children(element).map(ContractIT::describe).toList();
    }

    private static Stream<Element> children(Element parent) {
        NodeList nodes = parent.getChildNodes();
        return IntStream.range(0, nodes.getLength())
                .mapToObj(nodes::item)
                .filter(Element.class::isInstance)
                .map(Element.class::cast);
    }
}

package org.laptop.cerebro.tools.view;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.tools.ctl.terminal.Line;

/** A mesh as the client would report it, for tests of how it is shown. Node 0 is this node. */
public final class FakeMesh {
    public static final String HOSTILE = "\033[2J\007\r\n\"];}<b>&amp;&#27;&x;\\N\\" + Character.toString(0x9b)
            + Character.toString(0x202e) + Character.toString(0xffff) + "\177";

    public final List<Node> nodes = new ArrayList<>();
    public final List<Link> links = new ArrayList<>();

    public FakeMesh(String nick) {
        nodes.add(new Node(id(0), nick, "#005FE4,#FFC169", 0, List.of()));
    }

    public static FakeMesh room(int size) {
        FakeMesh room = new FakeMesh("Pupil 0");
        for (int i = 1; i < size; i++) {
            room.add("Pupil " + i, 0, 1.0);
            for (int other = 1; other < i; other++) {
                room.links.add(new Link(id(other), id(i), 1.0));
            }
        }
        return room;
    }

    public static NodeId id(int number) {
        return new NodeId(
                number < 0x60
                        ? "%02x".formatted(0xa0 + number).repeat(16)
                        : "%08x".formatted(number).repeat(4));
    }

    public FakeMesh add(String nick, int parent, double cost) {
        return add(nick, "", parent, cost);
    }

    public FakeMesh add(String nick, String color, int parent, double cost) {
        Node relay = nodes.get(parent);
        List<NodeId> path = new ArrayList<>(relay.path());
        if (parent != 0) {
            path.add(relay.id());
        }
        links.add(new Link(relay.id(), id(nodes.size()), cost));
        nodes.add(new Node(id(nodes.size()), nick, color, relay.distance() + cost, path));
        return this;
    }

    public Roster roster() {
        return new Roster(nodes.get(0), nodes.subList(1, nodes.size()));
    }

    public MeshMap map() {
        return new MeshMap(roster(), links);
    }

    public static String text(List<Line> lines) {
        return String.join("\n", lines.stream().map(Line::toString).toList()) + "\n";
    }

    /** The characters that a terminal could act on, but for newlines. Kept apart from the rule under test. */
    public static int[] controlsIn(String text) {
        int[] others = {0x202e, 0xffff};
        return text.codePoints()
                .filter(c -> (c < 0x20 && c != '\n') || (c >= 0x7f && c < 0xa0) || Arrays.binarySearch(others, c) >= 0)
                .toArray();
    }
}

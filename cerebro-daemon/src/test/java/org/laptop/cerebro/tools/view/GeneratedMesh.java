package org.laptop.cerebro.tools.view;

import static org.laptop.cerebro.tools.view.FakeMesh.id;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;

/** A mesh made of links between numbered nodes, with the routes that node 0 would find in it. */
public final class GeneratedMesh {
    private static final List<String> NAMES = List.of(("Amina Bao Carlos Dawit Elena Farid Grace Hana Iván Jamal Kofi"
                    + " Lucía Mei Nadia Omar Priya Quique Rosa Samir Tomás Uma Víctor Wanjiru Ximena Yusuf Zara Ana Ben"
                    + " Chidi Dilnoza Eva Femi Gita Hugo Inés Juan Kiran Leila Mateo Noor Olga Pablo Rafa Sofía Tariq"
                    + " Valentina Wei Yara Zoe Abebe Bruno Camila Diego Esi Fátima Goran Hassan Imani Jorge Kenji Lina"
                    + " Malik Nina Óscar Paz Ravi Sara Tenzin Vera Yuki Aisha Boris Clara Dev Emeka Flor Gael Hui Isa"
                    + " Joy Kwame Luis Maya Nico Pilar Rut Santi Teo Violeta Zain")
            .split(" "));
    private static final List<String> COLORS = List.of(
            "#005FE4,#FFC169",
            "#B20008,#FF8F00",
            "#008009,#8BFF7A",
            "#5E008C,#D1A3FF",
            "#9A5200,#F8E800",
            "#00588C,#00A0FF",
            "#FF2B34,#BCCDFF");

    private final List<Link> links = new ArrayList<>();
    private final Map<NodeId, Integer> numbers = new HashMap<>(Map.of(id(0), 0));

    /** Rooms in a row, in each of which all hear each other. Three links, one of each grade, join it to the next. */
    public static GeneratedMesh rooms(int count, int size) {
        GeneratedMesh mesh = new GeneratedMesh();
        for (int first = 0; first < count * size; first += size) {
            mesh.room(first, size);
            if (first > 0) {
                mesh.link(first - 1, first, 1.41).link(first - 2, first + 1, 2).link(first - 3, first + 2, 4);
            }
        }
        return mesh;
    }

    /** Houses at random places, each linked to the nearest one that was there before it, and some to the next nearest. */
    public static GeneratedMesh village(int size) {
        GeneratedMesh mesh = new GeneratedMesh();
        Random random = new Random(7);
        double[] x = random.doubles(size).toArray();
        double[] y = random.doubles(size).toArray();
        List<Integer> built = new ArrayList<>(List.of(0));
        for (int next = 1; next < size; next++) {
            int house = next;
            built.sort(Comparator.comparingDouble(other -> Math.hypot(x[house] - x[other], y[house] - y[other])));
            for (int other : built.subList(0, house > 1 && random.nextInt(3) == 0 ? 2 : 1)) {
                mesh.link(other, house, List.of(1.0, 1.0, 1.0, 1.41, 2.0, 4.0).get(random.nextInt(6)));
            }
            built.add(house);
        }
        return mesh;
    }

    public static String nick(int number) {
        return NAMES.get(number % NAMES.size()) + (number < NAMES.size() ? "" : " " + (1 + number / NAMES.size()));
    }

    public GeneratedMesh room(int first, int size) {
        for (int a = first; a < first + size; a++) {
            for (int b = first; b < a; b++) {
                link(b, a, 1);
            }
        }
        return this;
    }

    public GeneratedMesh link(int a, int b, double cost) {
        numbers.put(id(a), a);
        numbers.put(id(b), b);
        links.add(new Link(id(a), id(b), cost));
        return this;
    }

    public MeshMap map() {
        Map<NodeId, List<Link>> outgoing = new HashMap<>();
        for (Link link : links) {
            outgoing.computeIfAbsent(link.a(), node -> new ArrayList<>()).add(link);
            outgoing.computeIfAbsent(link.b(), node -> new ArrayList<>())
                    .add(new Link(link.b(), link.a(), link.distance()));
        }
        Map<NodeId, Node> reached = new LinkedHashMap<>();
        PriorityQueue<Node> frontier = new PriorityQueue<>(Comparator.comparingDouble(Node::distance));
        frontier.add(node(id(0), 0, List.of()));
        while (!frontier.isEmpty()) {
            Node near = frontier.remove();
            if (reached.putIfAbsent(near.id(), near) == null) {
                List<NodeId> path = new ArrayList<>(near.path());
                if (near.distance() > 0) {
                    path.add(near.id());
                }
                outgoing.getOrDefault(near.id(), List.of())
                        .forEach(link -> frontier.add(node(link.b(), near.distance() + link.distance(), path)));
            }
        }
        List<Node> nodes = List.copyOf(reached.values());
        return new MeshMap(new Roster(nodes.get(0), nodes.subList(1, nodes.size())), List.copyOf(links));
    }

    private Node node(NodeId id, double distance, List<NodeId> path) {
        int number = numbers.get(id);
        return new Node(id, nick(number), COLORS.get(number % COLORS.size()), distance, path);
    }
}

package org.laptop.cerebro.mesh.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.laptop.cerebro.mesh.handout.Lesson;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Yardstick;
import org.laptop.cerebro.mesh.transfer.fec.ErasureCode;

/**
 * A week of handouts. On five mornings the classes meet in a row of rooms, and each teacher hands out a lesson. On seven
 * evenings the pupils are at home, in streets that mix the classes. In between, each laptop is suspended or off.
 */
public final class SchoolWeek {
    public static final int LESSON_BYTES = 256 << 10;

    private static final long HOUR = 60 * MINUTE;
    private static final long MORNING = 8 * MINUTE;
    private static final long EVENING = 5 * MINUTE;
    /** A pupil who has shared a mesh with a holder for this long must have the handout. */
    private static final long LONG_ENOUGH = 2 * MINUTE;

    private static final int HOUSES_IN_A_STREET = 5;
    /** So many laptops of a room hear as many in the next. */
    private static final int NEAR_THE_WALL = 3;

    /**
     * What was measured.
     *
     * @param owed pairs of a lesson and a pupil of its class
     * @param late deliveries after the morning on which the lesson was handed out
     * @param atHome those of them in the evenings
     * @param meetings how often a lesson reached one or more pupils who were together
     * @param airOfOneCopyEach for each meeting the cheaper of one broadcast and a unicast to each pupil, over one hop
     * @param air all of the week's, in microseconds
     */
    public record Result(
            int owed, int delivered, int late, int atHome, int meetings, long airOfOneCopyEach, long air, long bytes) {}

    /** When each laptop that takes part is opened. */
    private record Session(long start, long length, boolean atSchool, Map<SimNode, Long> arrivals) {}

    private final Simulation world;
    /** Apart from the simulation's, so that a week without handouts has the same timetable. */
    private final Random random;

    private final boolean withHandouts;
    private final List<List<SimNode>> classes = new ArrayList<>();
    private final List<SimNode> houses = new ArrayList<>();
    private final List<Session> sessions = new ArrayList<>();
    private final List<Lesson> lessons = new ArrayList<>();
    private final Set<SimNode> suspended = new HashSet<>();
    private int late;
    private int atHome;
    private int meetings;
    private long airOfOneCopyEach;

    private SchoolWeek(int nodes, int classCount, boolean withHandouts, long seed) {
        this.world = new Simulation(seed);
        this.random = new Random(seed);
        this.withHandouts = withHandouts;
        world.useCheapSignatures();
        world.radio().loss(0.1);
        List<SimNode> all = world.add(nodes);
        for (int number = 0; number < classCount; number++) {
            List<SimNode> members = all.subList(number * nodes / classCount, (number + 1) * nodes / classCount);
            for (SimNode pupil : members.subList(1, members.size())) {
                Lesson.join(pupil, "class " + number);
                houses.add(pupil);
            }
            classes.add(members);
        }
        Collections.shuffle(houses, random);
        for (int day = 0; day < 7; day++) {
            if (day < 5) {
                plan((24L * day + 8) * HOUR, true);
            }
            plan((24L * day + 18) * HOUR, false);
        }
    }

    /** Fails if a pupil lacks a lesson that it could have had, or if anyone has one twice or has another class's. */
    public static Result run(int nodes, int classes, boolean withHandouts, long seed) {
        SchoolWeek week = new SchoolWeek(nodes, classes, withHandouts, seed);
        week.sessions.forEach(week::hold);
        return week.result();
    }

    /** The first of a class is its teacher. One pupil in eight misses a morning, and one in twelve comes late. */
    private void plan(long start, boolean atSchool) {
        Map<SimNode, Long> arrivals = new LinkedHashMap<>();
        for (SimNode node : atSchool ? world.nodes() : houses) {
            boolean isPupil = houses.contains(node);
            if (!isPupil || random.nextInt(atSchool ? 8 : 4) > 0) {
                boolean comesLate = atSchool && isPupil && random.nextInt(12) == 0;
                arrivals.put(node, start + random.nextLong(MINUTE) + (comesLate ? 4 * MINUTE : 0));
            }
        }
        sessions.add(new Session(start, atSchool ? MORNING : EVENING, atSchool, arrivals));
    }

    private void hold(Session session) {
        world.runFor(session.start - world.now());
        arrange(session.atSchool);
        session.arrivals.forEach((node, at) -> {
            if (!suspended.remove(node)) {
                world.after(at - world.now(), node::start);
            }
        });
        Map<Lesson, List<SimNode>> lacking = new LinkedHashMap<>();
        lessons.forEach(lesson -> lacking.put(lesson, lackersOf(lesson)));
        if (session.atSchool) {
            world.runFor(2 * MINUTE);
            teach();
        }
        world.runFor(session.start + session.length - LONG_ENOUGH - world.now());
        Map<SimNode, Set<SimNode>> meshes = meshes();
        Map<Lesson, List<SimNode>> holders = new LinkedHashMap<>();
        lessons.forEach(lesson -> holders.put(
                lesson, world.awake().stream().filter(lesson::isHeldBy).toList()));
        world.runFor(LONG_ENOUGH);
        holders.forEach((lesson, holding) -> holding.forEach(holder -> assertThat(lackersOf(lesson))
                .as("who lacks %s at hour %d, beside %s", lesson, world.now() / HOUR, holder)
                .noneMatch(meshes.get(holder)::contains)));
        lessons.forEach(lesson -> count(lesson, lacking.get(lesson), meshes, session));
        world.awake().forEach(this::shut);
    }

    /** One laptop in twenty crashes during the handing out, and every other teacher leaves before the latecomers come. */
    private void teach() {
        for (int number = 0; number < classes.size(); number++) {
            SimNode teacher = classes.get(number).get(0);
            if (withHandouts) {
                lessons.add(Lesson.of(world, teacher, Lesson.group("class " + number), LESSON_BYTES));
            }
            if (random.nextBoolean()) {
                world.after(MINUTE, teacher::stop);
            }
        }
        for (SimNode pupil : houses) {
            long delay = random.nextLong(3 * SECOND);
            if (random.nextInt(20) == 0 && pupil.isAwake()) {
                world.after(delay, pupil::kill);
                world.after(delay + 20 * SECOND, pupil::start);
            }
        }
    }

    private void shut(SimNode node) {
        Optional<Long> next = sessions.stream()
                .filter(session -> session.start > world.now())
                .flatMap(session -> Stream.ofNullable(session.arrivals.get(node)))
                .findFirst();
        if (random.nextBoolean() && next.isPresent()) {
            suspended.add(node);
            node.sleep(next.get() - world.now(), false);
        } else {
            node.kill();
        }
    }

    private void arrange(boolean atSchool) {
        world.nodes().forEach(node -> world.inRangeOf(node).forEach(other -> world.unlink(node, other)));
        if (!atSchool) {
            for (int first = 0; first < houses.size(); first += HOUSES_IN_A_STREET) {
                Shape.CHAIN.connect(world, houses.subList(first, Math.min(houses.size(), first + HOUSES_IN_A_STREET)));
            }
            return;
        }
        classes.forEach(members -> Shape.ROOM.connect(world, members));
        for (int room = 1; room < classes.size(); room++) {
            List<SimNode> before = classes.get(room - 1);
            for (int seat = 1; seat <= NEAR_THE_WALL; seat++) {
                world.link(classes.get(room).get(seat), before.get(before.size() - seat));
            }
        }
    }

    /** For each node that is awake, those that it can truly reach. */
    private Map<SimNode, Set<SimNode>> meshes() {
        Map<SimNode, Set<SimNode>> meshes = new HashMap<>();
        for (SimNode first : world.awake()) {
            Set<SimNode> mesh = new HashSet<>();
            List<SimNode> found = new ArrayList<>(List.of(first));
            while (!found.isEmpty()) {
                SimNode node = found.remove(found.size() - 1);
                if (node.isAwake() && meshes.putIfAbsent(node, mesh) == null) {
                    mesh.add(node);
                    found.addAll(world.inRangeOf(node));
                }
            }
        }
        return meshes;
    }

    private List<SimNode> lackersOf(Lesson lesson) {
        return houses.stream()
                .filter(pupil -> lesson.isFor(pupil) && lesson.copiesAt(pupil) == 0)
                .toList();
    }

    /** {@code lacked} is null for a lesson of this session. Those who came late to a session are a meeting of their own. */
    private void count(Lesson lesson, List<SimNode> lacked, Map<SimNode, Set<SimNode>> meshes, Session session) {
        List<SimNode> got = (lacked == null ? houses : lacked)
                .stream().filter(pupil -> lesson.copiesAt(pupil) > 0).toList();
        late += lacked == null ? 0 : got.size();
        atHome += session.atSchool ? 0 : got.size();
        int frames = LESSON_BYTES / ErasureCode.SYMBOL_BYTES + 1;
        int frameBytes = AirTime.IP_HEADER_BYTES + ErasureCode.SYMBOL_BYTES;
        Map<Object, Long> together = got.stream()
                .collect(Collectors.groupingBy(
                        pupil -> List.of(meshes.get(pupil), session.arrivals.get(pupil) > session.start + MINUTE),
                        Collectors.counting()));
        for (long pupils : together.values()) {
            meetings++;
            airOfOneCopyEach +=
                    frames * Math.min(Yardstick.ofBroadcast(frameBytes), pupils * Yardstick.ofUnicast(frameBytes));
        }
    }

    private Result result() {
        int owed = 0;
        int delivered = 0;
        for (Lesson lesson : lessons) {
            for (SimNode node : world.nodes()) {
                int allowed = lesson.isFor(node) ? 1 : 0;
                assertThat(lesson.copiesAt(node)).as("%s at %s", lesson, node).isLessThanOrEqualTo(allowed);
                owed += allowed;
                delivered += lesson.copiesAt(node);
            }
        }
        return new Result(
                owed,
                delivered,
                late,
                atHome,
                meetings,
                airOfOneCopyEach,
                world.radio().airTime(),
                world.radio().bytes());
    }
}

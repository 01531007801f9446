package org.laptop.cerebro.mesh.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.laptop.cerebro.mesh.Topology;
import org.laptop.cerebro.mesh.activity.Chat;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.sim.Frames;
import org.laptop.cerebro.mesh.sim.ScriptedNode;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.ShortestPaths;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Wifi;
import org.laptop.cerebro.mesh.transfer.Delivery;

/** Routes and the choice among links follow measured air time, on the simulator's Wi-Fi. */
@Tag("slow")
class LinkCostTest {
    private static final int MIB = 1 << 20;

    /** Enough for 6 Mbit/s, and for every beacon. */
    private static final double WEAK_DBM = -88;

    private static final double OUT_OF_RANGE_DBM = -200;

    private Simulation world;
    private Wifi wifi;
    private SimNode near;
    private SimNode relay;
    private SimNode far;

    @Seeded(2)
    void aFileGoesTheFasterWayAtEverySignalLevel(long seed) {
        long relayed = fileTime(seed, OUT_OF_RANGE_DBM, 0);
        for (double dbm : new double[] {-89, -86, -83, -79}) {
            assertThat(fileTime(seed, dbm, 0)).as("at %s dBm", dbm).isLessThan((long) (1.2 * relayed));
        }
        assertThat(fileTime(seed, -75, 0)).isLessThan((long) (0.75 * relayed));
        assertThat(fileTime(seed, -83, 2)).isLessThan((long) (1.2 * fileTime(seed, OUT_OF_RANGE_DBM, 2)));
    }

    @Seeded(3)
    void aSlowLinkCostsItsAirTimeAndAFastOneExactlyOne(long seed) {
        triangle(seed, WEAK_DBM);
        settle();

        assertThat(near.sees().routeTo(far.id()).relays()).containsExactly(relay.id());
        assertThat(far.sees().routeTo(near.id()).distance()).isEqualTo(2.0);
        assertThat(relay.sees().topology().edges().stream()
                        .map(Topology.Edge::distance)
                        .sorted())
                .satisfiesExactly(
                        first -> assertThat(first).isEqualTo(1.0),
                        second -> assertThat(second).isEqualTo(1.0),
                        slow -> assertThat(slow).isCloseTo(54.0 / 10, withinPercentage(30)));
    }

    @Seeded(3)
    void aLinkThatHasRecoveredIsUsedAgain(long seed) {
        triangle(seed, WEAK_DBM);
        settle();

        wifi.link(near, far, Wifi.STRONG_DBM);

        world.await(
                "the direct route", MINUTE, () -> near.sees().routeTo(far.id()).distance() == 1.0);
    }

    @Seeded(3)
    void aLinkThatWasLongSlowIsMeasuredAgainWhenItReturns(long seed) {
        pair(seed, WEAK_DBM);
        settle();
        world.runFor(20 * MINUTE);
        assertThat(near.sees().routeTo(far.id()).distance()).isGreaterThan(2.0);
        wifi.link(near, far, OUT_OF_RANGE_DBM);
        world.runFor(MINUTE);

        wifi.link(near, far, Wifi.STRONG_DBM);

        world.await("the return", MINUTE, world::allHaveMet);
        world.await("the new speed", MINUTE, () -> near.sees().routeTo(far.id()).distance() == 1.0);
    }

    @Seeded(2)
    void inACrowdTheFirstFileFindsTheSlowLink(long seed) {
        world = new Simulation(seed);
        List<SimNode> room = world.add(8);
        near = room.get(0);
        far = room.get(7);
        wifi = world.wifi().learnRatesOver(100).room(room).link(near, far, WEAK_DBM);
        settle();
        assertThat(total("trains_sent")).isZero();

        Delivery.to(world, near, List.of(far), 2 * MIB).complete();

        assertThat(near.sees().routeTo(far.id()).distance()).isEqualTo(2.0);
    }

    @Seeded(2)
    void loadMovesNoRoute(long seed) {
        triangle(seed, WEAK_DBM);
        settle();
        SimNode stranger = world.add(1).get(0);
        List.of(near, relay, far).forEach(node -> wifi.link(stranger, node, Wifi.STRONG_DBM));
        wifi.bulkFlow(stranger, relay, 100);
        wifi.bulkFlow(near, stranger, 900);
        world.runFor(10 * SECOND);
        long published = total("records_published");
        long trains = total("trains_sent");

        for (int i = 0; i < 100; i++) {
            world.after(i * 200 * MILLISECOND, () -> relay.sleep(world.random().nextLong(60 * MILLISECOND), true));
        }
        Delivery.to(world, near, List.of(far), MIB / 4);
        Delivery.to(world, far, List.of(near), 4 * MIB);
        world.runFor(20 * SECOND);

        assertThat(total("trains_sent")).isGreaterThan(trains);
        assertThat(total("records_published")).isEqualTo(published);
        assertThat(near.sees().routeTo(far.id()).distance()).isEqualTo(2.0);
    }

    @Seeded(3)
    void aGoodLinkThatIsFirstMeasuredOnABusyChannelCostsOne(long seed) {
        triangle(seed, Wifi.STRONG_DBM);
        List<SimNode> strangers = world.add(2);
        wifi.room(world.nodes()).link(strangers.get(0), strangers.get(1), WEAK_DBM);
        wifi.bulkFlow(strangers.get(0), strangers.get(1), 100);

        world.startWithin(SECOND, List.of(near, relay, far));
        world.runFor(20 * SECOND);

        assertThat(total("trains_sent")).isGreaterThanOrEqualTo(6);
        assertThat(near.sees().topology().edges()).hasSize(3).allMatch(edge -> edge.distance() == 1.0);
    }

    @Seeded(3)
    void aFileTakesTheCableBesideWifi(long seed) {
        for (Medium.Kind appearance : List.of(Medium.Kind.RADIO, Medium.Kind.WIRE)) {
            pair(seed, Wifi.STRONG_DBM);
            world.nodes().forEach(node -> node.antenna(Simulation.MESH).appearAs(appearance));
            world.meet().cable(near, far, 1000);
            world.runFor(15 * SECOND);

            assertThat(wifiMicrosOfAFile())
                    .as("Wi-Fi that looks like a %s", appearance)
                    .isLessThan(10 * MILLISECOND);
        }
    }

    @Seeded(3)
    void aFileTakesWifiBesideASlowCable(long seed) {
        pair(seed, Wifi.STRONG_DBM);
        world.cable(near, far, 2);
        settle();

        assertThat(wifiMicrosOfAFile()).isGreaterThan(200 * MILLISECOND);
        assertThat(near.sees().routeTo(far.id()).distance()).isEqualTo(1.0);
    }

    /** An earlier release skips the parts that measure a link, and routes by the same levels. */
    @Seeded(3)
    void aMeshWithANodeThatMeasuresNothingHasNoLoop(long seed) {
        Set<Integer> unknown = Set.of(PartType.TRAIN.code(), PartType.TRAIN_REPORT.code());
        for (int index = 0; index < 3; index++) {
            triangle(seed, WEAK_DBM);
            SimNode earlier = world.nodes().get(index);
            world.radio()
                    .filter((from, to, frame) -> (from == earlier || to == earlier)
                            && Frames.parts(frame.frame()).stream().anyMatch(part -> unknown.contains(part.code())));
            settle();
            world.runFor(10 * SECOND);

            Delivery.toAll(world, MIB / 4).complete();

            ShortestPaths.assertAllKnowTheTruth(world);
            assertThat(near.sees().routeTo(far.id()).distance())
                    .isEqualTo(far.sees().routeTo(near.id()).distance())
                    .isEqualTo(earlier == relay ? 2.0 : 1.0);
            assertThat(total("dropped_hop_limit")).isZero();
        }
    }

    @Seeded(1)
    void aNeighbourOfAnEarlierReleaseGetsNoTrain(long seed) {
        pair(seed, OUT_OF_RANGE_DBM);
        near.start();
        ScriptedNode earlier = new ScriptedNode(world.random());
        Part record = earlier.record(List.of(near.id()));
        earlier.sayFrom(far.antenna(Simulation.MESH).address(), near, record, earlier.beacon());
        world.runFor(SECOND);

        assertThat(near.sees().present()).containsExactly(earlier.id());
        for (int i = 0; i < 500; i++) {
            Part echo = PartType.ECHO.part(new Encoder().u8(0).i32(i));
            earlier.sayFrom(far.antenna(Simulation.MESH).address(), near, echo);
            world.runFor(MILLISECOND);
        }
        assertThat(near.count("unicast_frames_sent")).isGreaterThanOrEqualTo(500);
        assertThat(near.count("trains_sent")).isZero();
    }

    @Seeded(2)
    void chatIsBroadcastOnlyWhereThatWasMeasuredToBeCheaper(long seed) {
        for (int groupMegabits : new int[] {1, 12}) {
            world = new Simulation(seed);
            world.useCheapSignatures();
            wifi = world.wifi().groupMegabits(groupMegabits).room(world.add(groupMegabits == 1 ? 12 : 7));
            Chat chat = Chat.among(world.meet(), world.nodes());
            SimNode talker = world.nodes().get(0);
            List<Outgoing> messages = new ArrayList<>();
            world.radio().tap(frame -> {
                if (Frames.parts(frame.frame()).stream().anyMatch(part -> part.code() == PartType.SEGMENT.code())) {
                    messages.add(frame);
                }
            });

            for (int i = 0; i < 300; i++) {
                chat.push(talker, Octets.random(world.random(), 200));
                world.runFor(100 * MILLISECOND);
            }

            // At the assumed 2 Mbit/s, it is the other way round in both rooms.
            assertThat(messages.get(0) instanceof Outgoing.Broadcast).isEqualTo(groupMegabits == 1);
            assertThat(messages.subList(messages.size() - 20, messages.size()))
                    .filteredOn(frame -> frame instanceof Outgoing.Broadcast)
                    .hasSizeBetween(groupMegabits == 1 ? 0 : 15, groupMegabits == 1 ? 0 : 20);
        }
    }

    @Seeded(2)
    void slowLinksAreRecheckedWithinTheIdleAirTime(long seed) {
        triangle(seed, WEAK_DBM);
        wifi.link(near, relay, WEAK_DBM);
        settle();
        world.runFor(10 * MINUTE);
        long before = wifi.unicastMicros();

        world.runFor(30 * MINUTE);

        // What the target for idle air time leaves beside the beacons.
        assertThat((wifi.unicastMicros() - before) / 3.0 / (30 * 60))
                .as("µs a second for each node")
                .isLessThan(225 - 180);
    }

    private long wifiMicrosOfAFile() {
        long before = wifi.unicastMicros();
        Delivery.to(world, near, List.of(far), MIB).complete();
        return wifi.unicastMicros() - before;
    }

    private long fileTime(long seed, double directDbm, double fadingHertz) {
        triangle(seed, directDbm);
        wifi.fading(fadingHertz);
        settle();
        return Delivery.to(world, near, List.of(far), 2 * MIB).complete();
    }

    private void pair(long seed, double dbm) {
        world = new Simulation(seed);
        near = world.add(1).get(0);
        far = world.add(1).get(0);
        wifi = world.wifi().learnRatesOver(100).link(near, far, dbm);
    }

    private void triangle(long seed, double directDbm) {
        pair(seed, directDbm);
        relay = world.add(1).get(0);
        wifi.link(near, relay, Wifi.STRONG_DBM).link(relay, far, Wifi.STRONG_DBM);
    }

    private void settle() {
        world.meet().runFor(10 * SECOND);
    }

    private long total(String counter) {
        return world.awake().stream().mapToLong(node -> node.count(counter)).sum();
    }
}

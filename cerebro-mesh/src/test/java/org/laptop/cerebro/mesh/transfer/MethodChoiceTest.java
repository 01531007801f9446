package org.laptop.cerebro.mesh.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.benchmark.FileBenchmarks.classroom;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.mesh.DeliveryMethod;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.benchmark.FileBenchmarks;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** Broadcast or unicast, with no configured cost. */
@Tag("slow")
class MethodChoiceTest {
    private static final int MIB = 1 << 20;

    @ParameterizedTest
    @CsvSource({"3, 1", "8, 1", "19, 1", "3, 12", "8, 12", "19, 12", "5, 6", "2, 54"})
    void itCostsLittleMoreThanTheCheaperMethod(int recipients, int groupMegabits) {
        Supplier<Simulation> room = () -> {
            Simulation world = classroom(recipients, groupMegabits, 1);
            world.wifi().fading(2);
            return world;
        };

        assertThat(FileBenchmarks.overTheCheaper(room, recipients > 3 ? MIB : 2 * MIB))
                .isLessThan(1.15);
    }

    @ParameterizedTest
    @ValueSource(ints = {15, 24})
    void thatHoldsOnALossyRadioAtTwoMegabits(int recipients) {
        Supplier<Simulation> room = () -> {
            Simulation world = Shape.ROOM.of(recipients + 1, 1);
            world.radio().loss(0.1);
            return world;
        };

        assertThat(FileBenchmarks.overTheCheaper(room, MIB / 2)).isLessThan(1.15);
    }

    @ParameterizedTest
    @CsvSource({"1, 100000, UNICAST", "1, 1000000, UNICAST", "12, 1000000, BROADCAST"})
    void aRadioThatLooksLikeAWireIsMeasuredAllTheSame(int groupMegabits, int size, DeliveryMethod method) {
        Simulation world = classroom(8, groupMegabits, 1);
        world.nodes().forEach(node -> node.antenna(Simulation.MESH).appearAs(Medium.Kind.WIRE));
        Delivery delivery = Delivery.toAll(settled(world), size);
        delivery.complete();

        assertThat(world.nodes()).allMatch(node -> delivery.method(node) == method);
    }

    @Test
    void receiversThatAreTooBusyToBeMeasuredStillGetABroadcastOnWhatLooksLikeAWire() {
        Simulation world = classroom(8, 12, 1);
        world.nodes().forEach(node -> node.antenna(Simulation.MESH).appearAs(Medium.Kind.WIRE));
        settled(world).nodes().forEach(node -> node.antenna(Simulation.MESH).readWithPauses(60 * MILLISECOND));

        assertThat(FileBenchmarks.toAll(world, 4 * MIB).bytes()).isLessThan(2);
    }

    @Seeded(3)
    void oneTrainShowsThatBroadcastsAreVerySlow(long seed) {
        Simulation world = classroom(3, 1, seed);
        long groupMicros = settled(world).wifi().groupMicros();

        Delivery.toAll(world, MIB).complete();

        // A train takes 60 ms.
        assertThat(world.wifi().groupMicros() - groupMicros).isBetween(50 * MILLISECOND, 100 * MILLISECOND);
    }

    @Seeded(3)
    void laterFilesToBusyReceiversTakeNoCopiesAndFewTrains(long seed) {
        Simulation world = classroom(19, 12, seed);
        world.nodes().forEach(node -> node.antenna(Simulation.MESH).appearAs(Medium.Kind.WIRE));
        SimNode sender = settled(world).nodes().get(0);
        world.nodes().stream()
                .skip(1)
                .forEach(node -> node.antenna(Simulation.MESH).readWithPauses(60 * MILLISECOND));
        Delivery.toAll(world, 2 * MIB).complete();

        for (int file = 0; file < 3; file++) {
            world.runFor(2 * SECOND);
            long trains = sender.count("trains_sent");
            long unicastMicros = world.wifi().unicastMicros();
            Delivery.toAll(world, 4 * MIB).complete();

            assertThat(sender.count("trains_sent") - trains).isLessThanOrEqualTo(12);
            assertThat(world.wifi().unicastMicros() - unicastMicros).isLessThan(150 * MILLISECOND);
        }
    }

    @ParameterizedTest
    @CsvSource({"12, 1, UNICAST", "1, 24, BROADCAST"})
    void itChangesMidwayWithTheRateOfBroadcasts(int before, int after, DeliveryMethod method) {
        Simulation world = settled(classroom(6, before, 1));
        Delivery delivery = Delivery.toAll(world, 8 * MIB);
        world.runFor(SECOND);
        assertThat(delivery.method(world.nodes().get(0))).isNotEqualTo(method);
        world.wifi().groupMegabits(after);

        // Six copies take 16 s, and a broadcast at 1 Mbit/s over a minute.
        assertThat(delivery.complete()).isLessThan(after == 1 ? 19 * SECOND : 10 * SECOND);
        assertThat(world.nodes()).allMatch(node -> delivery.method(node) == method);
    }

    @ParameterizedTest
    @CsvSource({"-55, UNICAST", "-81, BROADCAST"})
    void slowLinksMakeABroadcastWorthwhileForFewer(int dbm, DeliveryMethod method) {
        Simulation world = classroom(3, 6, 1);
        List<SimNode> nodes = world.nodes();
        for (int i = 0; i < nodes.size(); i++) {
            for (int j = 0; j < i; j++) {
                world.wifi().link(nodes.get(i), nodes.get(j), dbm);
            }
        }
        Delivery delivery = Delivery.toAll(settled(world), 4 * MIB);
        delivery.complete();

        assertThat(delivery.method(nodes.get(0))).isEqualTo(method);
    }

    @ParameterizedTest
    @CsvSource({"0, BROADCAST", "0.6, UNICAST"})
    void lossCountsAgainstABroadcast(double loss, DeliveryMethod method) {
        Simulation world = Shape.ROOM.of(21, 1);
        SimNode sender = world.nodes().get(0);
        sender.antenna(Simulation.MESH).measureBroadcastCost();
        settled(world);
        Delivery delivery = Delivery.toAll(world, 2 * MIB);
        world.runFor(200 * MILLISECOND);
        world.radio().lossOfBroadcasts(loss);
        delivery.complete();

        assertThat(delivery.method(sender)).isEqualTo(method);
    }

    @Seeded(2)
    void anAccessPointThatHoldsBroadcastsCostsLittleMoreThanCopies(long seed) {
        Simulation world = settled(classroom(3, 54, seed));
        List<SimNode> nodes = world.nodes();
        world.wifi().holdGroupFrames(307 * MILLISECOND);
        long copies = 3
                * Delivery.to(world, nodes.get(0), List.of(nodes.get(1)), 4 * MIB)
                        .complete();
        Delivery delivery = Delivery.toAll(world, 4 * MIB);

        assertThat(delivery.complete()).isLessThan(copies * 3 / 2 + SECOND);
        assertThat(delivery.method(nodes.get(0))).isEqualTo(DeliveryMethod.UNICAST);
    }

    @Test
    void latecomersShareASecondBroadcastAndDelayNoOne() {
        Simulation world = settled(classroom(16, 12, 1));
        List<SimNode> nodes = world.nodes();
        long air = world.radio().airTime();
        nodes.subList(9, 17).forEach(node -> node.sleep(2 * SECOND, true));
        Delivery delivery = Delivery.toAll(world, 4 * MIB);
        delivery.complete();

        assertThat(nodes.subList(1, 9)).allMatch(node -> delivery.completeAt(node) < 4500 * MILLISECOND);
        assertThat(world.radio().airTime() - air).isLessThan(6 * SECOND);
    }

    private static Simulation settled(Simulation world) {
        world.meet().runFor(15 * SECOND);
        return world;
    }
}

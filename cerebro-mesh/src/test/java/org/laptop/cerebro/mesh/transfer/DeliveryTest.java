package org.laptop.cerebro.mesh.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.mesh.DeliveryMethod;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.Profile;
import org.laptop.cerebro.mesh.Value;
import org.laptop.cerebro.mesh.activity.Chat;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.benchmark.ChatBenchmarks;
import org.laptop.cerebro.mesh.benchmark.FileBenchmarks;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Yardstick;
import org.laptop.cerebro.mesh.transfer.fec.ErasureCode;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;

@Tag("slow")
class DeliveryTest {
    private static final int MIB = 1 << 20;
    private static final int FRAME = ErasureCode.SYMBOL_BYTES;
    private static final int GENERATION = Manifest.GENERATION_BYTES;

    @Seeded(4)
    void everySizeArrivesWholeAtAnyLoss(long seed, Shape shape) {
        Simulation world = shape.of(shape == Shape.ROOM ? 18 : 5, seed).meet();
        world.radio()
                .lossOfAllFrames(seed % 4 / 10.0)
                .delay(0, seed % 2 * MILLISECOND)
                .duplicates(0.01);
        Delivery last = null;
        for (int size : List.of(
                0,
                1,
                FRAME - 65,
                FRAME - 64,
                FRAME - 63,
                FRAME,
                GENERATION - 1,
                GENERATION,
                GENERATION + 1,
                12 * GENERATION + 7)) {
            last = size % 2 == 0
                    ? Delivery.toAll(world, size)
                    : Delivery.to(
                            world,
                            world.nodes().get(0),
                            world.nodes().subList(2, world.nodes().size()),
                            size);
            last.complete();
        }

        last.assertNothingIsLeft();
    }

    @ParameterizedTest
    @CsvSource({"15, UNICAST", "16, BROADCAST"})
    void aConfiguredCostMakesTheMethodFollowTheNumberOfNextHops(int recipients, DeliveryMethod method) {
        Simulation world = Shape.ROOM.of(recipients + 1, 1).meet();
        world.runFor(10 * SECOND);
        world.radio().loss(0.1);
        Delivery delivery = Delivery.toAll(world, MIB / 2);
        delivery.complete();

        assertThat(world.nodes())
                .allSatisfy(
                        node -> assertThat(delivery.progress(node).orElseThrow().method())
                                .isEqualTo(method));
    }

    @ParameterizedTest
    @CsvSource({"0, 1.10", "0.1, 1.35"})
    void aClassGetsABookForLittleMoreThanOneCopy(double loss, double mostBytes) {
        assertThat(FileBenchmarks.toRoom(20, 4 * MIB, loss, Yardstick.BROADCAST_COST, 1)
                        .bytes())
                .isLessThan(mostBytes);
    }

    @Seeded(2)
    void itCrossesToAnotherRoomOnce(long seed) {
        Simulation world = new Simulation(seed);
        List<SimNode> nodes = world.add(37);
        Shape.ROOM.connect(world, nodes.subList(0, 19));
        Shape.ROOM.connect(world, nodes.subList(18, 37));
        world.meet().runFor(15 * SECOND);
        world.radio().loss(0.1);
        Delivery.toAll(world, MIB).complete();

        assertThat(nodes)
                .allSatisfy(node -> assertThat(node.count("data_bytes_sent"))
                        .isLessThanOrEqualTo(node == nodes.get(0) || node == nodes.get(18) ? MIB * 135L / 100 : 0));
    }

    @ParameterizedTest
    @ValueSource(doubles = {1, 20, 1000})
    void theCongestionWindowFindsTheRateOfAnyLink(double megabits) {
        Simulation world = Shape.CHAIN.of(2, 1).meet();
        world.nodes().forEach(node -> node.antenna(Simulation.MESH).throttle(megabits));
        world.radio().loss(0.02).delay(200, 0);
        int size = (int) Math.min(32 * MIB, megabits * MIB);

        assertThat(Delivery.toAll(world, size).complete() * megabits / 8).isLessThan(1.25 * size);
        assertThat(world.radio().overflows()).isZero();
    }

    @Test
    void theCongestionWindowFillsALongRoundTrip() {
        Simulation world = Shape.CHAIN.of(2, 1).meet();
        world.nodes().forEach(node -> node.antenna(Simulation.MESH).throttle(20));
        world.radio().delay(75 * MILLISECOND, 0);

        assertThat(Delivery.toAll(world, 24 * MIB).complete() * 20 / 8).isLessThan(24L * MIB * 3 / 2);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void twoTransfersShareAirTimeFairly(int secondSender) {
        Simulation world = Shape.ROOM.of(4, 1).meet();
        List<SimNode> nodes = world.nodes();
        Delivery first = Delivery.to(world, nodes.get(0), List.of(nodes.get(2)), 16 * MIB);
        world.runFor(SECOND);
        long headStart = first.progress(nodes.get(2)).orElseThrow().bytes();
        Delivery second = Delivery.to(world, nodes.get(secondSender), List.of(nodes.get(3)), 6 * MIB);
        second.complete();

        assertThat(first.progress(nodes.get(2)).orElseThrow().bytes() - headStart)
                .isBetween(4L * MIB, 9L * MIB);
    }

    @Seeded(2)
    void chatAndPresenceKeepWorkingThroughout(long seed) {
        Simulation world = Shape.ROOM.of(20, seed).meet();
        Chat chat = Chat.among(world, world.nodes());
        world.radio().loss(0.1);
        Delivery delivery = Delivery.toAll(world, 4 * MIB);

        List<Long> delays = ChatBenchmarks.delays(world, chat, 60, 300 * MILLISECOND);

        assertThat(delivery.complete()).isGreaterThan(60 * 300 * MILLISECOND);
        assertThat(delays).hasSize(60 * 19);
        assertThat(delays.get(delays.size() * 99 / 100)).isLessThan(SECOND);
        assertThat(world.nodes())
                .allSatisfy(node -> assertThat(node.count("links_lost")).isZero());
    }

    @Seeded(4)
    void oneVeryLossyReceiverDoesNotSlowTheBroadcast(long seed) {
        long allGood = FileBenchmarks.toRoom(20, 2 * MIB, 0.05, Yardstick.BROADCAST_COST, seed)
                .time();
        Simulation world = Shape.ROOM.of(21, seed).meet();
        world.runFor(15 * SECOND);
        world.radio().loss(0.05);
        world.nodes()
                .subList(0, 20)
                .forEach(node -> world.link(node, world.nodes().get(20), Simulation.MESH, 0.25, 0.8));
        Delivery delivery = Delivery.toAll(world, 2 * MIB);

        assertThat(world.nodes().subList(1, 20))
                .allSatisfy(node -> assertThat(delivery.completeAt(node)).isLessThan(allGood * 13 / 10));
        delivery.complete();
    }

    @Test
    void aSlowDiskSlowsTheSenderAndWastesLittle() {
        Simulation world = Shape.CHAIN.of(2, 1).meet();
        world.nodes().get(1).disk().slowDownTo(100 * MILLISECOND);
        Delivery.toAll(world, 8 * MIB).complete();

        assertThat(world.nodes().get(0).count("data_bytes_sent")).isLessThan(8L * MIB * 11 / 10);
    }

    @Test
    void moreFilesThanANodeTakesAtOnceWaitTheirTurn() {
        Simulation world = Shape.CHAIN.of(3, 1).meet();
        List<Delivery> all = IntStream.range(0, 3 * Limits.INCOMING_FILES)
                .mapToObj(i -> Delivery.toAll(world, 20_000))
                .toList();

        all.forEach(Delivery::complete);
        all.get(0).assertNothingIsLeft();
    }

    @Test
    void neitherARelayNorAnEavesdropperSeesAFileAddressedToOthers() {
        Simulation world = Shape.CHAIN.of(3, 1).meet();
        List<Octets> air = new ArrayList<>();
        world.radio().tap(frame -> air.add(frame.frame()));
        Delivery delivery =
                Delivery.to(world, world.nodes().get(0), List.of(world.nodes().get(2)), 5000);
        delivery.complete();

        String sample = delivery.content.slice(100, 116).toString();
        assertThat(world.nodes().get(1).disk().inUse())
                .singleElement()
                .satisfies(spool -> assertThat(spool.content().toString()).doesNotContain(sample));
        assertThat(air)
                .noneMatch(frame -> frame.toString().contains(sample)
                        || frame.toString().contains(Octets.utf8("book").toString()));
        assertThat(world.nodes().get(1).sees().log()).isEmpty();
    }

    @Test
    void anActivitysFileGoesToItsMembersWithItsDetails() {
        Simulation world = Shape.CHAIN.of(3, 1).meet();
        List<SimNode> nodes = world.nodes();
        Chat chat = Chat.among(world, List.of(nodes.get(0), nodes.get(2)));
        Octets content = Octets.random(world.random(), 3000);
        FileDetails details = Delivery.details(chat.aid, content);
        new Delivery(world, nodes.get(0), List.of(nodes.get(2)), details, content, true).complete();

        assertThat(nodes.get(2).sees().events(MeshEvent.FileIncoming.class))
                .extracting(MeshEvent.FileIncoming::details)
                .containsExactly(details);
        assertThat(nodes.get(1).disk().kept()).isEmpty();
        assertThatThrownBy(() -> nodes.get(0)
                        .run(mesh -> mesh.transfers()
                                .recipients(chat.aid, List.of(nodes.get(1).id()))))
                .hasMessageContaining("not another member");
        assertThatThrownBy(() -> nodes.get(1).run(mesh -> mesh.transfers().recipients(chat.aid, List.of())))
                .hasMessageContaining("has not shared or joined");
    }

    @Seeded(2)
    void aClassThatAsksForOnePictureSharesOneTransfer(long seed) {
        Simulation world = Shape.ROOM.of(25, seed);
        SimNode owner = world.nodes().get(0);
        Value picture = new Value.Bytes(Octets.random(world.random(), MIB));
        owner.setProfile("picture", picture);
        world.radio().loss(0.1);
        world.meet().runFor(15 * SECOND);
        List<SimNode> others = world.nodes().subList(1, 25);
        for (SimNode node : others) {
            Value.Large large = (Value.Large)
                    node.sees().profiles().get(owner.id()).values().entries().get("picture");
            node.run(mesh -> mesh.transfers().fetchValue(owner.id(), large));
        }
        world.await(
                "the picture everywhere",
                60 * SECOND,
                () -> others.stream().noneMatch(node -> node.sees().log().isEmpty()));

        assertThat(others).allSatisfy(node -> {
            assertThat(node.sees().events(MeshEvent.ValueFetched.class))
                    .extracting(MeshEvent.ValueFetched::outcome)
                    .containsExactly(Outcome.DONE);
            assertThat(Profile.decodeValue(node.disk().kept().get(0)).equals(picture))
                    .isTrue();
        });
        assertThat(owner.count("data_bytes_sent")).isLessThan(2L * MIB);
    }
}

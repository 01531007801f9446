package org.laptop.cerebro.mesh.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.MeshOutput;
import org.laptop.cerebro.mesh.Profile;
import org.laptop.cerebro.mesh.activity.Chat;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.benchmark.PresenceBenchmarks;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.SignatureCheck;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.Shape;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

@Tag("slow")
class BadInputTest {
    @Seeded(12)
    void noContentCrashesANodeEvenIfItIsValidlySigned(long seed) {
        BusyMesh mesh = new BusyMesh(seed);
        mesh.world.acceptAnySignature();
        Random random = new Random(seed);
        for (int step = 0; step < 500; step++) {
            mesh.step();
            for (int i = 0; i < 4 * (seed % 4 + 1); i++) {
                byte[] input = new byte[3 + 2 * random.nextInt(3)];
                random.nextBytes(input);
                input[0] = (byte) random.nextInt(12);
                input[2] = (byte) (random.nextBoolean() ? input[2] : random.nextInt(-1, 3));
                mesh.inject(FrameFuzzer.patched(mesh.recent, input));
            }
        }

        assertThat(mesh.world.awake())
                .anySatisfy(node -> assertThat(node.count("dropped_malformed")).isPositive());
    }

    @Seeded
    void corruptedAndReplayedFramesCostNoNodeAndNoMessage(long seed) {
        Simulation world = Shape.ROOM.of(6, seed).meet();
        List<Octets> recorded = new ArrayList<>();
        world.radio().loss(0.1).tap(frame -> recorded.add(frame.frame()));
        Chat chat = Chat.among(world, world.nodes());
        Random random = new Random(seed);
        List<Octets> pushed = new ArrayList<>();
        for (int step = 0; step < 600; step++) {
            pushed.add(Octets.random(random, 50));
            chat.push(world.nodes().get(0), pushed.get(step));
            world.runFor(100 * MILLISECOND);
            for (int i = 0; i < 10; i++) {
                Octets frame = spoiled(
                        recorded.get(recorded.size() - 1 - random.nextInt(i < 5 ? 5 : recorded.size())), random);
                world.nodes().forEach(node -> node.hear(new Incoming(Simulation.MESH, null, frame)));
            }
        }
        world.runFor(30 * SECOND);

        assertThat(PresenceBenchmarks.departures(world)).isZero();
        for (SimNode node : world.nodes().subList(1, 6)) {
            assertThat(chat.received(node, world.nodes().get(0))).isEqualTo(pushed);
            assertThat(List.of(
                            "malformed",
                            "foreign_frame",
                            "other_version",
                            "bad_proof",
                            "replayed_beacon",
                            "duplicate",
                            "unknown_part"))
                    .allSatisfy(reason -> assertThat(node.count("dropped_" + reason))
                            .as(reason)
                            .isPositive());
        }
    }

    @Test
    void aPartOfALaterVersionIsSkippedAndTheRestOfItsFrameIsRead() {
        Simulation world = Shape.ROOM.of(2, 1);
        SimNode first = world.nodes().get(0);
        SimNode second = world.nodes().get(1);
        world.link(first, second, Simulation.MESH, 0, 1);
        String fromFirst = first.id().shortId().toString();
        world.radio().tap(frame -> {
            Octets bytes = frame.frame();
            if (bytes.slice(1, 9).toString().equals(fromFirst)) {
                Encoder later = new Part(200, Octets.utf8("new"))
                        .write(new Encoder().raw(bytes, 0, 9))
                        .raw(bytes, 9, bytes.size() - 9);
                world.after(
                        MILLISECOND,
                        () -> second.hear(new Incoming(
                                Simulation.MESH, first.antenna(Simulation.MESH).address(), later.done())));
            }
        });

        world.meet();
        assertThat(second.count("dropped_unknown_part")).isPositive();
    }

    @Test
    void aFloodOfNewIdentitiesEvictsNoOneAndEndsWithoutTrace() {
        Simulation world = Shape.ROOM.of(2, 1);
        SimNode target = world.nodes().get(0);
        SimNode friend = world.nodes().get(1);
        Chat chat = Chat.among(world.meet(), world.nodes());
        List<Octets> pushed = new ArrayList<>();
        for (int i = 0; i < Limits.NODES + 500; i++) {
            target.hear(new Incoming(Simulation.MESH, null, introductionOfAStranger(world)));
            if (i % 100 == 0) {
                pushed.add(Octets.random(world.random(), 20));
                chat.push(friend, pushed.get(pushed.size() - 1));
            }
            world.runFor(MILLISECOND);
        }

        assertThat(target.count("dropped_node_limit")).isPositive();
        assertThat(target.count("dropped_neighbour_limit")).isPositive();
        assertThat(target.count("neighbours") + target.count("neighbours_heard_one_way"))
                .isLessThanOrEqualTo(Limits.NEIGHBOURS + Limits.STRANGERS);
        world.runFor(60 * SECOND);
        assertThat(PresenceBenchmarks.departures(world)).isZero();
        assertThat(target.sees().arrivals()).hasSize(1);
        assertThat(chat.received(target, friend)).isEqualTo(pushed);

        SimNode newcomer = world.add(1).get(0);
        world.link(newcomer, target);
        newcomer.start();
        world.await("an honest newcomer", 5 * SECOND, world::allHaveMet);
    }

    @Test
    void wrongSignaturesAreCheckedOnlyWithinABudget() {
        Simulation world = Shape.ROOM.of(2, 1).meet();
        SimNode target = world.nodes().get(0);
        byte[] forged = introductionOfAStranger(world).array();
        forged[100] ^= 1;
        for (int i = 0; i < 20_000; i++) {
            target.hear(new Incoming(Simulation.MESH, null, Octets.wrap(forged)));
            world.runFor(50);
        }

        assertThat(target.count("dropped_bad_signature")).isBetween(1L, 8000L);
        assertThat(target.count("dropped_work_budget")).isGreaterThan(12_000);
    }

    @ParameterizedTest
    @ValueSource(strings = {"00", "c328", "eda080", "c080"})
    void aNicknameThatWouldCostTheBusConnectionIsMalformed(String hex) {
        Octets nick =
                new Encoder().sized(Octets.wrap(HexFormat.of().parseHex(hex))).done();

        assertThatThrownBy(() -> Profile.decode(
                        new Encoder().varint(1).text("nick").u8('s').sized(nick).done()))
                .isInstanceOf(Malformed.class);
    }

    private static Octets introductionOfAStranger(Simulation world) {
        List<Octets> frames = new ArrayList<>();
        MeshOutput output = new MeshOutput() {
            @Override
            public void transmit(Outgoing datagram) {
                frames.add(datagram.frame());
            }

            @Override
            public void report(MeshEvent event) {}
        };
        Mesh stranger = new MeshNode(
                new Identity(Octets.random(world.random(), Identity.SEED_BYTES)),
                1,
                world.random(),
                SignatureCheck.ED25519,
                output,
                0);
        stranger.attach(new Medium(
                Simulation.MESH,
                Medium.Kind.RADIO,
                Family.IPV4,
                Set.of(Family.IPV4),
                Set.of(Family.IPV4),
                OptionalInt.empty()));
        stranger.flush();
        return frames.get(0);
    }

    private static Octets spoiled(Octets frame, Random random) {
        byte[] bytes = frame.array().clone();
        switch (random.nextInt(6)) {
            case 0 -> bytes = Arrays.copyOf(bytes, random.nextInt(2 * Limits.FRAME_BYTES));
            case 1 -> bytes = Arrays.copyOf(bytes, random.nextInt(bytes.length));
            case 2 -> random.nextBytes(bytes);
            case 3 -> bytes[0]++;
            case 4 -> bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
            default -> {}
        }
        return Octets.wrap(bytes);
    }
}

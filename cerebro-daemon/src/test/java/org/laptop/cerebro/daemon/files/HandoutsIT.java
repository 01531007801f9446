package org.laptop.cerebro.daemon.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Handout;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.daemon.lab.Lab;

/** Handouts through the Java client, with daemons that crash. */
class HandoutsIT {
    private static final Duration DAY = Duration.ofDays(1);
    private static final byte[] LESSON = Laptop.noise(400_000);

    @RegisterExtension
    final Lab lab = new Lab();

    private List<Laptop> laptops = List.of();

    @AfterEach
    void disconnect() {
        laptops.forEach(Laptop::close);
    }

    @Test
    void aSavedHandoutReachesAnAbsentNodeThroughAHolderAndIsThenWithdrawn() throws Exception {
        laptops = Laptop.meet(lab.start("teacher", "ana", "ben"));
        Laptop teacher = laptops.get(0);
        Laptop ana = laptops.get(1);
        Laptop ben = laptops.get(2);
        ben.daemon().stop();
        Lab.await().until(() -> teacher.cerebro().nodes().size() == 1);
        OutgoingFile file = Laptop.file(LESSON).withMetadata(Map.of("page", new Value.Int32(7)));
        assertThatThrownBy(() ->
                        teacher.cerebro().handOut(file.to(List.of(new NodeId("7".repeat(32)))), List.of(), DAY))
                .isInstanceOf(CerebroException.UnknownNode.class);
        assertThatThrownBy(() -> teacher.cerebro().handOut(file, List.of(), Duration.ofDays(366)))
                .isInstanceOf(CerebroException.InvalidArgs.class);

        Transfer first = teacher.cerebro()
                .handOut(
                        Laptop.file(LESSON)
                                .withMetadata(Map.of("page", new Value.Int32(7)))
                                .to(List.of(ana.id(), ben.id())),
                        List.of(),
                        DAY);
        assertThat(Laptop.ending(first).state()).isEqualTo(TransferStatus.State.DONE);
        assertThat(first.status().recipients()).isEqualTo(Map.of(ana.id(), "done", ben.id(), Handout.WAITING));
        first.close();
        ana.take(LESSON);
        teacher.daemon().kill();
        ana.daemon().kill();
        Lab.startAll(List.of(ana.daemon(), ben.daemon()));
        laptops.subList(1, 3).forEach(HandoutsIT::awaitDaemon);

        assertThat(ben.incoming().status().source()).isEqualTo(teacher.id());
        assertThat(ben.incoming().status().metadata()).containsEntry("page", new Value.Int32(7));
        ben.take(LESSON);
        teacher.daemon().start();
        awaitDaemon(teacher);
        Handout handout = Lab.await()
                .until(
                        () -> teacher.cerebro().outbox().get(0),
                        listed -> listed.status().state() == TransferStatus.State.DONE);
        assertThat(handout.id()).isEqualTo(first.id());
        assertThat(handout.remaining()).isBetween(DAY.minusHours(1), DAY.minusSeconds(1));
        assertThat(handout.status().recipients()).isEqualTo(Map.of(ana.id(), "done", ben.id(), "done"));

        assertThat(copies(ana)).hasSize(1);
        teacher.cerebro().withdraw(handout);
        assertThat(teacher.cerebro().outbox()).isEmpty();
        assertThatThrownBy(() -> teacher.cerebro().withdraw(handout)).isInstanceOf(CerebroException.InvalidArgs.class);
        Lab.await()
                .until(() -> laptops.stream().allMatch(laptop -> copies(laptop).isEmpty()));
        laptops.forEach(Laptop::awaitNoFiles);
    }

    @Test
    void theDaemonClosesTheTransferOfAProgramThatHasGoneAndTheHandoutGoesOn() throws Exception {
        laptops = Laptop.meet(lab.start("teacher", "ana"));
        Laptop teacher = laptops.get(0);
        Laptop ana = laptops.get(1);
        ana.daemon().process().signal("STOP");
        try (Cerebro program = Cerebro.connect(teacher.daemon().address())) {
            Laptop.ending(program.handOut(Laptop.file(LESSON), List.of("nobody"), DAY));
            Transfer underWay = program.handOut(Laptop.file(LESSON), List.of(), DAY);
            Lab.await().until(() -> teacher.cerebro().outbox().size() == 2);
            assertThat(program.transfers()).hasSize(2).contains(underWay);
        } finally {
            ana.daemon().process().signal("CONT");
        }

        ana.take(LESSON);

        Lab.await().until(() -> {
            // A connection that is handed a path keeps that transfer open.
            try (Cerebro asker = Cerebro.connect(teacher.daemon().address())) {
                return asker.transfers().isEmpty();
            }
        });
        assertThat(teacher.cerebro().outbox()).hasSize(2);
    }

    private static void awaitDaemon(Laptop laptop) {
        Lab.await()
                .ignoreException(CerebroException.NotRunning.class)
                .until(() -> laptop.cerebro().status().id().equals(laptop.id()));
    }

    private static List<Path> copies(Laptop laptop) {
        return laptop.stored("handouts").stream()
                .filter(file -> file.toFile().length() == LESSON.length)
                .toList();
    }
}

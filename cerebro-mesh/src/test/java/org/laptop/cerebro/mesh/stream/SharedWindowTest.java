package org.laptop.cerebro.mesh.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.SignatureCheck;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Scheduler;

class SharedWindowTest {
    private final Scheduler clock = new Scheduler(0);
    private final SplittableRandom random = new SplittableRandom(1);
    private final Context context = new Context(
            new Identity(Octets.random(random, Identity.SEED_BYTES)), clock, random, SignatureCheck.ED25519, null);
    private final SharedWindow window = new SharedWindow();

    @ParameterizedTest
    @CsvSource({"0, 32, 0", "1, 32, 0", "5, 32, 0", "6, 26, 60", "40, 4, 400", "80, 2, 800", "200, 2, 2000"})
    void busyStreamsDivideTheWindowAndAllowForTheQueue(int streams, int segments, long delayMillis) {
        busy(streams);

        assertThat(window.segments()).isEqualTo(segments);
        assertThat(window.queueingDelayMicros()).isEqualTo(delayMillis * MILLISECOND);
    }

    @Test
    void aStreamCountsOnceHoweverOftenItReports() {
        busy(10).forEach(stream -> window.setBusy(stream, true));

        assertThat(window.segments()).isEqualTo(16);
    }

    @Test
    void aStreamThatFallsIdleOrClosesGivesItsShareBack() {
        List<SendStream> streams = busy(10);

        streams.subList(0, 2).forEach(stream -> window.setBusy(stream, false));
        assertThat(window.segments()).isEqualTo(20);

        streams.subList(0, 5).forEach(SendStream::close);
        assertThat(window.segments()).isEqualTo(SharedWindow.MAX_SEGMENTS);
        assertThat(window.queueingDelayMicros()).isZero();
    }

    private List<SendStream> busy(int count) {
        List<SendStream> streams = IntStream.range(0, count)
                .mapToObj(id -> new SendStream(context, null, window, null, id, null))
                .toList();
        streams.forEach(stream -> window.setBusy(stream, true));
        return streams;
    }
}

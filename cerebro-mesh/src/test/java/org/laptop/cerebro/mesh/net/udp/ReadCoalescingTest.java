package org.laptop.cerebro.mesh.net.udp;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReadCoalescingTest {
    private final ReadCoalescing coalescing = new ReadCoalescing(0);
    private long nowMicros;

    @ParameterizedTest
    @CsvSource({"10, 0", "250, 4000", "1000, 16000", "4000, 16000", "4100, 0", "10000, 0"})
    void aFileIsReadInBatchesUnlessItsFramesAreVeryCloseOrFarApart(long gapMicros, long pauseMicros) {
        assertThat(readFile(gapMicros)).isEqualTo(pauseMicros);
    }

    @Test
    void aSeriesOfTrainsIsReadFrameByFrame() {
        for (int frame = 0; frame < 120; frame++) {
            assertThat(read(600, frame % 10 % 4 == 1 || frame % 10 % 4 == 2)).isZero();
        }
    }

    @Test
    void aSenderThatHearsItsOwnBroadcastsNeverPauses() {
        readFile(1000);
        for (int frame = 0; frame < 100; frame++) {
            if (frame % 16 == 0) {
                coalescing.onBulkSent();
            }
            assertThat(read(1000, true)).isZero();
        }
    }

    @Test
    void nothingIsDelayedOnceTheFileHasEnded() {
        assertThat(readFile(1000)).isPositive();

        assertThat(read(16_000, false)).as("a beacon").isZero();
        assertThat(read(1_000_000, true)).as("a large message").isZero();
    }

    private long readFile(long gapMicros) {
        for (int frame = 1; frame < 70; frame++) {
            read(gapMicros, true);
        }
        return read(gapMicros, true);
    }

    /** A round that reads one datagram. Returns the pause after it, in microseconds. */
    private long read(long gapMicros, boolean isBulkBroadcast) {
        nowMicros += gapMicros;
        coalescing.onRead(isBulkBroadcast);
        return TimeUnit.NANOSECONDS.toMicros(coalescing.pauseNanos(TimeUnit.MICROSECONDS.toNanos(nowMicros)));
    }
}

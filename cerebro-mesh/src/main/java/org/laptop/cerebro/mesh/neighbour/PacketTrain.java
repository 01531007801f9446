package org.laptop.cerebro.mesh.neighbour;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.laptop.cerebro.mesh.link.AirTime;

/**
 * The arrival times of a packet train: nine frames sent back to back, a small one and then twice two full and two small.
 *
 * <p>The gap before a frame is its air time plus whatever else delayed it, such as other stations' frames or a busy
 * receiver. Those delay both sizes alike, so the <em>difference</em> between the gaps before full and small frames is the
 * air time of the extra bytes alone. Each size follows each size equally often, so what a frame does to the next one
 * cancels too.
 */
final class PacketTrain {
    static final int FRAMES = 9;

    /** A gap next to a frame that was lost. */
    static final long UNKNOWN = -1;

    /** What a full frame has beyond a small one. */
    static final int PADDING_BYTES = 1140;

    private static final int SMALL_FRAME_BYTES = 40;
    private static final int GROUP_FRAMES = 4;
    private static final int FULL_FRAMES = 4;
    private static final long NOT_ARRIVED = Long.MIN_VALUE;

    final int token;
    private final long[] arrivedAtMicros = new long[FRAMES];

    PacketTrain(int token) {
        this.token = token;
        Arrays.fill(arrivedAtMicros, NOT_ARRIVED);
    }

    static boolean isFull(int index) {
        return index % GROUP_FRAMES == 1 || index % GROUP_FRAMES == 2;
    }

    /** Of a whole train. */
    static long airMicros(AirTime airTime) {
        return FULL_FRAMES * airTime.of(SMALL_FRAME_BYTES + PADDING_BYTES)
                + (FRAMES - FULL_FRAMES) * airTime.of(SMALL_FRAME_BYTES);
    }

    /** A duplicate changes nothing. */
    void arrived(int index, long now) {
        if (arrivedAtMicros[index] == NOT_ARRIVED) {
            arrivedAtMicros[index] = now;
        }
    }

    /** The gap before each frame but the first. There are none if frames overtook each other. */
    List<Long> gaps() {
        List<Long> gaps = new ArrayList<>();
        for (int i = 1; i < FRAMES; i++) {
            boolean known = arrivedAtMicros[i - 1] != NOT_ARRIVED && arrivedAtMicros[i] != NOT_ARRIVED;
            if (known && arrivedAtMicros[i] < arrivedAtMicros[i - 1]) {
                return List.of();
            }
            gaps.add(known ? arrivedAtMicros[i] - arrivedAtMicros[i - 1] : UNKNOWN);
        }
        return gaps;
    }

    /** In microseconds for each byte: one for each group of four frames in which both sizes have a gap. */
    static List<Double> samples(List<Long> gaps) {
        List<Double> samples = new ArrayList<>();
        for (int first = 0; first + GROUP_FRAMES <= gaps.size(); first += GROUP_FRAMES) {
            OptionalDouble full = meanOfTwo(gaps, first);
            OptionalDouble small = meanOfTwo(gaps, first + 2);
            if (full.isPresent() && small.isPresent()) {
                samples.add((full.getAsDouble() - small.getAsDouble()) / PADDING_BYTES);
            }
        }
        return samples;
    }

    /** Whether the receiver read a full frame together with the one before. */
    static boolean wasBatched(List<Long> gaps) {
        return IntStream.range(0, gaps.size()).anyMatch(i -> isFull(i + 1) && gaps.get(i) == 0);
    }

    private static OptionalDouble meanOfTwo(List<Long> gaps, int first) {
        return gaps.subList(first, first + 2).stream()
                .mapToLong(gap -> gap)
                .filter(gap -> gap != UNKNOWN)
                .average();
    }
}

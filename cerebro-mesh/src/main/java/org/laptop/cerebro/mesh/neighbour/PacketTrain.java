package org.laptop.cerebro.mesh.neighbour;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.CapacityEstimator.Sample;

/**
 * The arrival times of a packet train: ten frames sent back to back, in the order sFFssFFssF, where F is full and s small.
 *
 * <p>The gap before a frame is its air time, plus any wait for other stations' frames. Those delay both sizes alike, so
 * the <em>difference</em> between the gaps before full and small frames is the air time of the extra bytes alone. Each size
 * follows each size equally often, so what a frame does to the next one cancels too.
 *
 * <p>The times are those at which the daemon read the frames, and a busy one reads several at once. A group FFss counts
 * only if its full frames, a small one and the next full one were each read anew: then the receiver kept up with the link.
 */
final class PacketTrain {
    static final int FRAMES = 10;

    /** A gap next to a frame that was lost. */
    static final long UNKNOWN = -1;

    /** What a full frame has beyond a small one. */
    static final int PADDING_BYTES = 1140;

    private static final int SMALL_FRAME_BYTES = 40;
    private static final int GROUP_FRAMES = 4;
    private static final int FULL_FRAMES = 5;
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

    /** One for each group that counts, and in which both sizes have a gap. */
    static List<Sample> samples(List<Long> gaps) {
        List<Sample> samples = new ArrayList<>();
        for (int first = 0; first + GROUP_FRAMES < gaps.size(); first += GROUP_FRAMES) {
            OptionalDouble full = meanOfTwo(gaps, first);
            OptionalDouble small = meanOfTwo(gaps, first + 2);
            boolean keptUp = gaps.get(first) != 0 && gaps.get(first + 1) != 0 && gaps.get(first + GROUP_FRAMES) != 0;
            if (keptUp && full.isPresent() && small.orElse(0) > 0) {
                double background = small.getAsDouble() / PADDING_BYTES;
                samples.add(new Sample(full.getAsDouble() / PADDING_BYTES - background, background));
            }
        }
        return samples;
    }

    /** The most that a full frame can have taken, if a whole train and its report took this long. */
    static double fullFrameBoundMicros(long rttMicros, AirTime airTime) {
        return (double) (rttMicros - (FRAMES - FULL_FRAMES + 1L) * airTime.overheadMicros()) / FULL_FRAMES;
    }

    private static OptionalDouble meanOfTwo(List<Long> gaps, int first) {
        return gaps.subList(first, first + 2).stream()
                .mapToLong(gap -> gap)
                .filter(gap -> gap != UNKNOWN)
                .average();
    }
}

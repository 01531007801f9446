package org.laptop.cerebro.mesh.neighbour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.CapacityEstimator;

/** Series of trains through the distortions of a real channel and host, and what the estimator makes of them. */
class PacketTrainTest {
    private static final AirTime FAST = AirTime.FAST_UNICAST;
    private static final AirTime SLOW = FAST.at(8.0 / 6);
    private static final int SERIES = 300;

    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void aSlowLinkIsMeasuredThroughContentionAndACoarseClock() {
        AirTime estimate = measure(FAST, SLOW, contention(400), at -> (at / 450 + 1) * 450);

        assertThat(estimate.ofFullFrame()).isCloseTo(SLOW.ofFullFrame(), withinPercentage(20));
    }

    @Test
    void aBusyChannelDoesNotMakeAFastLinkSlow() {
        for (long othersFrameMicros : new long[] {400, 2000}) {
            assertThat(IntStream.range(0, SERIES)
                            .mapToObj(i -> measure(FAST, FAST, contention(othersFrameMicros), at -> at))
                            .filter(estimate -> LinkSpeed.levelsOf(estimate) > 0))
                    .isEmpty();
        }
    }

    @Test
    void aReceiverThatReadsLateDoesNotMakeAFastLinkSlow() {
        for (long roundMicros : new long[] {300, 700, 3000, 20_000}) {
            assertThat(IntStream.range(0, SERIES)
                            .mapToObj(
                                    i -> measure(FAST, FAST, contention(random.nextInt(400)), busyReader(roundMicros)))
                            .filter(estimate -> LinkSpeed.levelsOf(estimate) > 0))
                    .isEmpty();
        }
    }

    @Test
    void aReceiverThatReadsLateDoesNotMakeASlowLinkFast() {
        assertThat(IntStream.range(0, SERIES)
                        .mapToObj(i -> measure(SLOW, SLOW, () -> 0, busyReader(2000)))
                        .filter(estimate -> LinkSpeed.levelsOf(estimate) == 0))
                .isEmpty();
    }

    @Test
    void framesThatWereReadTogetherGiveNoSample() {
        assertThat(PacketTrain.samples(List.of(9000L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L)))
                .isEmpty();
        assertThat(PacketTrain.samples(List.of(300L, 9000L, 0L, 0L, 0L, 0L, 0L, 0L, 0L)))
                .isEmpty();
    }

    @Test
    void aLostFrameCostsOnlyItsOwnGaps() {
        PacketTrain train = new PacketTrain(0);
        long at = 0;
        for (int index = 0; index < PacketTrain.FRAMES; index++) {
            at += PacketTrain.isFull(index) ? 200 + PacketTrain.PADDING_BYTES : 200;
            if (index != 2) {
                train.arrived(index, at);
            }
        }

        assertThat(PacketTrain.samples(train.gaps()))
                .hasSize(2)
                .allSatisfy(sample -> assertThat(sample.microsPerByte()).isCloseTo(1, withinPercentage(0.1)));
    }

    @Test
    void deliveriesCanOnlyShowThatALinkIsFaster() {
        CapacityEstimator estimator = CapacityEstimator.ofLink(SLOW);

        estimator.onDelivery(50_000);
        assertThat(estimator.airTime()).isEqualTo(SLOW);
        estimator.onDelivery(500);
        assertThat(estimator.airTime().ofFullFrame()).isBetween(499L, 500L);
    }

    /** Others' frames take the channel for that long before each of ours, on average. */
    private LongSupplier contention(long meanMicros) {
        return () -> (long) (meanMicros * random.nextExponential());
    }

    /** Reads what has arrived, and is then busy for a random time of that mean. */
    private LongUnaryOperator busyReader(long meanRoundMicros) {
        long[] readAt = {0};
        long[] freeAt = {0};
        return arrival -> {
            if (arrival > readAt[0]) {
                readAt[0] = Math.max(arrival, freeAt[0]);
                freeAt[0] = readAt[0] + (long) (meanRoundMicros * random.nextExponential());
            }
            return readAt[0];
        };
    }

    private static AirTime measure(AirTime assumed, AirTime link, LongSupplier waitMicros, LongUnaryOperator readAt) {
        CapacityEstimator estimator = CapacityEstimator.ofLink(assumed);
        long at = 0;
        for (int trains = 0; trains < 24; trains++) {
            PacketTrain train = new PacketTrain(0);
            at += 100_000;
            for (int index = 0; index < PacketTrain.FRAMES; index++) {
                at += waitMicros.getAsLong() + link.of(PacketTrain.isFull(index) ? 40 + PacketTrain.PADDING_BYTES : 40);
                train.arrived(index, readAt.applyAsLong(at));
            }
            List<CapacityEstimator.Sample> samples = PacketTrain.samples(train.gaps());
            if (!samples.isEmpty() && estimator.add(samples)) {
                break;
            }
        }
        return estimator.airTime();
    }
}

package org.laptop.cerebro.daemon.lab;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

/** Counts what goes on the air of a {@link Wifi} from now on, and whether the model keeps up with real time. */
public final class WifiMeter {
    private static final double MAX_LATE_SHARE = 0.05;

    /**
     * @param airSeconds how long frames were on the air, with retries and ACKs but without the gaps between them
     * @param groupBytes from the IP header on, as are the unicast bytes
     * @param groupFramesHeard summed over the hearers
     */
    public record Reading(
            double seconds,
            double airSeconds,
            long groupBytes,
            long unicastBytes,
            long groupFrames,
            long groupFramesHeard) {}

    /** The model fell behind, so frames were late for a reason that no radio has. */
    public static final class Starved extends AssertionError {
        private Starved(double lateShare, long stalls) {
            super("the Wi-Fi model was starved: over 20 ms late for %.0f%% of the time, and %d times by over 250 ms"
                    .formatted(100 * lateShare, stalls));
        }
    }

    private final Supplier<Map<String, Long>> counts;
    private final Map<String, Long> first;

    WifiMeter(Supplier<Map<String, Long>> counts) {
        this.counts = counts;
        this.first = counts.get();
    }

    /** Throws {@link Starved} unless the model kept up, so that no figure can come from such a run. */
    public Reading read() {
        Map<String, Long> used = used();
        double lateShare = (double) used.getOrDefault("late_us", 0L) / Math.max(1, used.get("us"));
        long stalls = used.getOrDefault("stalls", 0L);
        if (lateShare > MAX_LATE_SHARE || stalls > 0) {
            throw new Starved(lateShare, stalls);
        }
        return readingOf(used);
    }

    /** For deciding when to end a run, and never for a figure. */
    public Reading soFar() {
        return readingOf(used());
    }

    private Map<String, Long> used() {
        Map<String, Long> used = new HashMap<>(counts.get());
        used.replaceAll((name, count) -> count - first.getOrDefault(name, 0L));
        return used;
    }

    private static Reading readingOf(Map<String, Long> used) {
        return new Reading(
                used.get("us") / 1e6,
                (used.getOrDefault("group_us", 0L) + used.getOrDefault("unicast_us", 0L)) / 1e6,
                used.getOrDefault("group_bytes", 0L),
                used.getOrDefault("unicast_bytes", 0L),
                used.getOrDefault("group_frames", 0L),
                used.getOrDefault("group_heard", 0L));
    }
}

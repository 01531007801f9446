package org.laptop.cerebro.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.api.dbus.BusLimits;
import org.laptop.cerebro.mesh.base.Limits;

/** Adds up the limits of all modules, as docs/limits.md does, so that raising one cannot outgrow the heap unnoticed. */
class HeapBudgetTest {
    private static final long MIB = 1 << 20;
    private static final long GENERATION_BYTES = 72 << 10;

    private static final long PRIVATE_ACTIVITY_BYTES = 256;

    /** The largest header, as encoded and as decoded, and the largest body. */
    private static final long HANDOUT_BYTES = 19 << 10;

    private static final long RECEIPT_BYTES = 256;
    private static final long RESULT_BYTES = 64;
    /** What an idle daemon holds, and the young generation. */
    private static final long BASE_BYTES = 16 * MIB;

    /** What the JVM takes outside its heap. */
    private static final long NATIVE_BYTES = 128 * MIB;

    @Test
    void everyTableAndQueueCanBeFullAtOnce() throws IOException {
        long protocol = 3L * Limits.ALL_RECORDS_BYTES
                + Limits.ALL_PROFILES_BYTES
                + 2L * Limits.ALL_STREAMS_BYTES
                + Limits.SMALL_MESSAGES_BYTES
                + (long) Limits.INCOMPLETE_PARTS * Limits.PART_BYTES
                + GENERATION_BYTES * (Limits.ALL_PARTIAL_GENERATIONS + Limits.CACHED_GENERATIONS);
        long handouts = 2L * Limits.HANDOUTS * HANDOUT_BYTES
                + RECEIPT_BYTES * Limits.ALL_HANDOUT_RECEIPTS
                + RESULT_BYTES * Limits.ALL_HANDOUT_RESULTS;
        long tunnels = (long) (Limits.GATEWAY_CIRCUITS + Limits.CLIENT_CIRCUITS)
                        * (Limits.CIRCUIT_WINDOW_BYTES + Limits.CIRCUIT_QUEUE_BYTES)
                + Limits.ALL_CIRCUIT_GROWTH_BYTES
                + (long) Limits.TUNNELS * Limits.TUNNEL_BYTES;
        long connection = 2L * BusLimits.UNSOLICITED_BODY_BYTES + BusLimits.HELD_BYTES + BusLimits.OUTGOING_BYTES;
        long queues = 2 * limit("bus.ServiceLimits", "WAITING_BYTES")
                + limit("bus.ServiceLimits", "PROFILE_QUEUE_BYTES")
                + limit("bus.ServiceLimits", "EVENT_BYTES")
                + limit("bus.ServiceLimits", "PRIVATE_ACTIVITIES") * PRIVATE_ACTIVITY_BYTES
                + limit("storage.StorageLimits", "QUEUED_CACHE_BYTES");
        // The own one as text and as stored, a changed copy being encoded, and another node's being read.
        long profiles = 7L * Limits.PROFILE_BYTES;

        assertThat((BASE_BYTES + protocol + handouts + tunnels + connection + queues + profiles) / MIB)
                .isLessThanOrEqualTo(heapCap() / MIB);
    }

    @Test
    void theServiceMayUseAllOfThatHeap() throws IOException {
        assertThat(mebibytesIn("../systemd/cerebro.service", "MemoryMax=(\\d+)M"))
                .isGreaterThanOrEqualTo(heapCap() + NATIVE_BYTES);
    }

    private static long heapCap() throws IOException {
        return mebibytesIn("src/dist/bin/cerebrod", "-Xmx(\\d+)m");
    }

    private static long mebibytesIn(String file, String pattern) throws IOException {
        Matcher setting = Pattern.compile(pattern).matcher(Files.readString(Path.of(file)));
        assertThat(setting.find()).as("%s in %s", pattern, file).isTrue();
        return Long.parseLong(setting.group(1)) * MIB;
    }

    private static long limit(String type, String name) {
        try {
            Field field = Class.forName("org.laptop.cerebro.daemon." + type).getDeclaredField(name);
            field.setAccessible(true);
            return field.getLong(null);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }
}

package org.laptop.cerebro.daemon.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Octets;

/**
 * Which ranges of an incoming file have been written, each with its CRC-32C. Neither the log nor the file is synced as
 * it grows, so after a power cut only the checksum shows whether a range reached the disk.
 */
final class RangeLog implements AutoCloseable {
    private static final int ENTRY_BYTES = Long.BYTES + 2 * Integer.BYTES;

    private record Range(int length, int checksum) {}

    final Path path;

    /** By offset: what earlier transfers wrote. */
    private final Map<Long, Range> earlier = new HashMap<>();

    private final long earlierBytes;
    private long entries;

    /** Open from the first {@link #add} until {@link #close}. */
    private @Nullable FileChannel channel;

    /** Reads the log, if there is one. An entry that a crash cut short is overwritten. */
    RangeLog(Path path) throws IOException {
        this.path = path;
        if (Files.exists(path) && Files.size(path) <= StorageLimits.FILE_BYTES) {
            ByteBuffer in = ByteBuffer.wrap(Files.readAllBytes(path));
            for (; in.remaining() >= ENTRY_BYTES; entries++) {
                earlier.put(in.getLong(), new Range(in.getInt(), in.getInt()));
            }
        }
        this.earlierBytes = earlier.values().stream()
                .mapToLong(range -> Math.max(0, range.length))
                .sum();
    }

    long earlierBytes() {
        return earlierBytes;
    }

    boolean isEmpty() {
        return entries == 0;
    }

    /** Whether an earlier transfer wrote exactly this range. */
    boolean lists(long offset, int length) {
        Range range = earlier.get(offset);
        return range != null && range.length == length;
    }

    boolean matches(long offset, Octets data) {
        return new Range(data.size(), checksum(data)).equals(earlier.get(offset));
    }

    void add(long offset, Octets data) throws IOException {
        ByteBuffer entry = ByteBuffer.allocate(ENTRY_BYTES)
                .putLong(offset)
                .putInt(data.size())
                .putInt(checksum(data))
                .flip();
        if (channel == null) {
            channel = FileChannel.open(
                    path, Set.of(StandardOpenOption.CREATE, StandardOpenOption.WRITE), DurableFiles.PRIVATE_FILE);
        }
        while (entry.hasRemaining()) {
            channel.write(entry, entries * ENTRY_BYTES + entry.position());
        }
        entries++;
    }

    @Override
    public void close() throws IOException {
        if (channel != null) {
            channel.close();
        }
    }

    private static int checksum(Octets data) {
        CRC32C crc = new CRC32C();
        crc.update(data.array());
        return (int) crc.getValue();
    }
}

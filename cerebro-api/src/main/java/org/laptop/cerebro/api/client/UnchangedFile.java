package org.laptop.cerebro.api.client;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.zip.CRC32;
import java.util.zip.Checksum;
import org.jspecify.annotations.Nullable;

/** Reads a file, and throws at its end if it was modified meanwhile, as the data may then mix two versions. */
final class UnchangedFile extends InputStream {
    /**
     * A write may leave the timestamps unchanged: within their resolution, late in one long system call, or through a
     * memory map. So a file that was modified this recently is read twice, and the checksums are compared.
     */
    private static final Duration RECENT_WRITE_AGE = Duration.ofMinutes(5);

    private final Path path;
    private final SeekableByteChannel channel;
    private final Version opened;
    private final Instant openedAt = Instant.now();

    /** Unlike CRC32C, it is fast without the optimising compiler. */
    private final Checksum read = new CRC32();

    /** {@code changed} is the ctime, which shows a write even if the writer restores the mtime. */
    private record Version(@Nullable Object inode, FileTime modified, FileTime changed) {
        static Version of(Path path) throws IOException {
            BasicFileAttributes stat = Files.readAttributes(path, BasicFileAttributes.class);
            return new Version(
                    stat.fileKey(), stat.lastModifiedTime(), (FileTime) Files.getAttribute(path, "unix:ctime"));
        }
    }

    UnchangedFile(Path path) throws IOException {
        this.path = path;
        this.opened = Version.of(path);
        this.channel = Files.newByteChannel(path);
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return readNBytes(one, 0, 1) == 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        int count = channel.read(ByteBuffer.wrap(into, offset, length));
        if (count >= 0) {
            read.update(into, offset, count);
        } else if (hasChanged()) {
            throw new FileSystemException(path.toString(), null, "It changed while it was read, so nothing was sent");
        }
        return count;
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    /** Removing or replacing the file is no change: our descriptor still reads the original. */
    private boolean hasChanged() throws IOException {
        Version now;
        try {
            now = Version.of(path);
        } catch (FileSystemException moved) {
            return rereadDiffers();
        }
        if (now.equals(opened)) {
            return opened.changed().toInstant().isAfter(openedAt.minus(RECENT_WRITE_AGE)) && rereadDiffers();
        }
        boolean written =
                Objects.equals(now.inode(), opened.inode()) && !now.modified().equals(opened.modified());
        return written || rereadDiffers();
    }

    private boolean rereadDiffers() throws IOException {
        Checksum again = new CRC32();
        ByteBuffer chunk = ByteBuffer.allocate(Transfer.CHUNK_BYTES);
        channel.position(0);
        while (channel.read(chunk.clear()) >= 0) {
            again.update(chunk.flip());
        }
        return again.getValue() != read.getValue();
    }
}

package org.laptop.cerebro.tools.desktop.user;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** A small file of lines that several of the user's processes change. A reader sees each change whole. */
public final class LineFile {
    private static final int MAX_BYTES = 1 << 20;

    /** A file lock excludes only other processes. */
    private static final Object THREAD_LOCK = new Object();

    private final Path path;

    public LineFile(Path path) {
        this.path = path;
    }

    /** A missing file has no lines. */
    public List<String> read() throws IOException {
        try (InputStream in = Files.newInputStream(path)) {
            return new String(in.readNBytes(MAX_BYTES), UTF_8).lines().toList();
        } catch (NoSuchFileException none) {
            return List.of();
        }
    }

    /** {@code edit} changes the list, and returns whether it did. So does this. */
    public boolean update(Predicate<List<String>> edit) throws IOException {
        Files.createDirectories(path.resolveSibling(""));
        synchronized (THREAD_LOCK) {
            try (FileChannel lock = FileChannel.open(hiddenSibling(".lock"), CREATE, WRITE)) {
                lock.lock();
                List<String> lines = new ArrayList<>(read());
                if (!edit.test(lines)) {
                    return false;
                }
                Path next = Files.write(hiddenSibling(".new"), lines, CREATE, TRUNCATE_EXISTING, WRITE, SYNC);
                Files.move(next, path, StandardCopyOption.ATOMIC_MOVE);
                return true;
            }
        }
    }

    private Path hiddenSibling(String suffix) {
        return path.resolveSibling("." + path.getFileName() + suffix);
    }
}

package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URLDecoder;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;

/**
 * A folder from the browser, copied into a new private folder, because its archive is made by reading each file twice.
 * The body is a series of "folder PATH\n", and of "file PATH BYTES MILLISECONDS\n" followed by the content. Each PATH
 * is relative and percent-encoded.
 */
final class UploadedFolder implements AutoCloseable {
    private final Path root;

    UploadedFolder(Path parent) throws IOException {
        root = Files.createTempDirectory(Files.createDirectories(parent), "folder-");
    }

    static void deleteTree(Path top) throws IOException {
        if (Files.isDirectory(top, LinkOption.NOFOLLOW_LINKS)) {
            try (DirectoryStream<Path> children = Files.newDirectoryStream(top)) {
                for (Path child : children) {
                    deleteTree(child);
                }
            }
        }
        Files.deleteIfExists(top);
    }

    Path root() {
        return root;
    }

    /** Takes at most half of the free space, which leaves room for the daemon's copy. */
    void read(InputStream body, long bodyBytes) throws IOException {
        if (bodyBytes > Files.getFileStore(root).getUsableSpace() / 2) {
            throw new ActionFailure("page.error.disk-full");
        }
        int entries = 0;
        for (String line = readLine(body); !line.isEmpty(); line = readLine(body)) {
            if (++entries > WebLimits.FOLDER_ENTRIES) {
                throw new ActionFailure("page.error.folder-too-large");
            }
            String[] words = line.split(" ", -1);
            if (words[0].equals("folder") && words.length == 2) {
                Files.createDirectories(resolve(words[1]));
            } else if (words[0].equals("file") && words.length == 4) {
                Path file = resolve(words[1]);
                Files.createDirectories(file.resolveSibling(""));
                copy(body, Long.parseUnsignedLong(words[2]), file);
                Files.setLastModifiedTime(file, FileTime.fromMillis(Long.parseLong(words[3])));
            } else {
                throw new IllegalArgumentException("an entry is neither a file nor a folder");
            }
        }
    }

    @Override
    public void close() throws IOException {
        deleteTree(root);
    }

    /** The root holds no link, so a path without ".." stays inside it. */
    private Path resolve(String encoded) {
        Path path = root;
        for (String name : URLDecoder.decode(encoded, UTF_8).split("/", -1)) {
            if (name.isEmpty() || name.equals(".") || name.equals("..")) {
                throw new IllegalArgumentException("a path must stay inside its folder");
            }
            path = path.resolve(name);
        }
        return path;
    }

    private static void copy(InputStream body, long size, Path file) throws IOException {
        byte[] buffer = new byte[64 << 10];
        try (OutputStream out = Files.newOutputStream(file, StandardOpenOption.CREATE_NEW)) {
            for (long left = size; left > 0; ) {
                int count = body.read(buffer, 0, (int) Math.min(left, buffer.length));
                if (count < 0) {
                    throw new EOFException("a file is shorter than its stated size");
                }
                out.write(buffer, 0, count);
                left -= count;
            }
        }
    }

    /** Returns "" at the end. */
    private static String readLine(InputStream body) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = body.read(); next >= 0 && next != '\n'; next = body.read()) {
            if (line.length() == WebLimits.FOLDER_LINE_BYTES) {
                throw new ActionFailure("page.error.folder-too-large");
            }
            line.append((char) next);
        }
        return line.toString();
    }
}

package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import org.laptop.cerebro.tools.desktop.http.Tokens;

/**
 * Files that lead a browser to the page. Any user can read a browser's arguments, so it is given such a file, which
 * only its user can read, and never the address.
 *
 * @param folders tried in order. A sandboxed browser reads the download folder, but no hidden or runtime one
 */
record RedirectFiles(List<Path> folders) {
    private static final Set<PosixFilePermission> PRIVATE = PosixFilePermissions.fromString("rw-------");
    private static final String TEMPLATE = """
            <!doctype html>
            <meta charset="utf-8">
            <meta http-equiv="refresh" content="0; url=ADDRESS">
            <title>Cerebro</title>
            <a href="ADDRESS">Cerebro</a>
            """;

    Path write(String address) throws IOException {
        byte[] content =
                TEMPLATE.replace("ADDRESS", address.replace("&", "&amp;")).getBytes(UTF_8);
        IOException failure = new IOException("no folder can keep a file private");
        for (Path folder : folders) {
            Path file = folder.resolve("cerebro-" + Tokens.next().substring(0, 8) + ".html");
            try (SeekableByteChannel out = Files.newByteChannel(
                    file,
                    Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
                    PosixFilePermissions.asFileAttribute(PRIVATE))) {
                // FAT takes any mode, and ignores it.
                if (Files.getPosixFilePermissions(file).equals(PRIVATE)) {
                    Channels.newOutputStream(out).write(content);
                    return file;
                }
            } catch (IOException unusable) {
                failure = unusable;
            }
            delete(file);
        }
        throw failure;
    }

    static void delete(Path file) {
        try {
            Files.deleteIfExists(file);
        } catch (IOException stuck) {
            // It is private, and its secret ends with this process.
        }
    }
}

package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.io.OutputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.laptop.cerebro.tools.view.RawText;

/**
 * How a later {@code cerebroctl web} finds the server that is running for the same user and bus. Whoever holds the lock
 * is the server, and listens on a Unix socket in a private folder. A request and its reply are words that end in NUL.
 */
final class ControlSocket implements AutoCloseable {
    /** Returns no words if the server is ending. */
    interface Handler {
        List<String> answer(List<String> request) throws IOException;
    }

    private final Path socket;
    private final FileChannel lockFile;

    ControlSocket(Path privateFolder, String name) throws IOException {
        socket = privateFolder.resolve(name + ".socket");
        lockFile = FileChannel.open(
                privateFolder.resolve(name + ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    }

    /** Whether this process is now the server, until it closes this. */
    boolean tryLock() throws IOException {
        return lockFile.tryLock() != null;
    }

    void listen(Handler handler) throws IOException {
        Files.deleteIfExists(socket);
        ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        server.bind(UnixDomainSocketAddress.of(socket));
        Thread thread = new Thread(() -> serve(server, handler), "control");
        thread.setDaemon(true);
        thread.start();
    }

    /** Returns no words if the server is not yet listening, or is ending. */
    List<String> ask(List<String> request) {
        try (SocketChannel server = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            write(server, request);
            return read(server);
        } catch (IOException notThere) {
            return List.of();
        }
    }

    @Override
    public void close() throws IOException {
        lockFile.close();
    }

    private static void serve(ServerSocketChannel server, Handler handler) {
        while (server.isOpen()) {
            try (SocketChannel client = server.accept()) {
                write(client, handler.answer(read(client)));
            } catch (IOException failure) {
                // The client gets no reply, and tries again or gives up.
            }
        }
    }

    private static void write(SocketChannel peer, List<String> words) throws IOException {
        OutputStream out = Channels.newOutputStream(peer);
        for (String word : words) {
            out.write(RawText.bytes(word + "\0"));
        }
        peer.shutdownOutput();
    }

    private static List<String> read(SocketChannel peer) throws IOException {
        List<String> words = List.of(RawText.of(Channels.newInputStream(peer).readNBytes(WebLimits.CONTROL_BYTES))
                .split("\0", -1));
        return words.subList(0, words.size() - 1);
    }
}

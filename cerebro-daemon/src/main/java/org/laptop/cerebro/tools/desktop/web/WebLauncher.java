package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.laptop.cerebro.tools.desktop.http.LoopbackServer;
import org.laptop.cerebro.tools.desktop.user.UserSession;
import org.laptop.cerebro.tools.view.RawText;

/** Opens the page: through the server that is already running, or else by becoming that server. */
public final class WebLauncher {
    /** The other server may be starting or ending, on a slow machine. */
    private static final Duration HANDOVER_TIMEOUT = Duration.ofSeconds(60);

    private static final Duration RETRY_INTERVAL = Duration.ofMillis(100);

    private final WebHost host;
    private final UserSession session = UserSession.current();

    /** The same for each command that uses the same bus. */
    private final String name;

    public WebLauncher(WebHost host, String busIdentity) {
        this.host = host;
        this.name =
                UUID.nameUUIDFromBytes(busIdentity.getBytes(UTF_8)).toString().substring(0, 13);
    }

    /** If this process is the server, returns once it has had no tab for {@code linger}. */
    public void open(OpenRequest request, Duration linger) throws IOException, InterruptedException {
        try (ControlSocket control = new ControlSocket(runtimeFolder(), name)) {
            long deadlineNanos = System.nanoTime() + HANDOVER_TIMEOUT.toNanos();
            while (!control.tryLock()) {
                List<String> reply = control.ask(request.encode());
                if (!reply.isEmpty()) {
                    show(reply);
                    return;
                }
                if (System.nanoTime() - deadlineNanos > 0) {
                    throw new IOException("another cerebroctl web is running, but does not answer");
                }
                Thread.sleep(RETRY_INTERVAL.toMillis());
            }
            serve(control, request, linger);
        }
    }

    private void serve(ControlSocket control, OpenRequest request, Duration linger)
            throws IOException, InterruptedException {
        Path uploads = privateFolder(session.folders().state().resolve("web")).resolve(name + ".uploads");
        // A server that was killed may have left some.
        UploadedFolder.deleteTree(uploads);
        Path home = Path.of(session.environment().getOrDefault("HOME", System.getProperty("user.home")));
        RedirectFiles redirects = new RedirectFiles(List.of(session.folders().downloads(), home, runtimeFolder()));
        Openings openings = new Openings(redirects, host::decode);
        Runtime.getRuntime().addShutdownHook(new Thread(openings::clear));
        Lifetime lifetime = new Lifetime(linger, host::end);
        LoopbackServer server = LoopbackServer.start(new PageSite(host, session, lifetime, openings, uploads));
        ControlSocket.Handler handler =
                words -> lifetime.expectTab() ? openings.add(server, OpenRequest.decode(words)) : List.of();
        control.listen(handler);
        show(handler.answer(request.encode()));
        host.awaitEnd();
    }

    /** The reply is an address, and perhaps a redirect file. */
    private void show(List<String> reply) throws IOException, InterruptedException {
        boolean forBrowser = reply.size() > 1;
        if (!forBrowser || !session.open(RawText.path(reply.get(1)))) {
            host.printAddress(reply.get(0), forBrowser);
        }
    }

    private Path runtimeFolder() throws IOException {
        Path runtime = Path.of(session.environment().getOrDefault("XDG_RUNTIME_DIR", ""));
        // After su, the variable may still name another user's folder.
        boolean isUsable = runtime.isAbsolute()
                && Files.isWritable(runtime)
                && Files.getOwner(runtime).equals(Files.getOwner(Path.of("/proc/self")));
        return privateFolder(
                isUsable
                        ? runtime.resolve("cerebro-web")
                        : session.folders().state().resolve("web"));
    }

    private static Path privateFolder(Path folder) throws IOException {
        Set<PosixFilePermission> mode = PosixFilePermissions.fromString("rwx------");
        return Files.setPosixFilePermissions(
                Files.createDirectories(folder, PosixFilePermissions.asFileAttribute(mode)), mode);
    }
}

package org.laptop.cerebro.tools.ctl.desktop;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.Subcommand;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import org.laptop.cerebro.tools.desktop.web.OpenRequest;
import org.laptop.cerebro.tools.view.RawText;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "web", description = "Open Cerebro's page in your browser, and serve it until its last tab has closed.")
public final class WebCommand implements Subcommand {
    enum View {
        PEOPLE,
        SENT,
        RECEIVED,
        MAP,
        LAPTOP
    }

    @Parameters(paramLabel = "FILE", description = "A file or a folder that the page has ready to send.")
    List<Path> paths = new ArrayList<>();

    @Option(names = "--no-open", description = "Print the page's address, which is a secret, and start no browser.")
    boolean printsAddress;

    @Option(
            names = "--view",
            paramLabel = "VIEW",
            description = "Start at people (the default), sent, received, map or laptop.")
    View view = View.PEOPLE;

    @Option(
            names = "--linger",
            paramLabel = "SECONDS",
            description = "Serve for this long after the last tab has closed. The default is 60.")
    int lingerSeconds = 60;

    @Override
    public void run(CommandContext context) throws InterruptedException {
        DesktopPackage.require("web");
        if (lingerSeconds < 1) {
            throw Failure.usage("--linger takes 1 second or more");
        }
        if (paths.size() > OpenRequest.MAX_FILES) {
            throw Failure.usage("the page takes " + OpenRequest.MAX_FILES + " files at most: give their folder");
        }
        List<Path> files = paths.stream().map(WebCommand::absolute).toList();
        OpenRequest request = new OpenRequest(view.name().toLowerCase(Locale.ROOT), !printsAddress, files);
        CommandWebHost.open(context, request, Duration.ofSeconds(lingerSeconds));
    }

    /** The server may have another working folder. A link keeps its own name, as it does in send. */
    private static Path absolute(Path path) {
        try {
            if (RawText.of(path).isEmpty()) {
                throw new NoSuchFileException("");
            }
            Path real = path.toRealPath();
            return Files.isSymbolicLink(path)
                    ? path.resolveSibling(".").toRealPath().resolve(path.getFileName())
                    : real;
        } catch (IOException e) {
            throw Failure.of("cannot read \"" + RawText.of(path) + "\"", e);
        }
    }
}

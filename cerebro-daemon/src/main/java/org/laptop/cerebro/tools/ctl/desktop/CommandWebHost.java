package org.laptop.cerebro.tools.ctl.desktop;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.time.Duration;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.DaemonWatch;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import org.laptop.cerebro.tools.ctl.terminal.Line;
import org.laptop.cerebro.tools.desktop.web.OpenRequest;
import org.laptop.cerebro.tools.desktop.web.WebHost;
import org.laptop.cerebro.tools.desktop.web.WebLauncher;
import org.laptop.cerebro.tools.view.Json;

/** Runs the page's server as a command of cerebroctl's. */
record CommandWebHost(CommandContext context) implements WebHost {
    static void open(CommandContext context, OpenRequest request, Duration linger) throws InterruptedException {
        try {
            context.cerebro();
        } catch (CerebroException.NotRunning away) {
            // The page says so, and follows the daemon once it starts.
        }
        try {
            new WebLauncher(new CommandWebHost(context), context.busIdentity()).open(request, linger);
        } catch (IOException e) {
            throw Failure.of(
                    e instanceof FileSystemException named ? "cannot use " + named.getFile() : "cannot serve the page",
                    e);
        }
    }

    @Override
    public Cerebro cerebro() {
        return context.cerebro();
    }

    @Override
    public void watchDaemon(Runnable listener) {
        DaemonWatch watch = new DaemonWatch(context) {
            @Override
            protected void daemonChanged(boolean isRunning) {
                listener.run();
            }
        };
        // A watch starts by assuming that the daemon runs.
        watch.daemonStopped();
        watch.start();
        if (cerebro().isRunning()) {
            watch.daemonStarted();
        }
    }

    @Override
    public String decode(String raw) {
        return context.decode(raw);
    }

    @Override
    public void printAddress(String address, boolean browserFailed) {
        if (browserFailed) {
            context.remark("cerebroctl: xdg-open could not start a browser. Open this address in one:");
        }
        context.printEvent(Json.object().with("address", address), Line.of(address));
    }

    @Override
    public void attempt(Runnable step) {
        context.attempt(step);
    }

    @Override
    public void end() {
        context.result().succeed();
    }

    @Override
    public void awaitEnd() throws InterruptedException {
        context.result().await();
    }
}

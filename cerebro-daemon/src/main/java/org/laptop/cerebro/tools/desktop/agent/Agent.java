package org.laptop.cerebro.tools.desktop.agent;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.laptop.cerebro.api.client.ActivityId;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.MeshListener;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.tools.desktop.user.UserSession;

/**
 * The process that agent.bash starts at an event. It ends when none of its notifications is left. Its arguments are the
 * address of the daemon's bus, and then the cerebroctl command that reaches that daemon.
 */
public final class Agent {
    private static final int FAILURE_STATUS = 1;

    /** EX_TEMPFAIL. An event came as it was ending, so the script must start it again. */
    private static final int RUN_AGAIN_STATUS = 75;

    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);

    private Agent() {}

    public static void main(String[] arguments) throws InterruptedException {
        // An action that failed unforeseen would otherwise stay in progress, and keep this process for ever.
        Thread.setDefaultUncaughtExceptionHandler((thread, bug) -> {
            AgentLog.warn("failed: " + bug + " at " + List.of(bug.getStackTrace()));
            Runtime.getRuntime().halt(FAILURE_STATUS);
        });
        AgentLoop loop = new AgentLoop();
        CountDownLatch stopped = new CountDownLatch(1);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(loop, stopped)));
        int status;
        try {
            status = run(loop, arguments[0], List.of(arguments).subList(1, arguments.length));
        } catch (IOException | CerebroException failure) {
            AgentLog.warn(String.valueOf(failure.getMessage()));
            status = FAILURE_STATUS;
        }
        stopped.countDown();
        System.exit(status);
    }

    private static int run(AgentLoop loop, String address, List<String> cerebroctl)
            throws IOException, InterruptedException {
        UserSession session = UserSession.current();
        WakeUps wakeUps = new WakeUps(loop::requestRefresh, loop::end);
        wakeUps.start();
        try (Cerebro cerebro = Cerebro.connect(address);
                NotificationServer server = new NotificationServer(session.environment())) {
            cerebro.setAutoStart(false);
            cerebro.addListener(new DaemonEvents(loop));
            Notifier notifier = new Notifier(loop, server, new ActionRunner(cerebro, session, cerebroctl));
            server.listen(notifier, loop);
            boolean idle = loop.run(notifier::refresh, notifier::isIdle);
            notifier.stop();
            wakeUps.stop();
            return idle && loop.isRefreshWanted() ? RUN_AGAIN_STATUS : 0;
        }
    }

    private static void stop(AgentLoop loop, CountDownLatch stopped) {
        loop.end();
        try {
            stopped.await(STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** What matters only while something is shown. Arrivals come through {@link WakeUps}. */
    private record DaemonEvents(AgentLoop loop) implements MeshListener {
        @Override
        public void inboxChanged() {
            loop.requestRefresh();
        }

        @Override
        public void activityJoined(ActivityId aid, NodeId node) {
            loop.requestRefresh();
        }

        @Override
        public void activityLeft(ActivityId aid, NodeId node) {
            loop.requestRefresh();
        }

        /** The monitors have a connection of their own, and may hear of a new daemon before this one does. */
        @Override
        public void daemonStarted() {
            loop.requestRefresh();
        }

        @Override
        public void disconnected(String cause) {
            loop.end();
        }
    }
}

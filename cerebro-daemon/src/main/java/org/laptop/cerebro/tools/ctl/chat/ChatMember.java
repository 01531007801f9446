package org.laptop.cerebro.tools.ctl.chat;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.Activity;
import org.laptop.cerebro.api.client.ActivityInfo;
import org.laptop.cerebro.api.client.ActivityListener;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.DaemonWatch;
import org.laptop.cerebro.tools.ctl.terminal.Failure;

/** This node's membership of a chat. It rejoins after a restart of the daemon or the bus. */
final class ChatMember extends DaemonWatch implements AutoCloseable {
    /** Long enough for a daemon that has just started to discover its neighbours. */
    static final Duration DISCOVERY_TIMEOUT = Duration.ofSeconds(5);

    /** Each attempt times out after 20 s, so this allows five minutes. */
    private static final int MAX_PUSH_ATTEMPTS = 15;

    private static final Duration POLL_INTERVAL = Duration.ofMillis(100);

    enum Delivery {
        SENT,
        NO_ONE_HERE,
        NO_DAEMON
    }

    private final ChatView view;

    /** The chat's ID, type and properties at the first join, which a rejoin needs. */
    private volatile @Nullable ActivityInfo entered;

    /** Null while the daemon is away. */
    private volatile @Nullable Activity chat;

    /** The count of departures when other members were last seen. It saves listing them for every line. */
    private int departuresAtLastCheck = -1;

    /** Set when the node gets a new ID: the daemon then rejoins a public chat by itself, but ends a private one. */
    private boolean resumeWhenEnded;

    private int outages;

    ChatMember(CommandContext context, NodeId self) {
        super(context);
        this.view = new ChatView(context, self, this::ended);
    }

    /** Synchronized, so that a stop or start of the daemon is handled only after the chat has been entered. */
    synchronized ActivityInfo enter(Function<ActivityListener, Activity> entry, List<NodeId> guests) {
        start();
        Activity activity;
        try {
            activity = entry.apply(view);
        } catch (CerebroException.AlreadyRegistered taken) {
            throw alreadyInChat();
        }
        chat = activity;
        guests.forEach(activity::invite);
        ActivityInfo info = context.cerebro().activity(activity.id());
        entered = info;
        view.greet(activity, Chats.isPrivate(info));
        return info;
    }

    /** Waits up to the timeout for another member, then sends the line regardless. Not thread-safe. */
    Delivery send(String line, Duration memberTimeout) {
        Activity activity = chat;
        if (activity == null) {
            return Delivery.NO_DAEMON;
        }
        try {
            boolean hasRecipients = pollUntil(() -> hasOtherMembers(activity), POLL_INTERVAL, memberTimeout);
            push(activity, line);
            return hasRecipients ? Delivery.SENT : Delivery.NO_ONE_HERE;
        } catch (CerebroException.NotRunning | CerebroException.NoBus | CerebroException.UnknownActivity gone) {
            return pauseBeforeRetry();
        } catch (CerebroException.NotShared notIn) {
            // A private chat ends when the node gets a new ID, and a call that was waiting then gets this error.
            if (!Chats.isPrivate(requireNonNull(entered))) {
                throw notIn;
            }
            return pauseBeforeRetry();
        }
    }

    /** The signal that clears the chat is still on its way. The pause keeps a retry from spinning. */
    private static Delivery pauseBeforeRetry() {
        LockSupport.parkNanos(POLL_INTERVAL.toNanos());
        return Delivery.NO_DAEMON;
    }

    /** Blocks until this node is in the chat. If it never rejoins, the command fails on another thread. */
    void awaitRejoin() {
        while (chat == null) {
            LockSupport.parkNanos(POLL_INTERVAL.toNanos());
        }
    }

    @Override
    protected void daemonChanged(boolean isRunning) {
        context.attempt(() -> {
            if (!isRunning) {
                context.remark("* cerebrod has gone. Waiting for it to come back.");
            } else if (chat == null) {
                resume();
            }
        });
    }

    @Override
    public synchronized void identityChanged(NodeId node) {
        view.identityChanged(node);
        resumeWhenEnded = entered != null && Chats.isPrivate(entered);
    }

    @Override
    public void close() {
        Activity activity = chat;
        if (activity != null) {
            activity.close();
        }
    }

    private synchronized void ended(String reason) {
        chat = null;
        if (!reason.equals("shutdown") && !reason.equals("disconnected")) {
            context.result().fail(Failure.failed("cerebrod ended the chat: " + reason));
            return;
        }
        if (!context.isInputTyped()) {
            int outage = ++outages;
            CompletableFuture.delayedExecutor(RESTART_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                    .execute(() -> giveUp(outage));
        }
        if (resumeWhenEnded) {
            resumeWhenEnded = false;
            context.attempt(this::resume);
        }
    }

    /** Only for piped input: a person can leave at any time, but a script would otherwise wait for ever. */
    private synchronized void giveUp(int outage) {
        if (chat == null && outage == outages) {
            context.result().fail(Failure.notRunning("cerebrod has stopped"));
        }
    }

    private synchronized void resume() {
        ActivityInfo before = requireNonNull(entered);
        try {
            Cerebro cerebro = context.cerebro();
            view.identityChanged(cerebro.status().id());
            Activity activity = cerebro.registerAs(before.aid(), before.type(), view);
            if (!pollUntil(() -> joins(activity), POLL_INTERVAL, DISCOVERY_TIMEOUT)) {
                activity.share(before.properties());
            }
            chat = activity;
            context.remark("* You are back, and may have missed messages.");
            view.showMembers(activity);
        } catch (CerebroException.AlreadyRegistered taken) {
            throw alreadyInChat();
        } catch (CerebroException.NotRunning | CerebroException.NoBus | CerebroException.UnknownActivity goneAgain) {
            // The daemon has stopped again. Its next start causes another attempt.
        }
    }

    private static boolean joins(Activity activity) {
        try {
            activity.join();
            return true;
        } catch (CerebroException.UnknownActivity othersNotMetYet) {
            return false;
        }
    }

    private boolean hasOtherMembers(Activity activity) {
        int departures = view.departures();
        if (departures != departuresAtLastCheck && activity.members().size() > 1) {
            departuresAtLastCheck = departures;
        }
        return departures == departuresAtLastCheck;
    }

    /** Retries, because on a slow radio back-pressure can last longer than one call's timeout. */
    private static void push(Activity activity, String line) {
        for (int tries = 1; ; tries++) {
            try {
                activity.push(line);
                return;
            } catch (CerebroException.Timeout full) {
                if (tries == MAX_PUSH_ATTEMPTS) {
                    throw full;
                }
            }
        }
    }

    private static Failure alreadyInChat() {
        return Failure.failed("another program on this node is already in that chat");
    }
}

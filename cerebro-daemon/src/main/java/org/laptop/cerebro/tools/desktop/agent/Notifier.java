package org.laptop.cerebro.tools.desktop.agent;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.NodeId;

/** Decides what to tell, and what an answer means. All of it runs on the agent's loop, except the actions. */
final class Notifier implements NotificationServer.Listener {
    /** For an interrupted save to remove its partial file. */
    private static final Duration CLEANUP_TIMEOUT = Duration.ofSeconds(3);

    private final AgentLoop loop;
    private final NotificationServer server;
    private final ActionRunner runner;
    private final OpenNotifications open;
    private final AnsweredItems answered;

    /** Two threads, so that the page opens at once during a long save. Each queues at most one job for each key. */
    private final ExecutorService saver = Executors.newSingleThreadExecutor();

    private final ExecutorService starter = Executors.newSingleThreadExecutor();
    private final Set<String> keysInProgress = new HashSet<>();

    /** Only news of another key may start a server. One that crashes, or that the user ends, is not started forever. */
    private final Set<String> keysThatNeededServer = new HashSet<>();

    /** Outcomes wait for the next refresh, so that a burst of saves updates its notification seldom. */
    private final List<NewsItem> outcomes = new ArrayList<>();

    Notifier(AgentLoop loop, NotificationServer server, ActionRunner runner) {
        this.loop = loop;
        this.server = server;
        this.runner = runner;
        this.open = new OpenNotifications(server, runner.session().catalogue());
        this.answered = new AnsweredItems(runner.session().folders().state().resolve("answered"));
    }

    boolean isIdle() {
        return open.isEmpty() && keysInProgress.isEmpty();
    }

    /** Brings the notifications up to date with the daemon. What cannot be shown now is found again next time. */
    void refresh() {
        List<NewsItem> news = new ArrayList<>(outcomes);
        outcomes.clear();
        try {
            readDaemon(news);
            if (!news.isEmpty()) {
                server.connect(keysThatNeededServer.addAll(
                        news.stream().map(NewsItem::key).toList()));
                open.add(news);
            }
        } catch (IOException failure) {
            AgentLog.warn("cannot show a notification: " + failure.getMessage());
        }
    }

    /** Unanswered items are shown again in the next session. */
    void stop() throws InterruptedException {
        saver.shutdownNow();
        starter.shutdownNow();
        open.withdrawAll();
        saver.awaitTermination(CLEANUP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    }

    @Override
    public void actionInvoked(int id, NotificationAction action) {
        List<NewsItem> items = open.itemsOf(id);
        // The click may have been on the first item alone, just before others joined it. Those are shown again.
        if (items.isEmpty()
                || !(Notification.actionsFor(items).contains(action)
                        || Notification.actionsFor(items.subList(0, 1)).contains(action))) {
            return;
        }
        open.withdraw(id);
        NewsItem first = items.get(0);
        switch (action) {
            case SAVE_ALL -> items.forEach(item -> perform(saver, action, item));
            case ALWAYS_SAVE -> {
                perform(saver, action, first);
                Stream.concat(items.stream(), open.items())
                        .filter(item -> item.kind().canBeSaved() && item.from().equals(first.from()))
                        .forEach(item -> perform(saver, NotificationAction.SAVE, item));
            }
            case SAVE, OPEN, DISCARD -> perform(saver, action, first);
            case SHOW_PAGE, DEFAULT, SHOW_FOLDER, JOIN -> {
                answered.add(action == NotificationAction.JOIN ? List.of(first) : items);
                perform(starter, action, first);
            }
        }
    }

    @Override
    public void closed(int id) {
        answered.add(open.itemsOf(id));
        open.forget(id);
    }

    @Override
    public void serverChanged(boolean lost) {
        if (lost) {
            open.forgetAll();
        }
        loop.requestRefresh();
    }

    @Override
    public void sessionEnded() {
        loop.end();
    }

    /** Adds what has come to the news, or saves it, and removes what has gone from the screen. */
    private void readDaemon(List<NewsItem> news) throws IOException {
        Set<String> known = new HashSet<>(answered.keys());
        known.addAll(keysInProgress);
        news.forEach(item -> known.add(item.key()));
        open.items().forEach(item -> known.add(item.key()));
        InboxNews inbox;
        try {
            inbox = InboxNews.read(runner.cerebro(), known);
        } catch (CerebroException.NotRunning | CerebroException.NoBus away) {
            return;
        } catch (CerebroException refusal) {
            AgentLog.warn(String.valueOf(refusal.getMessage()));
            return;
        }
        answered.retain(inbox.keys);
        keysThatNeededServer.retainAll(inbox.keys);
        Set<NodeId> trusted = Set.copyOf(runner.session().alwaysSave().senders());
        for (NewsItem item : inbox.fresh) {
            if (item.kind().canBeSaved() && trusted.contains(item.from())) {
                perform(saver, NotificationAction.SAVE, item);
            } else {
                news.add(item);
            }
        }
        open.removeIf(item -> item.kind().isPending() && !inbox.keys.contains(item.key()));
    }

    private void perform(ExecutorService thread, NotificationAction action, NewsItem item) {
        if (!keysInProgress.add(item.key())) {
            return;
        }
        thread.execute(() -> {
            try {
                Optional<NewsItem> outcome = runner.run(action, item);
                loop.execute(() -> {
                    keysInProgress.remove(item.key());
                    outcome.ifPresent(outcomes::add);
                    loop.requestRefresh();
                });
            } catch (InterruptedException stopped) {
                Thread.currentThread().interrupt();
            }
        });
    }
}

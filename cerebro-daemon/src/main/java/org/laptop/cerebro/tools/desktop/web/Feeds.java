package org.laptop.cerebro.tools.desktop.web;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.tools.desktop.http.LiveSocket;
import org.laptop.cerebro.tools.view.Json;

/** Sends each tab the topics that it watches, whenever they change. With no change, it makes no call to the daemon. */
@SuppressWarnings("FutureReturnValueIgnored") // Each job reports its own failure.
final class Feeds {
    private final List<Feed> feeds = new ArrayList<>();
    private final WebHost host;
    private final Sentences sentences;
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
    private final AtomicBoolean scheduled = new AtomicBoolean();

    /** For each tab, the last message of each topic that it watches, or "". It and the next belong to the thread. */
    private final Map<LiveSocket, Map<String, String>> tabs = new HashMap<>();

    private long nextUpdateNanos = System.nanoTime();

    Feeds(WebHost host, Sentences sentences, List<Feed> topics) {
        this.host = host;
        this.sentences = sentences;
        feeds.add(new Feed("running") {
            @Override
            Object read(Cerebro cerebro) {
                return cerebro.isRunning();
            }
        });
        feeds.addAll(topics);
    }

    static String message(String topic, Object data) {
        return Json.oneLine(Json.object().with("topic", topic).with("data", data));
    }

    void listen() {
        feeds.forEach(feed -> feed.onChange(this::schedule));
        host.watchDaemon(this::daemonChanged);
    }

    /** Replaces the topics that a tab watches. */
    void watch(LiveSocket tab, List<String> topics) {
        thread.execute(() -> {
            Map<String, String> sent = tabs.computeIfAbsent(tab, first -> new HashMap<>());
            sent.keySet().retainAll(topics);
            for (Feed feed : feeds) {
                if (topics.contains(feed.topic()) && sent.putIfAbsent(feed.topic(), "") == null) {
                    feed.changed();
                }
            }
        });
    }

    void remove(LiveSocket tab) {
        thread.execute(() -> tabs.remove(tab));
    }

    private void daemonChanged() {
        // After a restart of the bus this is a new connection.
        Cerebro cerebro = host.cerebro();
        for (Feed feed : feeds) {
            cerebro.removeListener(feed);
            cerebro.addListener(feed);
            feed.reset();
            feed.changed();
        }
    }

    private void schedule() {
        if (!scheduled.getAndSet(true)) {
            Runnable update = () -> host.attempt(this::update);
            thread.execute(() -> thread.schedule(update, nextUpdateNanos - System.nanoTime(), TimeUnit.NANOSECONDS));
        }
    }

    private void update() {
        scheduled.set(false);
        for (Feed feed : feeds) {
            String topic = feed.topic();
            if (feed.takeChange() && tabs.values().stream().anyMatch(sent -> sent.containsKey(topic))) {
                read(feed)
                        .ifPresent(message -> tabs.forEach((tab, sent) -> {
                            String last = sent.replace(topic, message);
                            if (last != null && !last.equals(message)) {
                                tab.send(topic, message);
                            }
                        }));
            }
        }
        nextUpdateNanos = System.nanoTime() + WebLimits.UPDATE_INTERVAL.toNanos();
    }

    /** While the daemon is away, the page keeps what it has. */
    private Optional<String> read(Feed feed) {
        try {
            return Optional.of(message(feed.topic(), feed.read(host.cerebro())));
        } catch (CerebroException.NotRunning | CerebroException.NoBus away) {
            return Optional.empty();
        } catch (CerebroException refusal) {
            return Optional.of(Json.oneLine(sentences.refusal(refusal).with("topic", feed.topic())));
        }
    }
}

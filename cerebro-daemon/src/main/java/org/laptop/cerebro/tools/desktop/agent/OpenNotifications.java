package org.laptop.cerebro.tools.desktop.agent;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.laptop.cerebro.tools.desktop.text.Catalogue;

/** The notifications that the server holds, with the items of each. It makes one notification of a burst. */
final class OpenNotifications {
    /** An item that follows another of its group this closely shares its notification. */
    private static final Duration BURST_INTERVAL = Duration.ofSeconds(5);

    /** With more than this of one group, they become one however slowly they came. */
    private static final int MAX_PER_GROUP = 3;

    private record Entry(List<NewsItem> items, long shownNanos) {}

    private final NotificationServer server;
    private final Catalogue catalogue;
    private final Map<Integer, Entry> byId = new LinkedHashMap<>();

    OpenNotifications(NotificationServer server, Catalogue catalogue) {
        this.server = server;
        this.catalogue = catalogue;
    }

    boolean isEmpty() {
        return byId.isEmpty();
    }

    Stream<NewsItem> items() {
        return byId.values().stream().flatMap(entry -> entry.items().stream());
    }

    void add(List<NewsItem> items) throws IOException {
        Map<NewsItem.Kind, List<NewsItem>> groups = items.stream()
                .collect(Collectors.groupingBy(item -> item.kind().group(), LinkedHashMap::new, Collectors.toList()));
        for (Map.Entry<NewsItem.Kind, List<NewsItem>> group : groups.entrySet()) {
            List<Integer> shared = toShareWith(group.getKey());
            List<NewsItem> all = new ArrayList<>();
            shared.forEach(id -> all.addAll(itemsOf(id)));
            all.addAll(group.getValue());
            show(shared.isEmpty() ? NotificationServer.NEW : shared.get(0), all);
            shared.stream().skip(1).forEach(this::withdraw);
        }
    }

    /** Updates or withdraws the notifications of those items. */
    void removeIf(Predicate<NewsItem> test) throws IOException {
        for (int id : List.copyOf(byId.keySet())) {
            List<NewsItem> rest = itemsOf(id).stream().filter(test.negate()).toList();
            if (rest.isEmpty()) {
                withdraw(id);
            } else if (rest.size() < itemsOf(id).size()) {
                show(id, rest);
            }
        }
    }

    /** Empty if the notification is not one of these. */
    List<NewsItem> itemsOf(int id) {
        Entry entry = byId.get(id);
        return entry == null ? List.of() : entry.items();
    }

    void withdraw(int id) {
        if (byId.remove(id) != null) {
            server.withdraw(id);
        }
    }

    void withdrawAll() {
        List.copyOf(byId.keySet()).forEach(this::withdraw);
    }

    /** For one that the server has closed. */
    void forget(int id) {
        byId.remove(id);
    }

    void forgetAll() {
        byId.clear();
    }

    /** The notifications that new items of a group join, oldest first. */
    private List<Integer> toShareWith(NewsItem.Kind group) {
        List<Integer> ids = byId.keySet().stream()
                .filter(id -> itemsOf(id).get(0).kind().group() == group)
                .toList();
        if (ids.size() >= MAX_PER_GROUP) {
            return ids;
        }
        long nowNanos = System.nanoTime();
        return byId.entrySet().stream()
                .filter(entry -> ids.contains(entry.getKey()))
                .filter(entry -> entry.getValue().items().size() > 1
                        || nowNanos - entry.getValue().shownNanos() < BURST_INTERVAL.toNanos())
                .map(Map.Entry::getKey)
                .toList();
    }

    private void show(int replaced, List<NewsItem> items) throws IOException {
        int id = server.show(replaced, Notification.of(items, catalogue, server.capabilities()));
        if (id != replaced) {
            byId.remove(replaced);
        }
        byId.put(id, new Entry(List.copyOf(items), System.nanoTime()));
    }
}

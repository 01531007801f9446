package org.laptop.cerebro.tools.desktop.agent;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.laptop.cerebro.tools.desktop.agent.NewsItem.Kind;
import org.laptop.cerebro.tools.desktop.text.Catalogue;

/**
 * What a server is asked to show.
 *
 * @param summary plain text, as the specification has it
 * @param body markup if the server reads it as such
 * @param actions each one's label by its key
 * @param stays whether it waits for an answer, or expires when the server sees fit
 */
record Notification(String summary, String body, Map<String, String> actions, boolean stays) {
    /** A burst names its latest items, and counts the rest. */
    private static final int LISTED_ITEMS = 5;

    /** The items are of one group, and the capabilities are the server's. */
    static Notification of(List<NewsItem> items, Catalogue catalogue, Set<String> capabilities) {
        NewsItem first = items.get(0);
        boolean hasActions = capabilities.contains("actions");
        String summary = items.size() == 1
                ? catalogue.text(first.kind().textKey() + ".summary", first.values())
                : catalogue.text(first.kind().group().textKey() + ".burst", Map.of("count", items.size()));
        String body = items.size() == 1
                ? catalogue.text(first.kind().textKey() + ".body", first.values())
                : list(items, catalogue);
        if (!hasActions && first.kind().canBeSaved()) {
            body += "\n" + catalogue.text("agent.withoutActions");
        }
        Map<String, String> labels = new LinkedHashMap<>();
        for (NotificationAction action : hasActions ? actionsFor(items) : List.<NotificationAction>of()) {
            labels.put(
                    action.key,
                    action == NotificationAction.DEFAULT ? "" : catalogue.text("agent.action." + action.key));
        }
        boolean stays = hasActions && first.kind().isPending();
        if (!capabilities.contains("body")) {
            return new Notification(summary + ": " + body.replace("\n", " · "), "", labels, stays);
        }
        return new Notification(summary, capabilities.contains("body-markup") ? escaped(body) : body, labels, stays);
    }

    /** The most wanted first, because a server may show only some. A burst cannot be discarded unseen. */
    static List<NotificationAction> actionsFor(List<NewsItem> items) {
        NewsItem first = items.get(0);
        boolean alone = items.size() == 1;
        List<NotificationAction> actions = new ArrayList<>();
        if (first.kind().canBeSaved()) {
            actions.addAll(
                    alone
                            ? List.of(NotificationAction.SAVE, NotificationAction.OPEN, NotificationAction.DISCARD)
                            : List.of(NotificationAction.SAVE_ALL, NotificationAction.SHOW_PAGE));
            if (items.stream().allMatch(item -> item.from().equals(first.from()))) {
                actions.add(NotificationAction.ALWAYS_SAVE);
            }
            actions.add(NotificationAction.DEFAULT);
        } else if (first.kind() == Kind.NOTICE) {
            actions.add(alone ? NotificationAction.DISCARD : NotificationAction.SHOW_PAGE);
            actions.add(NotificationAction.DEFAULT);
        } else if (first.copy() != null) {
            if (alone && SafeToOpen.test(first.copy())) {
                actions.add(NotificationAction.OPEN);
            }
            actions.add(NotificationAction.SHOW_FOLDER);
        } else if (first.kind() == Kind.CHAT && alone) {
            actions.add(NotificationAction.JOIN);
        }
        return actions;
    }

    private static String list(List<NewsItem> items, Catalogue catalogue) {
        int unlisted = Math.max(0, items.size() - LISTED_ITEMS);
        List<String> lines = new ArrayList<>();
        for (NewsItem item : items.subList(unlisted, items.size())) {
            lines.add(catalogue.text(item.kind().group().textKey() + ".line", item.values()));
        }
        if (unlisted > 0) {
            lines.add(catalogue.plural("agent.more", unlisted, Map.of()));
        }
        return String.join("\n", lines);
    }

    private static String escaped(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    }
}

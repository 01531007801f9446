package org.laptop.cerebro.tools.desktop.web;

import static java.util.Map.entry;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.tools.desktop.text.Catalogue;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.Text;

/** Puts the daemon's refusals, which are in English and for programmers, into the user's language. */
record Sentences(Catalogue catalogue) {
    /** By words of the daemon's message. The first that matches counts. */
    private static final List<Map.Entry<String, String>> LIMITS = List.of(
            entry("the file is too large", "page.error.too-large"),
            entry("the disk is full", "page.error.disk-full"),
            entry("outbox", "page.error.outbox-full"),
            entry("for transfers", "page.error.outbox-full"),
            entry("nodes that a handout names", "page.error.too-many-recipients"));

    private static final List<Map.Entry<String, String>> CAUSES = List.of(
            entry("does not accept", "page.cause.refused"),
            entry("inbox is full", "page.cause.inbox-full"),
            entry("too large", "page.cause.too-large"),
            entry("is full", "page.cause.no-room"),
            entry("cancelled", "page.cause.cancelled"),
            entry("withdrew", "page.cause.cancelled"),
            entry("has stopped", "page.cause.gone"),
            entry("is gone", "page.cause.gone"),
            entry("does not answer", "page.cause.gone"));

    /** With the daemon's own words as "detail", where the sentence does not give the cause. */
    Json.Fields refusal(CerebroException refusal) {
        String message = String.valueOf(refusal.getMessage());
        if (refusal instanceof CerebroException.AccessDenied) {
            return error("page.error.not-owner");
        } else if (refusal instanceof CerebroException.NotRunning || refusal instanceof CerebroException.NoBus) {
            return error("page.error.away");
        } else if (refusal instanceof CerebroException.UnknownTransfer) {
            return error("page.error.gone");
        } else if (refusal instanceof CerebroException.UnknownNode) {
            return error("page.error.unknown-node");
        } else if (refusal instanceof CerebroException.LimitsExceeded) {
            return find(LIMITS, message).map(this::error).orElseGet(() -> error("page.error.limit", message));
        }
        return error(
                refusal instanceof CerebroException.InvalidArgs ? "page.error.invalid" : "page.error.failed", message);
    }

    Json.Fields error(String key) {
        return Json.object().with("error", catalogue.text(key));
    }

    Json.Fields error(String key, String detail) {
        return error(key).with("detail", Text.safe(detail));
    }

    /** Why a transfer failed, in a few words. The cause may be another node's text. */
    String cause(String cause) {
        return find(CAUSES, cause).map(catalogue::text).orElseGet(() -> Text.safe(cause));
    }

    private static Optional<String> find(List<Map.Entry<String, String>> table, String message) {
        return table.stream()
                .filter(row -> message.contains(row.getKey()))
                .map(Map.Entry::getValue)
                .findFirst();
    }
}

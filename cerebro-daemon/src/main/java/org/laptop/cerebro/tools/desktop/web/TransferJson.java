package org.laptop.cerebro.tools.desktop.web;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.stream.Collectors;
import org.laptop.cerebro.api.client.Notice;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.Text;

/** What the page is told of a file, sent or received. */
final class TransferJson {
    private TransferJson() {}

    static Json.Fields of(String id, TransferStatus status) {
        String kind = status.isFolder() ? "folder" : "file";
        return Json.object()
                .with("id", id)
                .with("name", Text.safe(status.plainName()))
                .with("kind", Notice.isNotice(status) ? "notice" : kind)
                .with("size", status.size());
    }

    /** A notice keeps its line breaks, but blank lines are dropped so that it cannot fill the screen. */
    static String noticeText(String text) {
        return text.lines().filter(line -> !line.isBlank()).map(Text::safe).collect(Collectors.joining("\n"));
    }

    /** In milliseconds since 1970. It is rounded to a minute, so that two readings are mostly equal. */
    static long fromNow(Duration time) {
        return Instant.now().plus(time).truncatedTo(ChronoUnit.MINUTES).toEpochMilli();
    }
}

package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Notice;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.tools.desktop.http.WebRequest;
import org.laptop.cerebro.tools.view.Json;

/** Sends what the page gives it, always as a handout, so that it waits for those who are away. */
record SendActions(SentFeed sent, Openings openings, Path uploads) {
    Map<String, Action> byName() {
        return Map.of(
                "send-file", this::sendFile,
                "send-folder", this::sendFolder,
                "send-chosen", this::sendChosen,
                "send-notice", this::sendNotice,
                "withdraw", Action.of(SendActions::withdraw));
    }

    private Object sendFile(Cerebro cerebro, WebRequest request) throws IOException {
        Instant modified = Instant.ofEpochMilli(Long.parseLong(request.parameter("modified")));
        OutgoingFile file = OutgoingFile.of(request.parameter("name"), request.bodyBytes(), request.body());
        handOut(cerebro, request, file.withDate(modified));
        return Action.DONE;
    }

    private Object sendFolder(Cerebro cerebro, WebRequest request) throws IOException {
        try (UploadedFolder folder = new UploadedFolder(uploads)) {
            folder.read(request.body(), request.bodyBytes());
            handOut(cerebro, request, OutgoingFile.ofFolder(folder.root(), request.parameter("name"), link -> {}));
        }
        return Action.DONE;
    }

    /** The page gives a token, and only a command line can give the path that it stands for. */
    private Object sendChosen(Cerebro cerebro, WebRequest request) throws IOException {
        Openings.Chosen chosen = openings.chosen(request.parameter("id"));
        Path path = chosen.path();
        AtomicInteger leftOut = new AtomicInteger();
        OutgoingFile file = Files.isDirectory(path)
                ? OutgoingFile.ofFolder(path, chosen.name(), link -> leftOut.incrementAndGet())
                : OutgoingFile.of(path)
                        .named(chosen.name())
                        .withDate(Files.getLastModifiedTime(path).toInstant());
        handOut(cerebro, request, file);
        return Json.object().with("leftOut", leftOut.get());
    }

    private Object sendNotice(Cerebro cerebro, WebRequest request) throws IOException {
        if (request.bodyBytes() > Notice.MAX_BYTES) {
            throw new ActionFailure("page.error.notice-too-long");
        }
        String text = new String(request.body().readAllBytes(), UTF_8);
        sent.rememberNotice(handOut(cerebro, request, Notice.of(text)), text);
        return Action.DONE;
    }

    private Transfer handOut(Cerebro cerebro, WebRequest request, OutgoingFile file) throws IOException {
        List<NodeId> nodes = request.parameters("to").stream().map(NodeId::new).toList();
        List<String> groups = request.parameters("group");
        // To the daemon no recipients means everyone, which must never happen by mistake.
        if (nodes.isEmpty() && groups.isEmpty() && !request.has("everyone")) {
            throw new ActionFailure("page.error.no-recipient");
        }
        Duration keep = Duration.ofDays(Integer.parseInt(request.parameter("days")));
        Transfer transfer = cerebro.handOut(nodes.isEmpty() ? file : file.to(nodes), groups, keep);
        sent.follow(transfer);
        return transfer;
    }

    private static void withdraw(Cerebro cerebro, WebRequest request) {
        String id = request.parameter("id");
        cerebro.outbox().stream().filter(handout -> handout.id().equals(id)).forEach(cerebro::withdraw);
    }
}

package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Map;
import java.util.Optional;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.tools.desktop.http.WebRequest;
import org.laptop.cerebro.tools.desktop.user.UserFailure;
import org.laptop.cerebro.tools.desktop.user.UserSession;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.RawText;
import org.laptop.cerebro.tools.view.Text;

/** Saves and discards files, and blocks senders. Files go to the download folder, or to a class's folder in it. */
record InboxActions(UserSession session, ReceivedFeed received) {
    Map<String, Action> byName() {
        return Map.of(
                "save",
                this::save,
                "discard",
                Action.of((cerebro, request) -> find(cerebro, request).ifPresent(Transfer::close)),
                "show-folder",
                (cerebro, request) -> showFolder(request),
                "block",
                Action.of((cerebro, request) -> cerebro.block(node(request))),
                "unblock",
                Action.of((cerebro, request) -> cerebro.unblock(node(request))),
                "stop-saving",
                (cerebro, request) -> stopSaving(request));
    }

    private Object save(Cerebro cerebro, WebRequest request) throws UserFailure, InterruptedException {
        Transfer transfer = find(cerebro, request).orElseThrow(InboxActions::gone);
        Path folder = folderOf(request);
        Optional<Path> saved = request.has("group")
                ? session.downloads().saveBySender(cerebro, transfer, folder)
                : session.downloads().save(cerebro, transfer);
        return Json.object()
                .with("path", shown(saved.orElseThrow(InboxActions::gone)))
                .with("folder", shown(folder));
    }

    private Object showFolder(WebRequest request) throws IOException, InterruptedException {
        if (!session.open(folderOf(request))) {
            throw new ActionFailure("page.error.cannot-show");
        }
        return Action.DONE;
    }

    private Object stopSaving(WebRequest request) throws UserFailure {
        session.alwaysSave().remove(node(request));
        received.changed();
        return Action.DONE;
    }

    /** A class's name comes from the mesh, so only its letters and digits go into the folder's. */
    private Path folderOf(WebRequest request) {
        Path downloads = session.folders().downloads();
        if (!request.has("group")) {
            return downloads;
        }
        String name = request.parameter("group")
                .replaceAll("[^\\p{L}\\p{M}\\p{N}]+", " ")
                .strip();
        Map<String, ?> values = Map.of("name", name, "date", LocalDate.now(ZoneId.systemDefault()));
        return downloads.resolve(session.catalogue().text("page.homework.folder", values));
    }

    /** As in "Downloads/essay.odt". */
    private String shown(Path path) {
        Path above = session.folders().downloads().getParent();
        return Text.safe(RawText.of(above == null ? path : above.relativize(path)));
    }

    private static Optional<Transfer> find(Cerebro cerebro, WebRequest request) {
        String id = request.parameter("id");
        return cerebro.inbox().stream()
                .filter(transfer -> transfer.id().equals(id))
                .findFirst();
    }

    private static NodeId node(WebRequest request) {
        return new NodeId(request.parameter("node"));
    }

    private static ActionFailure gone() {
        return new ActionFailure("page.error.gone");
    }
}

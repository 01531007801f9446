package org.laptop.cerebro.tools.desktop.web;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.laptop.cerebro.api.client.ActivityId;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Invitation;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Notice;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.desktop.user.UserSession;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.Text;

/** The inbox, the invitations, and the senders that are blocked or always saved. */
final class ReceivedFeed extends Feed {
    private final Sentences sentences;
    private final UserSession session;

    /** Files that have ended do not change, so one that is arriving costs no call for the others. */
    private final Map<Transfer, Json.Fields> ended = new ConcurrentHashMap<>();

    ReceivedFeed(Sentences sentences, UserSession session) {
        super("received");
        this.sentences = sentences;
        this.session = session;
    }

    @Override
    Object read(Cerebro cerebro) {
        List<Transfer> inbox = cerebro.inbox();
        ended.keySet().retainAll(new HashSet<>(inbox));
        List<Json.Fields> items = new ArrayList<>();
        for (Transfer transfer : inbox) {
            try {
                Json.Fields known = ended.get(transfer);
                items.add(known != null ? known : describe(transfer));
            } catch (CerebroException.UnknownTransfer taken) {
                // Another program has saved or discarded it.
            }
        }
        // After the inbox, so that a file that is being saved is in one or the other.
        Map<String, Long> lastSaved = new TreeMap<>();
        session.lastSaved().bySender().forEach((node, time) -> lastSaved.put(node.hex(), time.toEpochMilli()));
        return Json.object()
                .with("items", items)
                .with(
                        "invitations",
                        cerebro.invitations().stream()
                                .map(ReceivedFeed::describeInvitation)
                                .toList())
                .with("blocked", cerebro.blocked())
                .with("alwaysSaved", session.alwaysSave().senders())
                .with("lastSaved", lastSaved);
    }

    private Json.Fields describe(Transfer transfer) {
        TransferStatus status = transfer.status();
        Json.Fields json = TransferJson.of(transfer.id(), status)
                .with("from", status.source())
                .with("transferred", status.transferred());
        if (!status.state().hasEnded()) {
            return json.with("state", "arriving");
        }
        if (status.state() == TransferStatus.State.DONE) {
            json.with("state", "done");
            noticeIn(transfer, status).ifPresent(text -> json.with("text", TransferJson.noticeText(text)));
        } else {
            json.with("state", "failed").with("cause", sentences.cause(status.error()));
        }
        ended.put(transfer, json);
        return json;
    }

    private static Optional<String> noticeIn(Transfer transfer, TransferStatus status) {
        try {
            return Notice.isNotice(status) ? Notice.read(transfer) : Optional.empty();
        } catch (CerebroException.IoError damaged) {
            return Optional.empty();
        }
    }

    private static Json.Fields describeInvitation(Invitation invitation) {
        return Json.object()
                .with("id", invitation.aid().hex() + invitation.from())
                .with("type", Text.fitted(invitation.type().replaceFirst("^.*\\.(?=.)", "")))
                .with("from", invitation.from());
    }

    @Override
    void reset() {
        ended.clear();
    }

    @Override
    public void inboxChanged() {
        changed();
    }

    @Override
    public void transferChanged(Transfer transfer) {
        changed();
    }

    @Override
    public void blockedChanged() {
        changed();
    }

    @Override
    public void invited(Invitation invitation) {
        changed();
    }

    /** This and the next two are how an invitation ends. */
    @Override
    public void activityJoined(ActivityId aid, NodeId node) {
        changed();
    }

    @Override
    public void activityLeft(ActivityId aid, NodeId node) {
        changed();
    }

    @Override
    public void nodeDeparted(NodeId node) {
        changed();
    }
}

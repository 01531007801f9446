package org.laptop.cerebro.tools.desktop.web;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Handout;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.view.Json;

/** The user's handouts, with each recipient's state and progress. */
final class SentFeed extends Feed {
    private static final String FAILED = "failed: ";

    private final Sentences sentences;

    /** By the handout's ID, oldest first. */
    private final Map<String, String> noticeTexts = new LinkedHashMap<>();

    /** The first transfers that this process started. Each takes quota until it is closed, which must wait for its end. */
    private final Set<Transfer> open = ConcurrentHashMap.newKeySet();

    SentFeed(Sentences sentences) {
        super("sent");
        this.sentences = sentences;
    }

    /** Closes the transfer once it has ended. If this process ends first, the daemon does that. */
    void follow(Transfer transfer) {
        open.add(transfer);
        boolean isUnderWay = false;
        try {
            isUnderWay = !transfer.status().state().hasEnded();
        } finally {
            if (!isUnderWay) {
                close(transfer);
            }
        }
    }

    synchronized void rememberNotice(Transfer transfer, String text) {
        if (noticeTexts.size() == WebLimits.NOTICE_TEXTS) {
            noticeTexts.remove(noticeTexts.keySet().iterator().next());
        }
        noticeTexts.put(transfer.id(), TransferJson.noticeText(text));
        changed();
    }

    @Override
    Object read(Cerebro cerebro) {
        return cerebro.outbox().stream().map(this::describe).toList();
    }

    synchronized Json.Fields describe(Handout handout) {
        Map<String, Long> bytes = new TreeMap<>();
        handout.recipientBytes().forEach((node, count) -> bytes.put(node.hex(), count));
        Map<String, String> recipients = new TreeMap<>();
        handout.status()
                .recipients()
                .forEach((node, state) -> recipients.put(
                        node.hex(),
                        state.startsWith(FAILED) ? FAILED + sentences.cause(state.substring(FAILED.length())) : state));
        Json.Fields json = TransferJson.of(handout.id(), handout.status())
                .with("groups", handout.groups())
                .with("until", TransferJson.fromNow(handout.remaining()))
                .with("recipients", recipients)
                .with("recipientBytes", bytes);
        Optional.ofNullable(noticeTexts.get(handout.id())).ifPresent(text -> json.with("text", text));
        return json;
    }

    private void close(Transfer transfer) {
        if (open.remove(transfer)) {
            transfer.close();
        }
    }

    @Override
    void reset() {
        open.clear();
    }

    @Override
    public void transferFinished(Transfer transfer, TransferStatus.State state) {
        close(transfer);
    }

    @Override
    public void outboxChanged() {
        changed();
    }

    /** A handout waits for whoever joins its group. */
    @Override
    public void profileChanged(NodeId node, List<String> keys) {
        changed();
    }

    @Override
    public void identityChanged(NodeId node) {
        changed();
    }
}

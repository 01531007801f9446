package org.laptop.cerebro.tools.desktop.web;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Handout;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.view.Json;

/** The user's handouts, with each recipient's state. */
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
        List<Handout> handouts = cerebro.outbox();
        Map<String, Transfer> transfers = new HashMap<>();
        cerebro.transfers().forEach(transfer -> transfers.put(transfer.id(), transfer));
        List<Json.Fields> all = new ArrayList<>();
        for (Handout handout : handouts) {
            Json.Fields json = describe(handout);
            Optional.ofNullable(transfers.get(handout.id()))
                    .flatMap(SentFeed::progressOf)
                    .ifPresent(bytes -> json.with("transferred", bytes));
            all.add(json);
        }
        return all;
    }

    private synchronized Json.Fields describe(Handout handout) {
        Map<String, String> recipients = new TreeMap<>();
        handout.status()
                .recipients()
                .forEach((node, state) -> recipients.put(
                        node.hex(),
                        state.startsWith(FAILED) ? FAILED + sentences.cause(state.substring(FAILED.length())) : state));
        Json.Fields json = TransferJson.of(handout.id(), handout.status())
                .with("groups", handout.groups())
                .with("until", TransferJson.fromNow(handout.remaining()))
                .with("recipients", recipients);
        Optional.ofNullable(noticeTexts.get(handout.id())).ifPresent(text -> json.with("text", text));
        return json;
    }

    private static Optional<Long> progressOf(Transfer transfer) {
        try {
            return Optional.of(transfer.status())
                    .filter(status -> !status.state().hasEnded())
                    .map(TransferStatus::transferred);
        } catch (CerebroException.UnknownTransfer closed) {
            return Optional.empty();
        }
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
    public void transferChanged(Transfer transfer) {
        changed();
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

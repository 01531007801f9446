package org.laptop.cerebro.mesh.handout;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.HandoutId;
import org.laptop.cerebro.mesh.HandoutStore;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.Spool;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.BoundedMaps;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.transfer.FileExchange;
import org.laptop.cerebro.mesh.transfer.OutgoingTransfer;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/** Sends the handouts that this node holds, each time as an ordinary transfer of its own. */
final class OutgoingHandouts {
    static final Outcome WITHDRAWN = Outcome.cancelled("the sender withdrew it");

    /** How long requests are gathered, so that latecomers who arrive together share one transfer. */
    private static final long GATHER_DELAY_MICROS = 2 * Micros.SECOND;

    private static final Backoff PUSH_BACKOFF_MICROS = Backoff.doubling(30 * Micros.SECOND, 10 * Micros.MINUTE);

    private record Push(HandoutId id, NodeId node) {}

    private record Failures(int count, long lastMicros) {}

    private final TransferContext env;
    private final FileExchange files;
    private final HandoutTable table;
    private final Runnable onChange;
    private final Map<HandoutId, Set<NodeId>> gathering = new HashMap<>();
    private final Map<OutgoingTransfer, HandoutId> running = new LinkedHashMap<>();
    private final Map<Push, Failures> failures = BoundedMaps.fifo(Limits.FINISHED_HANDOUTS);
    private boolean stopped;

    OutgoingHandouts(FileExchange files, HandoutTable table, Runnable onChange) {
        this.env = files.env();
        this.files = files;
        this.table = table;
        this.onChange = onChange;
    }

    /** The sender's first transfer, which the host follows. */
    FileId sendFirst(HandoutState state, Spool content, List<NodeId> present) {
        return start(state, content, present, true).id();
    }

    /** Sends it to a node that is in its audience. */
    void serve(HandoutState state, NodeId node) {
        if (activeRecipients(state.id()).contains(node)) {
            return;
        }
        List<OutgoingTransfer> transfers = transfersOf(state.id());
        Optional<OutgoingTransfer> shared = transfers.stream()
                .filter(transfer -> !transfer.hasEndedFor(node))
                .findFirst();
        Set<NodeId> waiting = gathering.get(state.id());
        if (shared.isPresent()) {
            shared.get().add(node);
            table.reportChange(state);
        } else if (waiting != null) {
            waiting.add(node);
        } else if (transfers.size() < Limits.HANDOUT_TRANSFERS
                && running.size() + gathering.size() < Limits.ALL_HANDOUT_TRANSFERS) {
            gathering.put(state.id(), new LinkedHashSet<>(List.of(node)));
            env.timer(() -> open(state)).after(GATHER_DELAY_MICROS);
        }
    }

    /** As {@link #serve}, for a node of an earlier release. It never asks, so the sender backs off in its place. */
    void push(HandoutState state, NodeId node) {
        Failures failed = failures.get(new Push(state.id(), node));
        if (failed == null || env.since(failed.lastMicros) >= PUSH_BACKOFF_MICROS.delay(failed.count - 1)) {
            serve(state, node);
        }
    }

    Set<NodeId> activeRecipients(HandoutId id) {
        Set<NodeId> active = new HashSet<>();
        transfersOf(id).forEach(transfer -> active.addAll(transfer.activeRecipients()));
        return active;
    }

    Map<NodeId, Long> recipientBytes(HandoutId id) {
        Map<NodeId, Long> bytes = new HashMap<>();
        transfersOf(id).forEach(transfer -> bytes.putAll(transfer.recipientBytes()));
        return bytes;
    }

    void abort(HandoutId id) {
        transfersOf(id).forEach(transfer -> transfer.abort(WITHDRAWN));
    }

    void stop() {
        stopped = true;
    }

    private List<OutgoingTransfer> transfersOf(HandoutId id) {
        return running.keySet().stream()
                .filter(transfer -> id.equals(running.get(transfer)))
                .toList();
    }

    private void open(HandoutState state) {
        HandoutStore store = table.store();
        env.disk()
                .run(
                        disk -> store.open(state.id()),
                        found -> opened(state, found),
                        cause -> gathering.remove(state.id()));
    }

    private void opened(HandoutState state, Optional<Spool> content) {
        Set<NodeId> waiting = requireNonNull(gathering.remove(state.id()));
        if (content.isEmpty()) {
            table.dropContent(state);
        } else if (stopped || !state.isOnOffer(table.nowMillis())) {
            env.disk().release(content.get());
        } else {
            start(state, content.get(), waiting, false);
        }
    }

    private OutgoingTransfer start(HandoutState state, Spool content, Collection<NodeId> recipients, boolean isFirst) {
        // A transfer may outlast the handout's lifetime, and with it the state's body.
        Octets body = state.body;
        OutgoingTransfer.Listener listener = new OutgoingTransfer.Listener() {
            @Override
            public boolean isReported() {
                return isFirst;
            }

            @Override
            public Octets handout() {
                return IncomingHandouts.attachment(state.header, body, state.remainingMillis(table.nowMillis()));
            }

            @Override
            public void recipientsProgressed() {
                table.reportChange(state);
            }

            @Override
            public void recipientEnded(NodeId node, Outcome outcome) {
                if (state.isOwn) {
                    recordResult(state, node, outcome);
                }
            }

            @Override
            public void ended(OutgoingTransfer transfer) {
                running.remove(transfer);
                boolean cancelledByUser = transfer.withdrawal()
                        .filter(outcome -> outcome.state() == Outcome.State.CANCELLED && !outcome.equals(WITHDRAWN))
                        .isPresent();
                if (isFirst && cancelledByUser) {
                    table.withdrawOwn(state);
                    abort(state.id());
                }
            }
        };
        OutgoingTransfer transfer = files.send(
                HandoutHeader.detailsIn(body), content, recipients, state.header.audience.isEveryone(), listener);
        running.put(transfer, state.id());
        table.reportChange(state);
        return transfer;
    }

    private void recordResult(HandoutState state, NodeId node, Outcome outcome) {
        if (!outcome.isAbsence()) {
            table.setResult(state, node, outcome);
        }
        table.reportChange(state);
        if (!outcome.equals(Outcome.DONE)) {
            Push push = new Push(state.id(), node);
            Failures earlier = failures.get(push);
            failures.put(push, new Failures(earlier == null || outcome.isAbsence() ? 1 : earlier.count + 1, env.now()));
        }
        onChange.run();
    }
}

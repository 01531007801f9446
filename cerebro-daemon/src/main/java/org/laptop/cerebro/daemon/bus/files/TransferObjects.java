package org.laptop.cerebro.daemon.bus.files;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.dbus.export.BusInterface;
import org.laptop.cerebro.daemon.bus.ChangeSignal;
import org.laptop.cerebro.daemon.bus.Errors;
import org.laptop.cerebro.daemon.bus.MeshAccess;
import org.laptop.cerebro.daemon.bus.RootObject;
import org.laptop.cerebro.daemon.bus.ServiceLimits;
import org.laptop.cerebro.daemon.bus.access.FairShare;
import org.laptop.cerebro.daemon.bus.access.Owners;
import org.laptop.cerebro.daemon.bus.activity.Registration;
import org.laptop.cerebro.daemon.bus.activity.Registrations;
import org.laptop.cerebro.daemon.storage.FileStorage;
import org.laptop.cerebro.daemon.storage.SpoolFile;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.Outcome;

/** The table of exported transfers. It applies the per-user quotas, and ends and closes transfers. */
final class TransferObjects {
    private record Usage(int count, long bytes) {
        static final Usage NONE = new Usage(0, 0);

        Usage plus(Usage more) {
            return new Usage(count + more.count, bytes + more.bytes);
        }
    }

    final BusInterface<TransferObject> declared = TransferObject.declareProperties();

    private final RootObject root;
    private final Registrations registrations;
    private final Owners owners;
    private final MeshAccess mesh;
    private final FileStorage store;
    private final ChangeSignal inboxChanged;
    private final Set<TransferObject> all = new LinkedHashSet<>();
    private final Map<FileId, TransferObject> byFileId = new HashMap<>();

    /** The files thread reads this too, to refuse a file before it takes any space. */
    private final Map<Long, Usage> usageByUser = new ConcurrentHashMap<>();

    TransferObjects(RootObject root, Registrations registrations, Owners owners, MeshAccess mesh, FileStorage store) {
        this.root = root;
        this.registrations = registrations;
        this.owners = owners;
        this.mesh = mesh;
        this.store = store;
        this.inboxChanged = new ChangeSignal(root, "on_inbox_changed", ServiceLimits.PROGRESS_INTERVAL, mesh.loop());
    }

    /** Oldest first. */
    List<TransferObject> matching(Predicate<TransferObject> test) {
        return all.stream().filter(test).toList();
    }

    Optional<TransferObject> find(FileId id) {
        return Optional.ofNullable(byFileId.get(id));
    }

    /** Why that user cannot have one more transfer of this size. Any thread may ask. */
    Optional<String> whyFull(long uid, long size) {
        int limit = store.quotas().transfersPerUser();
        Usage usage = usageByUser.getOrDefault(uid, Usage.NONE);
        if (usage.count() >= limit) {
            return Optional.of("the user has " + limit + " open transfers, which is the limit: some must be closed");
        }
        long free = store.quotas().transfersBytes()
                - usageByUser.values().stream().mapToLong(Usage::bytes).sum();
        // A first file is bound only by the configured limits, and so are root and the daemon's user.
        return usage.bytes() == 0 || owners.runsTheDaemon(uid) || FairShare.allows(usage.bytes(), size, free)
                ? Optional.empty()
                : Optional.of(
                        "the user's open transfers fill its share of the room for transfers: some must be closed");
    }

    /** Makes and exports a transfer. {@code upload} is null for an incoming file. */
    TransferObject create(TransferObject.Description description, SpoolFile content, @Nullable Upload upload) {
        TransferObject transfer = new TransferObject(root.tree(), declared, description, content, upload);
        add(transfer);
        return transfer;
    }

    /** Also restores an inbox file that {@link #close} could not delete. */
    void add(TransferObject transfer) {
        if (all.add(transfer)) {
            count(transfer, 1);
            root.tree().export(transfer.path(), declared, transfer);
        }
    }

    /** Records a transfer's ID on the mesh, or cancels it there if it ended while the ID was on its way. */
    void bindId(TransferObject transfer, FileId id) {
        if (transfer.isUnderWay()) {
            transfer.id = id;
            byFileId.put(id, transfer);
        } else {
            mesh.tell(node -> node.transfers().cancel(id));
        }
    }

    /** Sends a signal to the transfer's registration, or outside an activity to the whole bus. */
    void announce(TransferObject transfer, String signal, Object... values) {
        Registration registration = transfer.description.registration();
        if (registration == null) {
            root.broadcast(signal, values);
        } else if (registrations.holds(registration)) {
            registrations.signal(registration, signal, values);
        }
    }

    void end(TransferObject transfer, Outcome outcome) {
        if (!transfer.isUnderWay()) {
            return;
        }
        Upload upload = transfer.upload;
        if (upload != null && transfer.state() == TransferObject.State.WRITING) {
            upload.setIdleTimer(null);
            release(transfer.content);
        }
        byFileId.remove(transfer.id);
        transfer.end(outcome);
        String state = transfer.state().busName();
        String aid = transfer.description.aid();
        announce(transfer, "on_file_finished", transfer.path(), state, aid, transfer.isInInbox());
        announce(transfer, "on_transfer_finished", transfer.path(), state);
        if (transfer.isFailedInInbox()) {
            forgetOldFailures();
        } else if (transfer.isOrphaned() && all.contains(transfer)) {
            Errors.logIfFails(close(transfer, ""));
        }
    }

    /** Cancels it if it is under way. Completes once its data has gone. */
    CompletableFuture<?> close(TransferObject transfer, String cause) {
        FileId id = transfer.isUnderWay() ? transfer.id : null;
        if (all.remove(transfer)) {
            count(transfer, -1);
            end(transfer, Outcome.cancelled(cause));
            transfer.removeWatchers(connection -> true);
            root.tree().unexport(transfer.path());
        }
        return drop(id, transfer.content);
    }

    /** Cancels on the mesh first, so that the mesh no longer holds the file and its space is free on completion. */
    CompletableFuture<?> drop(@Nullable FileId id, SpoolFile content) {
        FileStorage.Work<Boolean> discard = () -> {
            content.discard();
            return true;
        };
        return mesh.run(node -> Optional.ofNullable(id).ifPresent(node.transfers()::cancel))
                .thenCompose(cancelled -> store.submit(discard, mesh.loop()));
    }

    /** Frees an outgoing file that was never passed to the mesh. */
    void release(SpoolFile content) {
        FileStorage.Work<Boolean> release = () -> {
            content.release();
            return true;
        };
        Errors.logIfFails(store.submit(release, mesh.loop()));
    }

    void closeAllOf(Registration registration) {
        matching(transfer -> registration.equals(transfer.description.registration()))
                .forEach(transfer -> Errors.logIfFails(close(transfer, "the activity's registration ended")));
    }

    void forgetWatchers(Predicate<String> connections) {
        all.forEach(transfer -> transfer.removeWatchers(connections));
        matching(TransferObject::isOrphaned).forEach(transfer -> Errors.logIfFails(close(transfer, "")));
    }

    int size() {
        return all.size();
    }

    private void count(TransferObject transfer, int sign) {
        if (transfer.isInInbox()) {
            inboxChanged.raise();
        }
        transfer.holder().ifPresent(uid -> {
            usageByUser.merge(uid, new Usage(sign, sign * transfer.description.size()), Usage::plus);
            usageByUser.remove(uid, Usage.NONE);
        });
    }

    /** Failed inbox files hold no data, but any node can add to them and perhaps no user ever closes them. */
    private void forgetOldFailures() {
        List<TransferObject> failed = matching(TransferObject::isFailedInInbox);
        if (failed.size() > ServiceLimits.FAILED_IN_INBOX) {
            Errors.logIfFails(close(failed.get(0), ""));
        }
    }
}

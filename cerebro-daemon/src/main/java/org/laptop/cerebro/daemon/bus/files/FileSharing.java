package org.laptop.cerebro.daemon.bus.files;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.export.Call;
import org.laptop.cerebro.daemon.bus.ChangeSignal;
import org.laptop.cerebro.daemon.bus.Dictionaries;
import org.laptop.cerebro.daemon.bus.Errors;
import org.laptop.cerebro.daemon.bus.Ids;
import org.laptop.cerebro.daemon.bus.MeshAccess;
import org.laptop.cerebro.daemon.bus.RootObject;
import org.laptop.cerebro.daemon.bus.ServiceLimits;
import org.laptop.cerebro.daemon.bus.access.FairShare;
import org.laptop.cerebro.daemon.bus.access.Owners;
import org.laptop.cerebro.daemon.bus.activity.Registration;
import org.laptop.cerebro.daemon.bus.activity.Registrations;
import org.laptop.cerebro.daemon.bus.nodes.NodeObjects;
import org.laptop.cerebro.daemon.bus.profile.OwnProfile;
import org.laptop.cerebro.daemon.storage.FileStorage;
import org.laptop.cerebro.daemon.storage.SpoolFile;
import org.laptop.cerebro.daemon.storage.Storage;
import org.laptop.cerebro.mesh.Audience;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Refusal;
import org.laptop.cerebro.mesh.identity.NodeId;

/** Handles the root object's methods for files and the mesh's events about files, and assembles this package. */
public final class FileSharing {
    private final TransferObjects table;
    private final Registrations registrations;
    private final Owners owners;
    private final OwnProfile own;
    private final MeshAccess mesh;
    private final FileStorage store;
    private final TransferCalls calls;
    private final IncomingFiles incoming;
    private final Outbox outbox;
    private final ChangeSignal outboxChanged;
    private final FairShare starting = new FairShare(ServiceLimits.STARTING_FILES);

    public FileSharing(
            RootObject root,
            Registrations registrations,
            Owners owners,
            OwnProfile own,
            NodeObjects nodes,
            MeshAccess mesh,
            Storage storage,
            FileStorage store) {
        this.registrations = registrations;
        this.owners = owners;
        this.own = own;
        this.mesh = mesh;
        this.store = store;
        this.table = new TransferObjects(root, registrations, owners, mesh, store);
        this.calls = new TransferCalls(table, owners, mesh, store);
        this.incoming = new IncomingFiles(registrations, table, nodes);
        this.outbox = new Outbox(owners, own, nodes, mesh, storage, store.quotas());
        this.outboxChanged = new ChangeSignal(root, "on_outbox_changed", ServiceLimits.PROGRESS_INTERVAL, mesh.loop());
        calls.declareMethods();
        registrations.onEnd(table::closeAllOf);
        store.setAdmissionCheck(incoming::refusalCause);
        mesh.loop().execute(() -> store.takeInbox().forEach(incoming::restore));
    }

    public void declareMembers(RootObject root) {
        root.method("send_file", "s aid, as recipients, s name, t size, a{sv} metadata", "o transfer", this::send)
                .method(
                        "send_handout",
                        "as recipients, as groups, t keep_seconds, s name, t size, a{sv} metadata",
                        "o transfer",
                        call -> call.withCaller(user -> sendHandout(call, user.uid())))
                .method("get_outbox", "", "aa{sv} handouts", outbox::list)
                .method("withdraw_handout", "s id", "", outbox::withdraw)
                .method("get_inbox", "", "ao transfers", this::getInbox)
                .method("get_transfers", "", "ao transfers", this::getTransfers)
                .signal("on_file_incoming", "o transfer, s src, s aid")
                .signal("on_file_finished", "o transfer, s state, s aid, b in_inbox")
                .signal("on_transfer_finished", "o transfer, s state")
                .signal("on_inbox_changed", "")
                .signal("on_outbox_changed", "");
    }

    public int count() {
        return table.size();
    }

    public void forgetWatchers(Predicate<String> connections) {
        table.forgetWatchers(connections);
    }

    private void send(Call call) {
        if (call.arguments().string(0).isEmpty()) {
            call.withCaller(user -> send(call, null, user.uid()));
        } else {
            registrations.withOwn(call, registration -> send(call, registration, registration.uid()));
        }
    }

    private void getInbox(Call call) {
        owners.check(call, auth -> {
            auth.require("read the inbox");
            List<TransferObject> inbox = table.matching(TransferObject::isInInbox);
            inbox.forEach(transfer -> transfer.openTo(auth.user().uid()));
            replyWithPaths(inbox, call);
        });
    }

    private void getTransfers(Call call) {
        call.withCaller(user -> {
            Predicate<TransferObject> open = transfer -> transfer.isOpenTo(user);
            Predicate<TransferObject> forOwners = transfer -> transfer.needsOwner(call.sender());
            Predicate<TransferObject> forOthers = open.and(forOwners.negate());
            if (table.matching(open.and(forOwners)).isEmpty()) {
                replyWithPaths(table.matching(open), call);
            } else {
                owners.check(call, auth -> replyWithPaths(table.matching(auth.isOwner() ? open : forOthers), call));
            }
        });
    }

    public void onEvent(MeshEvent event) {
        if (event instanceof MeshEvent.FileIncoming file) {
            incoming.receive(file);
        } else if (event instanceof MeshEvent.FileProgress progress) {
            table.find(progress.id()).ifPresent(transfer -> transfer.progress(progress.bytes(), progress.method()));
        } else if (event instanceof MeshEvent.RecipientProgress progress) {
            table.find(progress.id()).ifPresent(transfer -> transfer.recipientsProgressed(progress.bytes()));
        } else if (event instanceof MeshEvent.RecipientEnded ended) {
            table.find(ended.id()).ifPresent(transfer -> transfer.recipientEnded(ended.recipient(), ended.outcome()));
        } else if (event instanceof MeshEvent.OutboxChanged) {
            outboxChanged.raise();
        } else if (event instanceof MeshEvent.FileEnded ended) {
            table.find(ended.id()).ifPresent(transfer -> {
                table.end(transfer, transfer.overall(ended.outcome()));
                if (transfer.upload == null && transfer.state() == TransferObject.State.DONE) {
                    incoming.logReceived(transfer.description);
                }
            });
        }
    }

    private static void replyWithPaths(List<TransferObject> transfers, Call call) {
        call.reply(transfers.stream()
                .map(transfer -> transfer.addWatcher(call.sender()))
                .toList());
    }

    private void send(Call call, @Nullable Registration registration, long uid) {
        Refusal.requireAtMost(call.size(), ServiceLimits.SEND_CALL_BYTES, "bytes in a call of send_file");
        List<NodeId> named = call.arguments().strings(1).stream().map(Ids::node).toList();
        TransferObject.Description description = describe(call, 2, registration);
        start(
                call,
                uid,
                description,
                () -> mesh.ask(node -> {
                    if (registration != null) {
                        registration.requireShared();
                    }
                    return new Recipients(
                            node.transfers().recipients(description.activity(), named), named.isEmpty(), null);
                }));
    }

    private void sendHandout(Call call, long uid) {
        Refusal.requireAtMost(call.size(), ServiceLimits.SEND_CALL_BYTES, "bytes in a call of send_handout");
        Audience audience =
                outbox.audienceOf(call.arguments().strings(0), call.arguments().strings(1));
        long keepSeconds = call.arguments().int64(2);
        if (keepSeconds < 1 || keepSeconds > Limits.HANDOUT_LIFETIME_SECONDS) {
            throw BusError.invalidArgs("a handout can be kept for 1 second to "
                    + Duration.ofSeconds(Limits.HANDOUT_LIFETIME_SECONDS).toDays() + " days");
        }
        TransferObject.Description description = describe(call, 3, null);
        start(call, uid, description, () -> outbox.address(audience, keepSeconds, uid, description.size()));
    }

    /** Reads the name, the size and the metadata, from the argument at {@code first} on. */
    private TransferObject.Description describe(Call call, int first, @Nullable Registration registration) {
        TransferObject.Description description = new TransferObject.Description(
                own.id(),
                registration,
                call.arguments().string(first),
                call.arguments().int64(first + 1),
                Dictionaries.fromBus(call.arguments().dictionary(first + 2), Map.of()));
        FileDetails.check(description.name(), description.size(), description.metadata());
        return description;
    }

    private void start(
            Call call,
            long uid,
            TransferObject.Description description,
            Supplier<CompletableFuture<Recipients>> check) {
        requireRoom(uid, description.size());
        starting.takeOne(uid, "calls of send_file");
        CompletableFuture<Recipients> recipients = check.get();
        CompletableFuture<SpoolFile> created = recipients.thenCompose(
                checked -> store.submit(() -> store.createOutgoing(description.size()), mesh.loop()));
        Errors.logIfFails(created.handle((content, failure) -> {
            starting.giveBack(uid, 1);
            call.then(created, spool -> {
                open(call, description, new Upload(uid, recipients.join(), spool, description.size()));
            });
            if (content != null
                    && table.matching(transfer -> transfer.content.equals(content))
                            .isEmpty()) {
                table.release(content);
            }
            return true;
        }));
    }

    /** Repeats the checks whose result may have changed while the call waited for the mesh and the disk. */
    private void open(Call call, TransferObject.Description description, Upload upload) {
        Registration registration = description.registration();
        if (registration != null && !registrations.holds(registration)) {
            throw Errors.notRegistered(registration.aid());
        }
        requireRoom(upload.uid, description.size());
        TransferObject transfer = table.create(description, upload.content, upload);
        call.reply(transfer.addWatcher(call.sender()));
        calls.begin(transfer, upload);
    }

    private void requireRoom(long uid, long size) {
        table.whyFull(uid, size).ifPresent(cause -> {
            throw BusError.limitsExceeded(cause);
        });
    }
}

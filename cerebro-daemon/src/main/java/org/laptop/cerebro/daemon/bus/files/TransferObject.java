package org.laptop.cerebro.daemon.bus.files;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.Credentials;
import org.laptop.cerebro.api.dbus.export.BusInterface;
import org.laptop.cerebro.api.dbus.export.BusInterface.Emits;
import org.laptop.cerebro.api.dbus.export.ObjectTree;
import org.laptop.cerebro.daemon.bus.Contract;
import org.laptop.cerebro.daemon.bus.Dictionaries;
import org.laptop.cerebro.daemon.bus.ServiceLimits;
import org.laptop.cerebro.daemon.bus.activity.Registration;
import org.laptop.cerebro.daemon.storage.SpoolFile;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.DeliveryMethod;
import org.laptop.cerebro.mesh.Dictionary;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.NodeId;

/** An incoming or outgoing file as org.laptop.Cerebro.Transfer: its state, and who may use and watch it. */
final class TransferObject {
    enum State {
        WRITING,
        ACTIVE,
        DONE,
        FAILED,
        CANCELLED;

        String busName() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The constant properties. {@code registration} is null outside any activity. */
    record Description(
            NodeId source, @Nullable Registration registration, String name, long size, Dictionary metadata) {
        @Nullable
        ActivityId activity() {
            return registration == null ? null : registration.aid();
        }

        String aid() {
            return registration == null ? "" : registration.aid().toString();
        }
    }

    /** The state of a handout's recipient that is absent. */
    static final String WAITING = "waiting";

    final Description description;
    final SpoolFile content;

    /** Null for an incoming file. */
    final @Nullable Upload upload;

    /** Its ID on the mesh, once it has one. */
    @Nullable
    FileId id;

    private final ObjectTree tree;
    private final BusInterface<TransferObject> declared;
    private final Set<Long> users = new HashSet<>();
    private final Set<String> watchers = new HashSet<>();
    private final Map<String, String> recipients = new LinkedHashMap<>();
    private Map<NodeId, Long> recipientBytes = Map.of();
    private State state;
    private String error = "";
    private String sha256 = "";
    private String method = "";
    private long transferred;
    private long signalledBytes;
    private boolean progressThrottled;

    TransferObject(
            ObjectTree tree,
            BusInterface<TransferObject> declared,
            Description description,
            SpoolFile content,
            @Nullable Upload upload) {
        this.tree = tree;
        this.declared = declared;
        this.description = description;
        this.content = content;
        this.upload = upload;
        this.state = upload == null ? State.ACTIVE : State.WRITING;
        if (upload != null) {
            upload.recipients.present().forEach(node -> recipients.put(node.toString(), State.ACTIVE.busName()));
            Optional.ofNullable(upload.recipients.keeping())
                    .ifPresent(keeping -> keeping.absent().forEach(node -> recipients.put(node.toString(), WAITING)));
        }
    }

    /** A new declaration of the interface, with its properties but not yet its methods. */
    static BusInterface<TransferObject> declareProperties() {
        return new BusInterface<TransferObject>(Contract.NAME + ".Transfer")
                .property("Name", "s", Emits.CONST, self -> self.description.name())
                .property("Size", "t", Emits.CONST, self -> self.description.size())
                .property(
                        "Source",
                        "s",
                        Emits.CONST,
                        self -> self.description.source().toString())
                .property("Activity", "s", Emits.CONST, self -> self.description.aid())
                .property("Metadata", "a{sv}", Emits.CONST, self -> Dictionaries.toBus(self.description.metadata()))
                .property("State", "s", Emits.TRUE, self -> self.state.busName())
                .property("Error", "s", Emits.TRUE, self -> self.error)
                .property("Transferred", "t", Emits.TRUE, self -> self.transferred)
                .property("Sha256", "s", Emits.TRUE, self -> self.sha256)
                .property("Method", "s", Emits.TRUE, self -> self.method)
                .property("Recipients", "a{ss}", Emits.INVALIDATES, self -> self.recipients)
                .property(
                        "RecipientBytes",
                        "a{st}",
                        Emits.INVALIDATES,
                        self -> ofActive(self.recipientBytes, self.recipients));
    }

    String path() {
        return Contract.TRANSFERS_PATH + "/" + content.key();
    }

    State state() {
        return state;
    }

    boolean hasHash() {
        return !sha256.isEmpty();
    }

    void requireState(State needed, String action) {
        if (state != needed) {
            throw BusError.invalidArgs("the file cannot be " + action + " in the state \"" + state.busName() + "\""
                    + (error.isEmpty() ? "" : ": " + error));
        }
    }

    boolean isUnderWay() {
        return state == State.WRITING || state == State.ACTIVE;
    }

    boolean isInInbox() {
        return upload == null && description.registration() == null;
    }

    /** Whether it is a failed attempt to bring that file to the inbox. */
    boolean isFailedAttemptAt(NodeId from, FileDetails file) {
        return isFailedInInbox()
                && description.source().equals(from)
                && description.name().equals(file.name())
                && sha256.equals(file.sha256().toString());
    }

    /** A handout's first transfer does not fail for recipients that left: it waits for them. */
    Outcome overall(Outcome outcome) {
        boolean noneRefused = recipients.values().stream().allMatch(List.of(WAITING, State.DONE.busName())::contains);
        return isHandout() && outcome.state() == Outcome.State.FAILED && noneRefused ? Outcome.DONE : outcome;
    }

    /** Whether it is a handout's, has ended, and has no program left to close it. The outbox keeps its results. */
    boolean isOrphaned() {
        return isHandout() && !isUnderWay() && watchers.isEmpty();
    }

    private boolean isHandout() {
        return upload != null && upload.recipients.keeping() != null;
    }

    boolean isFailedInInbox() {
        return isInInbox() && !isUnderWay() && state != State.DONE;
    }

    /** The user whose quota it counts towards. Empty for the inbox, which has quotas of its own. */
    OptionalLong holder() {
        if (upload != null) {
            return OptionalLong.of(upload.uid);
        }
        Registration registration = description.registration();
        return registration == null ? OptionalLong.empty() : OptionalLong.of(registration.uid());
    }

    void openTo(long uid) {
        users.add(uid);
    }

    /** For a file in the inbox, {@link #needsOwner} applies as well. */
    boolean isOpenTo(Credentials user) {
        return user.uid() == 0 || users.contains(user.uid()) || holder().equals(OptionalLong.of(user.uid()));
    }

    /** A connection keeps access once given the path, so that a change of user at the screen interrupts no save. */
    boolean needsOwner(String connection) {
        return isInInbox() && !watchers.contains(connection);
    }

    void requireOpenTo(Credentials user) {
        if (!isOpenTo(user)) {
            throw BusError.accessDenied(
                    isInInbox()
                            ? "a file in the inbox is open only to the node's owners, once get_inbox has listed it"
                            : "this transfer is another user's");
        }
    }

    /** Returns the path, and sends that connection PropertiesChanged from now on. */
    String addWatcher(String connection) {
        watchers.add(connection);
        return path();
    }

    void removeWatchers(Predicate<String> connections) {
        watchers.removeIf(connections);
    }

    void activate(Octets hash) {
        state = State.ACTIVE;
        sha256 = hash.toString();
        changed(Map.of("State", state.busName(), "Sha256", sha256));
    }

    void progress(long bytes, DeliveryMethod how) {
        String name = how.name().toLowerCase(Locale.ROOT);
        if (!name.equals(method)) {
            method = name;
            changed(Map.of("Method", name));
        }
        transferred = bytes;
        signalProgress();
    }

    void recipientsProgressed(Map<NodeId, Long> bytes) {
        recipientBytes = bytes;
        changed(Map.of("RecipientBytes", ofActive(bytes, recipients)));
    }

    void recipientEnded(NodeId node, Outcome outcome) {
        recipients.put(node.toString(), isHandout() && outcome.isAbsence() ? WAITING : describe(outcome));
        changed(recipientChanges());
    }

    void end(Outcome outcome) {
        state = switch (outcome.state()) {
            case DONE -> State.DONE;
            case FAILED -> State.FAILED;
            case CANCELLED -> State.CANCELLED;
        };
        error = outcome.cause();
        Map<String, Object> changes = new HashMap<>(Map.of("State", state.busName()));
        if (state == State.DONE) {
            transferred = description.size();
            signalProgress();
        } else {
            changes.put("Error", error);
        }
        if (recipients.containsValue(State.ACTIVE.busName())) {
            recipients.replaceAll((node, was) -> was.equals(State.ACTIVE.busName()) ? describe(outcome) : was);
            changes.putAll(recipientChanges());
        }
        changed(changes);
    }

    static String describe(Outcome outcome) {
        return outcome.state() == Outcome.State.DONE ? State.DONE.busName() : "failed: " + outcome.cause();
    }

    /** The bytes of the recipients whose state is active, as RecipientBytes gives them. */
    static Map<String, Long> ofActive(Map<NodeId, Long> bytes, Map<String, String> states) {
        Map<String, Long> active = new TreeMap<>();
        bytes.forEach((node, count) -> active.put(node.toString(), count));
        active.keySet().removeIf(node -> !State.ACTIVE.busName().equals(states.get(node)));
        return active;
    }

    private void signalProgress() {
        if (progressThrottled || signalledBytes == transferred) {
            return;
        }
        signalledBytes = transferred;
        if (!watchers.isEmpty()) {
            changed(Map.of("Transferred", transferred));
            progressThrottled = true;
            tree.connection().loop().after(ServiceLimits.PROGRESS_INTERVAL, () -> {
                progressThrottled = false;
                signalProgress();
            });
        }
    }

    private Map<String, Object> recipientChanges() {
        return recipientBytes.isEmpty()
                ? Map.of("Recipients", recipients)
                : Map.of("Recipients", recipients, "RecipientBytes", ofActive(recipientBytes, recipients));
    }

    private void changed(Map<String, ?> values) {
        watchers.forEach(connection -> tree.changed(connection, path(), declared, values));
    }
}

package org.laptop.cerebro.api.client;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.laptop.cerebro.api.dbus.Arguments;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusDriver;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.Request;
import org.laptop.cerebro.api.dbus.Signal;
import org.laptop.cerebro.api.dbus.Variant;

/**
 * Turns the daemon's signals into calls of listeners. The listeners for a signal are chosen on the bus thread as it
 * arrives, so an activity never gets what was meant for an earlier registration of its aid.
 */
final class SignalRouter {
    final TransferProxies transfers;
    private final Connection connection;
    private final DaemonProxy daemon;
    private final ListenerThread thread = new ListenerThread();
    private final List<MeshListener> listeners = new CopyOnWriteArrayList<>();
    private final Map<ActivityId, Activity> activities = new ConcurrentHashMap<>();
    private volatile boolean closed;

    /** The path of the last on_file_finished, or "" for an inbox file. on_transfer_finished follows that signal. */
    private String outsideInbox = "";

    SignalRouter(Connection connection, DaemonProxy daemon) {
        this.connection = connection;
        this.daemon = daemon;
        this.transfers = new TransferProxies(daemon);
    }

    void start() {
        connection.onSignal(this::onSignal);
        connection.onSignal(this::onProperties);
        connection.onRequest(this::onRequest);
        connection.onEnd(this::onEnd);
        daemon.watch(this::onOwnerChange);
    }

    void add(MeshListener listener) {
        listeners.add(listener);
    }

    void remove(MeshListener listener) {
        listeners.remove(listener);
    }

    void add(Activity activity) {
        activities.put(activity.id(), activity);
        if (!daemon.is(activity.instance)) {
            end(activity, "shutdown");
        }
    }

    void remove(Activity activity) {
        activities.remove(activity.id(), activity);
    }

    void close() {
        closed = true;
        connection.close();
    }

    private void onSignal(Signal signal) {
        // Any connection can address a signal to ours, whatever our match rules say.
        if (!daemon.is(signal.sender())) {
            return;
        }
        if (signal.member().interfaceName().equals(DaemonProxy.NAME)) {
            route(signal);
        } else {
            otherObjectChanged(signal);
        }
        // Blocking here slows the daemon down, and holds up no other connection. But a reply is queued behind the
        // signals, so reading must go on while a call awaits one.
        thread.awaitRoom(() -> connection.awaitsReply() || !connection.isOpen());
        if (thread.isOverrun()) {
            connection.close();
        }
    }

    private void otherObjectChanged(Signal signal) {
        String path = signal.member().path();
        transfers.changed(path);
        if (path.startsWith(DaemonProxy.PATH + "/transfers/")) {
            Transfer transfer = transfers.at(signal.sender(), path);
            post(signal.body(), listener -> listener.transferChanged(transfer));
        }
    }

    private void onProperties(Signal signal) {
        if (!daemon.is(signal.sender()) || !signal.member().equals(DaemonProxy.PROPERTIES_CHANGED)) {
            return;
        }
        Variant id = signal.body().read("sa{sv}as").dictionary(1).get("NodeId");
        if (id != null) {
            post(signal.body(), listener -> listener.identityChanged(new NodeId((String) id.value())));
        }
    }

    private void route(Signal signal) {
        String name = signal.member().name();
        Body body = signal.body();
        switch (name) {
            case "on_node_arrival" -> nodes(body, MeshListener::nodeArrived);
            case "on_node_departure" -> nodes(body, MeshListener::nodeDeparted);
            case "on_topology_changed" -> post(body, MeshListener::topologyChanged);
            case "on_profile_changed" -> {
                Arguments change = body.read("sas");
                post(body, listener -> listener.profileChanged(new NodeId(change.string(0)), change.strings(1)));
            }
            case "on_activity_joined", "on_activity_left" -> membership(body, name.equals("on_activity_joined"));
            case "on_activity_changed" -> {
                Arguments change = body.read("sas");
                ActivityId aid = new ActivityId(change.string(0));
                post(body, listener -> listener.activityChanged(aid, change.strings(1)));
                post(body, aid, (listener, activity) -> listener.changed(activity, change.strings(1)));
            }
            case "on_invitation" -> {
                Invitation invitation = Decode.invitation(body.read("sss"));
                post(body, listener -> listener.invited(invitation));
            }
            case "received_data" -> {
                Arguments data = body.read("aya{sv}sss");
                Message message = Decode.message(data);
                ActivityId aid = new ActivityId(data.string(4));
                post(body, aid, (listener, activity) -> listener.received(activity, message));
            }
            case "on_file_incoming" -> fileIncoming(signal.sender(), body);
            case "on_file_finished" -> {
                Arguments ending = body.read("ossb");
                outsideInbox = ending.bool(3) ? "" : ending.string(0);
            }
            case "on_transfer_finished" -> transferFinished(signal);
            case "on_inbox_changed" -> post(body, MeshListener::inboxChanged);
            case "on_outbox_changed" -> post(body, MeshListener::outboxChanged);
            case "on_blocked_changed" -> post(body, MeshListener::blockedChanged);
            case "on_registration_ended" -> {
                Arguments ending = body.read("ss");
                Activity activity = activities.get(new ActivityId(ending.string(0)));
                if (activity != null) {
                    end(activity, ending.string(1));
                }
            }
            default -> {
                // A later daemon may have more signals.
            }
        }
    }

    private void nodes(Body body, BiConsumer<MeshListener, NodeId> event) {
        List<NodeId> nodes = Decode.nodeIds(body.read("as").strings(0));
        post(body, listener -> nodes.forEach(node -> ListenerThread.guard(() -> event.accept(listener, node))));
    }

    private void membership(Body body, boolean joined) {
        Arguments change = body.read("ss");
        ActivityId aid = new ActivityId(change.string(0));
        NodeId node = new NodeId(change.string(1));
        if (joined) {
            post(body, listener -> listener.activityJoined(aid, node));
            post(body, aid, (listener, activity) -> listener.joined(activity, node));
        } else {
            post(body, listener -> listener.activityLeft(aid, node));
            post(body, aid, (listener, activity) -> listener.left(activity, node));
        }
    }

    private void fileIncoming(String instance, Body body) {
        Arguments file = body.read("oss");
        String path = file.string(0);
        NodeId from = new NodeId(file.string(1));
        if (file.string(2).isEmpty()) {
            Transfer transfer = transfers.at(instance, path);
            post(body, listener -> listener.fileIncoming(transfer, from));
            return;
        }
        Activity activity = activities.get(new ActivityId(file.string(2)));
        if (activity != null) {
            activity.incoming.add(path);
            post(body, activity, (listener, where) -> listener.fileIncoming(where, transfers.at(instance, path), from));
        }
    }

    private void transferFinished(Signal signal) {
        Arguments ending = signal.body().read("os");
        String path = ending.string(0);
        TransferStatus.State state = TransferStatus.State.of(ending.string(1));
        transfers.changed(path);
        if (signal.destination().isEmpty()) {
            Transfer transfer = transfers.at(signal.sender(), path);
            boolean inInbox = !path.equals(outsideInbox);
            post(signal.body(), listener -> listener.transferFinished(transfer, state, inInbox));
        }
        for (Activity activity : activities.values()) {
            if (activity.incoming.remove(path)) {
                Transfer transfer = transfers.at(signal.sender(), path);
                post(signal.body(), activity, (listener, where) -> listener.fileFinished(where, transfer, state));
            }
        }
    }

    /** The daemon pings to measure our lag, so the reply is queued behind the events that listeners have yet to get. */
    private void onRequest(Request request) {
        if (daemon.is(request.replyTo().sender())) {
            thread.post(0, () -> connection.answerAsClient(request));
        } else {
            connection.answerAsClient(request);
        }
    }

    private void onOwnerChange(BusDriver.OwnerChange change) {
        if (!change.oldOwner().isEmpty()) {
            activities.values().forEach(activity -> end(activity, "shutdown"));
            post(Body.EMPTY, MeshListener::daemonStopped);
        }
        if (!change.newOwner().isEmpty()) {
            post(Body.EMPTY, MeshListener::daemonStarted);
        }
    }

    private void onEnd(String cause) {
        boolean overrun = thread.isOverrun();
        String why = overrun ? "the listeners fell " + (ListenerThread.BACKLOG_BYTES >> 20) + " MiB behind" : cause;
        activities.values().forEach(activity -> end(activity, overrun ? "lagging" : "disconnected"));
        post(Body.EMPTY, listener -> listener.disconnected(why));
        thread.finish();
    }

    private void end(Activity activity, String reason) {
        if (activities.remove(activity.id(), activity)) {
            activity.markEnded(reason);
            post(Body.EMPTY, activity, (listener, ended) -> listener.ended(ended, reason));
        }
    }

    private void post(Body body, Consumer<MeshListener> event) {
        if (listeners.isEmpty()) {
            return;
        }
        List<MeshListener> snapshot = List.copyOf(listeners);
        thread.post(body.size(), () -> {
            for (MeshListener listener : snapshot) {
                if (!closed && listeners.contains(listener)) {
                    ListenerThread.guard(() -> event.accept(listener));
                }
            }
        });
    }

    private void post(Body body, ActivityId aid, BiConsumer<ActivityListener, Activity> event) {
        Activity activity = activities.get(aid);
        if (activity != null) {
            post(body, activity, event);
        }
    }

    private void post(Body body, Activity activity, BiConsumer<ActivityListener, Activity> event) {
        thread.post(body.size(), () -> {
            if (!closed && !activity.isClosed()) {
                event.accept(activity.listener, activity);
            }
        });
    }
}

package org.laptop.cerebro.api.client;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusAddress;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.Member;

/**
 * A connection to the local Cerebro daemon.
 *
 * <pre>{@code
 * try (Cerebro cerebro = Cerebro.system();
 *         Activity chat = cerebro.register("org.example.Chat", (activity, message) -> show(message.text()))) {
 *     chat.share(Map.of("name", Value.of("Homework")));
 *     chat.push("Hello");
 * }
 * }</pre>
 *
 * <p>Any thread may call it. A call waits for its reply, for at most 25 s, and throws {@link CerebroException}.
 *
 * <p>All listeners run on one thread of the connection's, one at a time, in the order of the daemon's signals. They may
 * call back into the client. One that throws is reported to the uncaught exception handler and hears the next event.
 * When listeners fall 16 MiB behind, senders are slowed to their pace, and the daemon ends the registration if they stop
 * altogether. With 32 MiB of events waiting, the connection closes. The client's threads do not keep the JVM alive.
 *
 * <p>The connection outlives the daemon: it can be made before the daemon starts, and works again after a restart,
 * which listeners hear of. Registrations do not survive one; resume them with {@link #registerAs}.
 */
public final class Cerebro implements AutoCloseable {
    static {
        // dbus-java and SLF4J may be on the class path, which a named module does not read by default.
        Cerebro.class.getModule().addReads(ClassLoader.getSystemClassLoader().getUnnamedModule());
    }

    private static final Member GET = new Member(DaemonProxy.PATH, DaemonProxy.PROPERTIES, "Get");
    private static final Member GET_ALL = new Member(DaemonProxy.PATH, DaemonProxy.PROPERTIES, "GetAll");
    private static final Member GET_NODES =
            new Member(DaemonProxy.PATH + "/nodes", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects");

    private final DaemonProxy daemon;
    private final SignalRouter signals;

    private Cerebro(Connection connection) {
        daemon = new DaemonProxy(connection);
        signals = new SignalRouter(connection, daemon);
    }

    /** {@return a connection through the system bus, where an installed daemon is} */
    public static Cerebro system() {
        return connect(BusAddress.system(System.getenv()).text());
    }

    /** {@return a connection through the user's session bus, for a daemon started with --user} */
    public static Cerebro user() {
        try {
            return connect(BusAddress.user(System.getenv()).text());
        } catch (IOException failure) {
            throw noBus(failure);
        }
    }

    /**
     * {@return a connection through the bus at an address}
     *
     * @param address a D-Bus address, such as {@code unix:path=/run/dbus/system_bus_socket}
     * @throws CerebroException.NoBus if that bus cannot be reached
     */
    public static Cerebro connect(String address) {
        Cerebro cerebro;
        try {
            cerebro = new Cerebro(Connection.open(new BusAddress(address)));
        } catch (IOException failure) {
            throw noBus(failure);
        }
        try {
            cerebro.signals.start();
            return cerebro;
        } catch (RuntimeException failure) {
            cerebro.close();
            throw failure;
        }
    }

    private static CerebroException noBus(IOException failure) {
        return new CerebroException.NoBus(BusError.DISCONNECTED, String.valueOf(failure.getMessage()));
    }

    /**
     * Adds a listener. Do so before reading {@link #nodes}, to miss nothing in between.
     *
     * @param listener runs on the listeners' thread
     */
    public void addListener(MeshListener listener) {
        signals.add(listener);
    }

    /** Removes a listener. */
    public void removeListener(MeshListener listener) {
        signals.remove(listener);
    }

    /** {@return whether the daemon is on the bus now} Asking never starts it. */
    public boolean isRunning() {
        return daemon.isRunning();
    }

    /**
     * Says whether a call may have the bus start a daemon that is not running, as by default it may. A program that
     * runs for long should turn this off, or its next call undoes a {@code systemctl stop}.
     *
     * @param allowed if false, calls throw {@link CerebroException.NotRunning} until someone else starts the daemon
     */
    public void setAutoStart(boolean allowed) {
        daemon.setAutoStart(allowed);
    }

    /** {@return this node's ID and nickname, and the state of its daemon} */
    public Status status() {
        return Decode.status(daemon.call(daemon.instance(), GET_ALL, "s", DaemonProxy.NAME));
    }

    /**
     * {@return whether this node has a mesh key, and so meets only nodes with the same one}
     *
     * @throws CerebroException.NotSupported if the local daemon is too old to say
     */
    public boolean isMeshClosed() {
        return booleanProperty("MeshClosed");
    }

    /**
     * {@return whether this node offers internet access to the others}
     *
     * @throws CerebroException.NotSupported if the local daemon is too old to say
     */
    public boolean isGateway() {
        return booleanProperty("IsGateway");
    }

    private boolean booleanProperty(String name) {
        Body reply = daemon.call(daemon.instance(), GET, "ss", DaemonProxy.NAME, name);
        return (Boolean) reply.read("v").variant(0).value();
    }

    /** {@return the other nodes that can be reached now, nearest first} */
    public List<Node> nodes() {
        return Decode.nodes(daemon.call(daemon.instance(), GET_NODES, ""));
    }

    /** {@return the best route to every other node, nearest first} */
    public List<Route> routes() {
        return Decode.routes(daemon.call("show_mst", ""));
    }

    /** {@return up to 16 loop-free routes to every other node, shortest first} */
    public List<Route> allRoutes() {
        return Decode.routes(daemon.call("show_network_tree", ""));
    }

    /**
     * {@return the routes that {@link #allRoutes} has for one node, in IDs, shortest first}
     *
     * @param node another node
     * @throws CerebroException.UnknownNode if there is no route to it
     */
    public List<NodeRoute> routesTo(NodeId node) {
        return Decode.nodeRoutes(daemon.call("get_routes", "s", node.hex()));
    }

    /** {@return every two-way link in the mesh, once} */
    public List<Link> links() {
        return Decode.links(daemon.call("get_topology", ""));
    }

    /**
     * {@return the round trip of one ping over the best route}
     *
     * @param node another node
     * @throws CerebroException.Timeout if no reply comes within 3 s
     * @throws CerebroException.UnknownNode if there is no route to it
     * @throws CerebroException.NotSupported if it runs a version that answers no pings
     * @throws CerebroException.LimitsExceeded past 10 pings a second from this node
     */
    public RoundTrip ping(NodeId node) {
        return Decode.roundTrip(daemon.call("ping_node", "s", node.hex()));
    }

    /** {@return this node's whole profile} */
    public Profile profile() {
        return Decode.profile(daemon.call("get_personal_info", ""));
    }

    /**
     * {@return a node's profile, from the cache if it has left}
     *
     * @throws CerebroException.UnknownNode if it is neither present nor cached
     */
    public Profile profile(NodeId node) {
        return Decode.profile(daemon.call("get_buddy_info", "s", node.hex()));
    }

    /**
     * {@return one value of a node's profile} One of its {@link Profile#largeValues} is fetched on first use, and this
     * waits for as long as that takes. It is then cached, across restarts.
     *
     * @param key such as "picture"
     * @throws CerebroException.InvalidArgs if the profile has no such key
     * @throws CerebroException.UnknownNode if the node has left and the value is not cached
     */
    public Value value(NodeId node, String key) {
        return Decode.value(DaemonProxy.retryOnTimeout(() -> daemon.call("get_buddy_value", "ss", node.hex(), key)));
    }

    /**
     * Sets keys of this node's profile, on disk and across the mesh, and keeps the rest.
     *
     * @param values such as "nick", "color" and "status"; the keys that the daemon sets are ignored
     * @throws CerebroException.AccessDenied unless the calling user is one of the node's owners
     */
    public void updateProfile(Map<String, ? extends Value> values) {
        daemon.call("set_personal_info", "a{sv}", Encode.dictionary(values));
    }

    /**
     * Removes keys from this node's profile.
     *
     * @throws CerebroException.AccessDenied unless the calling user is one of the node's owners
     */
    public void removeFromProfile(Collection<String> keys) {
        daemon.call("unset_personal_info", "as", keys);
    }

    /**
     * Puts this node in a group, such as its class. Any node may join any group, so a group keeps nothing secret. For
     * the node's owners.
     *
     * @param group up to 63 bytes, without a comma; letter case does not matter
     */
    public void joinGroup(String group) {
        daemon.call("join_group", "s", group);
    }

    /** Takes this node out of a group, if it is in it. For the node's owners. */
    public void leaveGroup(String group) {
        daemon.call("leave_group", "s", group);
    }

    /** {@return this node, those present, and the absent ones that the cache knows, by nickname} */
    public List<KnownNode> knownNodes() {
        return Decode.knownNodes(daemon.call("get_known_nodes", "s", ""));
    }

    /** {@return those of {@link #knownNodes()} that are in a group} */
    public List<KnownNode> knownNodes(String group) {
        // To the daemon "" means all nodes, whereas it refuses a blank name.
        return Decode.knownNodes(daemon.call("get_known_nodes", "s", group.isEmpty() ? " " : group));
    }

    /** Drops an absent node from the cache, and so from its groups, until it is seen again. For the node's owners. */
    public void forget(NodeId node) {
        daemon.call("forget_node", "s", node.hex());
    }

    /** Refuses a node's files, notices and invitations from now on, across restarts. For the node's owners. */
    public void block(NodeId node) {
        daemon.call("block_node", "s", node.hex());
    }

    /** Undoes {@link #block}. For the node's owners. */
    public void unblock(NodeId node) {
        daemon.call("unblock_node", "s", node.hex());
    }

    /** {@return the blocked nodes} For the node's owners. */
    public List<NodeId> blocked() {
        return Decode.nodeIds(daemon.call("get_blocked", "").read("as").strings(0));
    }

    /** {@return the only senders that the setting accept-from admits, or none if it is unset} For the node's owners. */
    public List<NodeId> acceptedSenders() {
        return Decode.nodeIds(daemon.call("get_accepted", "").read("as").strings(0));
    }

    /**
     * Sends a file to other nodes' inboxes. Returns once the daemon has all of it, however long that takes.
     *
     * @param file by default for every other node, and then not encrypted
     * @return the transfer, to {@linkplain Transfer#await await} and then close. It outlasts this connection
     * @throws IOException if the file cannot be read, changes, or is not of its stated size; nothing is sent then
     * @throws CerebroException.LimitsExceeded if this node has no room for it
     */
    public Transfer send(OutgoingFile file) throws IOException {
        return signals.transfers.send(daemon.instance(), "", file, () -> {});
    }

    /**
     * As {@link #send}, but the file stays on offer, and its recipients pass it on to those who come later.
     *
     * @param file the nodes that it names may be absent. With no names and no groups it is for everyone
     * @param groups whose members it is for too. Anyone may join a group, so that keeps nothing secret
     * @param keep from a second to 365 days
     * @return the transfer to those present. Closing it before it has ended withdraws the handout
     * @throws IOException as {@link #send} does
     * @throws CerebroException.UnknownNode if a named node is neither present nor cached
     */
    public Transfer handOut(OutgoingFile file, Collection<String> groups, Duration keep) throws IOException {
        return signals.transfers.handOut(file, List.copyOf(groups), Math.max(0, keep.toSeconds()));
    }

    /** {@return the calling user's handouts that are on offer, oldest first} */
    public List<Handout> outbox() {
        return Decode.outbox(daemon.call("get_outbox", ""));
    }

    /**
     * Takes a handout off offer, here and wherever the news reaches. Copies that are in inboxes stay there.
     *
     * @throws CerebroException.InvalidArgs if it is no longer in the {@link #outbox}
     */
    public void withdraw(Handout handout) {
        daemon.call("withdraw_handout", "s", handout.id());
    }

    /**
     * {@return the files sent to this node outside any activity, oldest first} They stay until they are closed.
     *
     * @throws CerebroException.AccessDenied unless the calling user is one of the node's owners
     */
    public List<Transfer> inbox() {
        return signals.transfers.list("get_inbox");
    }

    /** {@return the transfers that are open to the calling user, oldest first} */
    public List<Transfer> transfers() {
        return signals.transfers.list("get_transfers");
    }

    /** {@return the public activities in the mesh} */
    public List<ActivityInfo> activities() {
        List<ActivityId> aids = daemon.call("get_shared_activities", "").read("a(sss)").structs(0).stream()
                .map(row -> new ActivityId(row.string(1)))
                .distinct()
                .toList();
        List<ActivityInfo> activities = new ArrayList<>();
        for (ActivityId aid : aids) {
            try {
                activities.add(activity(aid));
            } catch (CerebroException.UnknownActivity | CerebroException.NotShared ended) {
                // Its last member left while we were asking.
            }
        }
        return List.copyOf(activities);
    }

    /**
     * {@return a public activity, or a private one that the calling user is in}
     *
     * @throws CerebroException.UnknownActivity if there is none
     */
    public ActivityInfo activity(ActivityId aid) {
        List<String> members =
                daemon.call("get_activity_members", "s", aid.hex()).read("as").strings(0);
        return Decode.activityInfo(aid, daemon.call("get_activity_info", "s", aid.hex()), Decode.nodeIds(members));
    }

    /** {@return the invitations to this node that are still open} */
    public List<Invitation> invitations() {
        return daemon.call("get_invitations", "").read("a(sss)").structs(0).stream()
                .map(Decode::invitation)
                .toList();
    }

    /**
     * Registers a new activity instance, which no one else sees until it is {@linkplain Activity#share shared}.
     *
     * @param type what kind of activity it is, such as "org.example.Chat"
     * @return the registration, which lasts until it or this connection is closed
     */
    public Activity register(String type, ActivityListener listener) {
        String instance = daemon.instance();
        String aid = daemon.call(instance, DaemonProxy.method("register"), "ss", type, "")
                .read("s")
                .string(0);
        return registered(instance, new ActivityId(aid), type, listener);
    }

    /**
     * As {@link #register}, with an aid that the caller already has. {@link Activity#share} then resumes the instance,
     * whether or not others have kept it alive.
     *
     * @return the registration
     * @throws CerebroException.AlreadyRegistered if a program on this node holds the aid
     */
    public Activity registerAs(ActivityId aid, String type, ActivityListener listener) {
        String instance = daemon.instance();
        daemon.call(instance, DaemonProxy.method("register_as"), "sss", aid.hex(), type, "");
        return registered(instance, aid, type, listener);
    }

    /**
     * Registers for an activity and joins it.
     *
     * @param aid a public activity, or one that this node is invited to
     * @return the registration
     * @throws CerebroException.UnknownActivity if there is no such activity
     * @throws CerebroException.AlreadyRegistered if a program on this node holds the aid
     */
    public Activity join(ActivityId aid, ActivityListener listener) {
        String type = invitations().stream()
                .filter(invitation -> invitation.aid().equals(aid))
                .map(Invitation::type)
                .findFirst()
                .orElseGet(() -> activity(aid).type());
        // Register first: if another program of this user's holds the aid, join_activity alone would succeed, and that
        // program would get all the data.
        Activity activity = registerAs(aid, type, listener);
        try {
            activity.join();
            return activity;
        } catch (CerebroException failure) {
            activity.close();
            throw failure;
        }
    }

    private Activity registered(String instance, ActivityId aid, String type, ActivityListener listener) {
        Activity activity = new Activity(daemon, signals, instance, aid, type, listener);
        signals.add(activity);
        return activity;
    }

    /** Disconnects, which ends the registrations. What was pushed still arrives, and listeners hear nothing more. */
    @Override
    public void close() {
        signals.close();
    }
}

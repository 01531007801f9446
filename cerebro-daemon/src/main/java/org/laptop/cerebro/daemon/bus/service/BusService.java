package org.laptop.cerebro.daemon.bus.service;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.laptop.cerebro.api.dbus.BusAddress;
import org.laptop.cerebro.api.dbus.BusLimits;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.EventLoop;
import org.laptop.cerebro.api.dbus.export.BusInterface.Emits;
import org.laptop.cerebro.api.dbus.export.ObjectTree;
import org.laptop.cerebro.daemon.bus.BusLink;
import org.laptop.cerebro.daemon.bus.Contract;
import org.laptop.cerebro.daemon.bus.Errors;
import org.laptop.cerebro.daemon.bus.Ids;
import org.laptop.cerebro.daemon.bus.MeshAccess;
import org.laptop.cerebro.daemon.bus.RootObject;
import org.laptop.cerebro.daemon.bus.ServiceLimits;
import org.laptop.cerebro.daemon.bus.access.BlockCalls;
import org.laptop.cerebro.daemon.bus.access.Owners;
import org.laptop.cerebro.daemon.bus.activity.ActivityHandlers;
import org.laptop.cerebro.daemon.bus.files.FileSharing;
import org.laptop.cerebro.daemon.bus.nodes.NodeObjects;
import org.laptop.cerebro.daemon.bus.nodes.Sightings;
import org.laptop.cerebro.daemon.bus.profile.BuddyProfiles;
import org.laptop.cerebro.daemon.bus.profile.BuddyValues;
import org.laptop.cerebro.daemon.bus.profile.KnownNodeCalls;
import org.laptop.cerebro.daemon.bus.profile.OwnProfile;
import org.laptop.cerebro.daemon.storage.FileStorage;
import org.laptop.cerebro.daemon.storage.Storage;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.identity.PublicKey;

/** Assembles the handlers of org.laptop.Cerebro, and runs them on the bus thread. Any thread may call it. */
public final class BusService {
    /** What the daemon's options decide. The defaults apply while the stored profile lacks their keys. */
    public record Settings(
            BusAddress address,
            String version,
            String defaultNick,
            List<String> defaultGroups,
            boolean allowExec,
            boolean isGateway,
            boolean meshClosed) {}

    private final Consumer<String> onFailure;
    private final EventLoop loop;
    private final RootObject root = new RootObject(new ObjectTree(Errors::translate, BusLimits.REPLY_TIMEOUT));
    private final MeshAccess mesh;
    private final NodeObjects nodes;
    private final Sightings sightings;
    private final OwnProfile own;
    private final BuddyProfiles buddies;
    private final BuddyValues values;
    private final ActivityHandlers activities;
    private final FileSharing files;
    private final ExecCommand execCommand;
    private final BusLink link;
    private final AtomicBoolean ending = new AtomicBoolean();
    private List<String> interfaces = List.of();
    private List<String> gateways = List.of();

    /**
     * Starts the bus thread, but neither connects nor touches the mesh.
     *
     * @param meshThread runs commands on the mesh thread, in order
     * @param onFailure told once, on any thread, why the service cannot go on, as when the bus stays away; must not block
     */
    public BusService(
            Settings settings,
            Storage storage,
            FileStorage store,
            Consumer<Consumer<Mesh>> meshThread,
            Consumer<String> onFailure)
            throws IOException {
        Owners owners = Owners.ofThisMachine();
        this.onFailure = onFailure;
        loop = EventLoop.start("bus");
        mesh = new MeshAccess(meshThread, loop);
        nodes = new NodeObjects(root, mesh);
        sightings = new Sightings(nodes::ids, storage::markSeen, System::currentTimeMillis);
        own = new OwnProfile(settings.defaultNick(), settings.defaultGroups(), owners, root, mesh, storage);
        buddies = new BuddyProfiles(own, nodes, root, storage);
        values = new BuddyValues(buddies, mesh, store);
        activities =
                new ActivityHandlers(root, owners, buddies, mesh, storage.privateActivities(), storage.senderFilter());
        files = new FileSharing(root, activities.registrations, owners, own, nodes, mesh, storage, store);
        execCommand = new ExecCommand(settings.allowExec());
        link = new BusLink(settings.address(), loop, ServiceLimits.RECONNECT_TIMEOUT, this::serve, this::fail);
        declareMembers(settings);
        new KnownNodeCalls(own, nodes, owners, storage).declareMembers(root);
        new BlockCalls(owners, storage.senderFilter(), own::id).declareMembers(root);
        loop.onCrash(crash -> {
            fail("the bus thread failed: " + crash);
            // Otherwise the link would take the end of the connection for a restart of the bus, and reconnect.
            link.close();
        });
        loop.execute(() -> {
            root.tree().export(Contract.PATH, root.members(), root);
            root.tree().manage(Contract.NODES_PATH);
            root.tree().export(LogControl.PATH, LogControl.INTERFACE, new LogControl(owners));
            sightings.start(loop);
        });
    }

    /** Connects, and returns once the name is owned. The exception's message is one line that names the cause. */
    public void start() throws IOException {
        link.connect();
    }

    /** A line of status. It passes through the bus thread and the mesh thread, so it proves that both are alive. */
    public CompletableFuture<String> status() {
        return CompletableFuture.completedFuture(mesh)
                .thenComposeAsync(access -> access.run(node -> {}).thenApply(alive -> summary()), loop);
    }

    private String summary() {
        int others = nodes.count();
        return (others == 1 ? "1 other node" : others + " other nodes")
                + (interfaces.isEmpty() ? "; waiting for an interface" : " on " + String.join(", ", interfaces))
                + (link.isConnected() ? "" : "; waiting for the bus");
    }

    /** Takes every event of the mesh, and ignores those that are not for users. Never blocks. */
    public void onEvent(MeshEvent event) {
        if (event instanceof MeshEvent.TopologyChanged change) {
            nodes.setNewest(change.topology());
        }
        activities.backPressure.post(event, this::dispatch);
    }

    /** Whether the mesh may deliver another message of this activity. If not, it is told when to resume. */
    public boolean hasRoomFor(ActivityId aid) {
        return ending.get() || activities.backPressure.hasRoomFor(aid);
    }

    /** Whether so many events wait that the mesh should drop incoming frames for now. */
    public boolean isOverloaded() {
        return !ending.get() && activities.backPressure.isOverloaded();
    }

    /** Follows {@link MeshEvent.KeyShared}, between the old node's events and the new one's. Never blocks. */
    public void onNewIdentity(PublicKey key) {
        loop.execute(() -> {
            own.onNewIdentity(key);
            activities.onNewIdentity();
        });
    }

    /** Sets the Interfaces property and the profile's addresses. The first call announces the profile. Never blocks. */
    public void setInterfaces(List<String> names, List<String> addresses) {
        loop.execute(() -> {
            if (!names.equals(interfaces)) {
                interfaces = names;
                root.changed("Interfaces", names);
            }
            own.setAddresses(addresses);
        });
    }

    /** Ends every registration with "shutdown" and leaves the bus. {@link Mesh#stop} then leaves their activities. */
    public void stop() {
        ending.set(true);
        CountDownLatch told = new CountDownLatch(1);
        loop.execute(() -> {
            activities.registrations.shutDown();
            sightings.record(nodes.ids());
            told.countDown();
        });
        try {
            told.await(ServiceLimits.STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
            execCommand.stop();
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
        link.close();
        loop.close();
    }

    private void declareMembers(Settings settings) {
        nodes.declareMembers();
        own.declareMembers();
        buddies.declareMembers();
        values.declareMembers(root);
        files.declareMembers(root);
        execCommand.declareMembers(root);
        root.property("Interfaces", "as", Emits.TRUE, () -> interfaces)
                .property("Gateways", "as", Emits.TRUE, () -> gateways)
                .property("IsGateway", "b", Emits.CONST, settings::isGateway)
                .property("MeshClosed", "b", Emits.CONST, settings::meshClosed)
                .property("Version", "s", Emits.CONST, settings::version);
        root.members().asyncProperty("Statistics", "a{st}", Emits.FALSE, (unused, sender) -> statistics());
    }

    private CompletableFuture<Map<String, Long>> statistics() {
        return mesh.ask(Mesh::statistics).thenApply(ofMesh -> {
            Map<String, Long> all = new TreeMap<>(ofMesh);
            activities.addStatistics(all);
            all.put("bus_transfers", (long) files.count());
            return all;
        });
    }

    private void dispatch(MeshEvent event) {
        if (event instanceof MeshEvent.TopologyChanged change) {
            nodes.update(change);
            sightings.record(change.departed());
        } else if (event instanceof MeshEvent.GatewaysChanged change) {
            gateways = Ids.texts(change.gateways());
            root.changed("Gateways", gateways);
            nodes.onGatewaysChanged();
        } else if (event instanceof MeshEvent.ProfileKnown known) {
            buddies.onProfileKnown(known);
        } else if (event instanceof MeshEvent.ValueFetched fetched) {
            values.onFetched(fetched);
        } else {
            files.onEvent(event);
            activities.onEvent(event);
        }
    }

    private CompletableFuture<?> serve(Connection opened) {
        // The clients are lost with the bus, and the next bus will give their unique names to others.
        opened.onEnd(cause -> loop.execute(() -> {
            files.forgetWatchers(name -> true);
            activities.registrations.onBusLost();
        }));
        return root.tree().serve(opened, loss -> {
            files.forgetWatchers(loss.name()::equals);
            activities.registrations.onNameLost(loss);
        });
    }

    private void fail(String cause) {
        if (!ending.getAndSet(true)) {
            onFailure.accept(cause);
        }
    }
}

package org.laptop.cerebro.mesh.node;

import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Activities;
import org.laptop.cerebro.mesh.Handouts;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.MeshOutput;
import org.laptop.cerebro.mesh.Profile;
import org.laptop.cerebro.mesh.Transfers;
import org.laptop.cerebro.mesh.Tunnels;
import org.laptop.cerebro.mesh.activity.ActivityTable;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.handout.HandoutExchange;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.SignatureCheck;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.link.PartDispatcher;
import org.laptop.cerebro.mesh.linkstate.Flooding;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.neighbour.NeighbourDiscovery;
import org.laptop.cerebro.mesh.neighbour.NeighbourTable;
import org.laptop.cerebro.mesh.profile.ProfileExchange;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.routing.Pings;
import org.laptop.cerebro.mesh.routing.Routing;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.stream.StreamTable;
import org.laptop.cerebro.mesh.transfer.FileExchange;
import org.laptop.cerebro.mesh.tunnel.TunnelTable;

/** The protocol of one node. The daemon and the simulator both drive this. */
public final class MeshNode implements Mesh {
    /** A round this late means that the process was stopped or starved. */
    private static final long STALL_THRESHOLD_MICROS = 700 * Micros.MILLISECOND;

    /** The goodbye is repeated, as the radio does not retry a broadcast. */
    private static final int GOODBYE_REPEATS = 2;

    private static final long GOODBYE_INTERVAL_MICROS = 20 * Micros.MILLISECOND;

    private final Context context;
    private final LinkLayer linkLayer;
    private final LinkState linkState;
    private final NeighbourDiscovery discovery;
    private final Routing routing;
    private final Pings pings;
    private final ProfileExchange profiles;
    private final ActivityTable activityTable;
    private final FileExchange files;
    private final HandoutExchange handouts;
    private final TunnelTable tunnels;
    private final Scheduler.Timer goodbye;
    private long deadlineMicros = NEVER;
    private int goodbyesSent;
    private boolean stopping;
    private boolean keyShared;

    /**
     * Starts with no interface and no profile.
     *
     * @param epoch how often this identity has been started. If it is too low, the mesh corrects it
     * @param random must be unpredictable outside tests: keys come from it
     */
    public MeshNode(
            Identity identity,
            long epoch,
            RandomGenerator random,
            SignatureCheck signatures,
            MeshOutput output,
            long nowMicros) {
        context = new Context(identity, new Scheduler(nowMicros), random, signatures, output);
        linkLayer = LinkLayer.create(context);
        PartDispatcher dispatcher = linkLayer.dispatcher();
        linkState = LinkState.create(context, epoch, linkLayer);
        discovery = new NeighbourDiscovery(context, linkState, linkLayer, this::giveUpKey);
        NeighbourTable neighbours = discovery.neighbours();
        Flooding flooding = new Flooding(context, linkState, linkLayer.packer(), neighbours);
        routing = new Routing(context, linkState.lsdb());
        Forwarding forwarding = new Forwarding(context, linkState, routing, discovery, linkLayer);
        pings = new Pings(context, linkState.lsdb(), forwarding, dispatcher);
        profiles = new ProfileExchange(context, linkState, neighbours, forwarding, linkLayer);
        StreamTable streams = new StreamTable(context, forwarding, dispatcher);
        activityTable = new ActivityTable(context, linkState, forwarding, streams, dispatcher);
        discovery.skipDampingWhile(activityTable::hasAwayMembers);
        discovery.piggybackOnBeacons(streams::heartbeatsForBeacon);
        files = new FileExchange(context, linkState.lsdb(), linkLayer, discovery, forwarding, activityTable);
        handouts = new HandoutExchange(files, linkState.own(), routing, profiles);
        tunnels = new TunnelTable(context, linkState, routing, forwarding, streams, dispatcher);
        goodbye = context.clock().timer(this::repeatGoodbye);
        routing.subscribe(profiles);
        routing.subscribe(activityTable);
        routing.subscribe(handouts);
        routing.onArrival(shortId -> {
            flooding.onNodeReachable();
            discovery.onNodeReachable(shortId);
        });
    }

    @Override
    public void advanceTo(long nowMicros) {
        context.clock().advanceTo(nowMicros);
        long dueAtMicros = deadlineMicros;
        deadlineMicros = NEVER;
        if (dueAtMicros != NEVER && context.since(dueAtMicros) > STALL_THRESHOLD_MICROS) {
            discovery.stalled(context.since(dueAtMicros));
        }
    }

    @Override
    public long flush() {
        context.clock().runDue();
        linkLayer.packer().flush();
        deadlineMicros = context.clock().nextDeadline();
        return deadlineMicros;
    }

    @Override
    public void attach(Medium medium) {
        discovery.attach(medium);
    }

    @Override
    public void detach(String mediumName) {
        discovery.detach(mediumName);
    }

    @Override
    public void receive(Incoming datagram) {
        if (goodbyesSent == 0) {
            linkLayer.dispatcher().receive(datagram);
        }
    }

    @Override
    public void announce(Profile announced) {
        profiles.announce(announced);
    }

    @Override
    public void supplyCachedProfile(NodeId node, @Nullable Profile cached) {
        profiles.supplyCached(node, cached);
    }

    @Override
    public void ping(NodeId node, Consumer<OptionalLong> listener) {
        pings.ping(node, listener);
    }

    @Override
    public Activities activities() {
        return activityTable;
    }

    @Override
    public Transfers transfers() {
        return files;
    }

    @Override
    public Handouts handouts() {
        return handouts;
    }

    @Override
    public Tunnels tunnels() {
        return tunnels;
    }

    @Override
    public SortedMap<String, Long> statistics() {
        SortedMap<String, Long> statistics = context.counters();
        linkLayer.packer().addStatistics(statistics);
        tunnels.addStatistics(statistics);
        discovery.neighbours().addStatistics(statistics);
        return statistics;
    }

    @Override
    public void stop() {
        // On every call, to end the transfers and tunnels that were started since the first.
        files.stop();
        handouts.stop();
        tunnels.stop();
        if (!stopping) {
            stopping = true;
            activityTable.leaveAll(() -> {
                if (keyShared) {
                    linkState.own().revoke();
                }
                discovery.sayGoodbye();
                goodbyesSent = 1;
                goodbye.after(GOODBYE_INTERVAL_MICROS);
            });
        }
    }

    private void giveUpKey() {
        if (!stopping) {
            keyShared = true;
            context.report(new MeshEvent.KeyShared());
            stop();
        }
    }

    private void repeatGoodbye() {
        if (goodbyesSent++ > GOODBYE_REPEATS) {
            routing.recompute();
            context.report(new MeshEvent.Stopped());
            return;
        }
        Part record = linkState.exchange().ownRecordPart();
        linkLayer.media().all().forEach(medium -> linkLayer.packer().broadcast(medium.name(), record));
        goodbye.after(GOODBYE_INTERVAL_MICROS);
    }
}

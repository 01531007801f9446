package org.laptop.cerebro.mesh.routing;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.linkstate.LinkStateDatabase;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** Recomputes shortest paths (SPF) when links change. A node is present exactly while a path leads to it. */
public final class Routing {
    /** Told which other nodes are present. */
    public interface Listener {
        /** A node arrived, or the entries of its record changed. */
        void present(NodeRecord record);

        void departed(NodeRecord record);

        /** Distances may have changed. Comes after the arrivals and departures. */
        default void rerouted() {}
    }

    /** The SPF hold time, for each node in the graph. It keeps routing to a small share of a slow core. Tuned. */
    private static final long SPF_HOLD_PER_NODE_MICROS = 500;

    /** After so many computations back to back, remote changes are held for longer, as in OSPF's SPF back-off. */
    private static final int CHURN_THRESHOLD = 20;

    private static final int CHURN_HOLD_FACTOR = 8;
    private static final long MAX_CHURN_HOLD_MICROS = Micros.SECOND;

    private final Context context;
    private final LinkStateDatabase lsdb;
    private final LinkTable table;
    private final List<Listener> listeners = new ArrayList<>();
    private final Scheduler.Timer timer;
    private Consumer<ShortId> arrivalListener = shortId -> {};
    private Graph graph;
    private long computedAtMicros = Micros.LONG_AGO;
    private long spfHoldMicros;
    private int backToBack;

    public Routing(Context context, LinkStateDatabase lsdb) {
        this.context = context;
        this.lsdb = lsdb;
        this.timer = context.clock().timer(this::recompute);
        this.table = new LinkTable(lsdb.own());
        this.graph = Dijkstra.over(table, slot -> false);
        lsdb.onForget(table::remove);
        lsdb.onChange(this::onRecord);
    }

    public void subscribe(Listener listener) {
        listeners.add(listener);
    }

    public void onArrival(Consumer<ShortId> listener) {
        arrivalListener = listener;
    }

    Optional<ShortId> nextHop(ShortId destination) {
        int node = nodeOf(destination);
        return node <= Graph.ORIGIN ? Optional.empty() : Optional.of(graph.firstHopTo(node));
    }

    List<NodeId> relaysTo(ShortId destination) {
        int node = nodeOf(destination);
        return node <= Graph.ORIGIN ? List.of() : graph.relays(node);
    }

    /** Zero for a node that cannot be reached. */
    public int hopsTo(ShortId destination) {
        int node = nodeOf(destination);
        return node < 0 ? 0 : graph.hopsTo(node);
    }

    /** Orders nodes by distance. The greatest for one that cannot be reached. */
    public long costTo(ShortId destination) {
        int node = nodeOf(destination);
        return node < 0 ? Long.MAX_VALUE : graph.costTo(node);
    }

    /** The route's cost in whole transmissions, so that neighbours whose links differ a little count as equally near. */
    public long transmissionsTo(ShortId destination) {
        return costTo(destination) / Graph.UNIT;
    }

    public void recompute() {
        timer.cancel();
        Graph before = graph;
        graph = Dijkstra.over(
                table,
                slot -> before.nodeIn(slot) >= 0
                        || lsdb.active(table.record(slot).shortId()) != null);
        context.count(Counter.ROUTE_COMPUTATIONS);
        backToBack = context.since(computedAtMicros) <= remoteChangeHoldMicros() + spfHoldMicros ? backToBack + 1 : 0;
        computedAtMicros = context.now();
        spfHoldMicros = graph.size() * SPF_HOLD_PER_NODE_MICROS;
        List<NodeRecord> arrived = graph.notIn(before);
        List<NodeRecord> departed = before.notIn(graph);
        arrived.forEach(record -> lsdb.setReachable(record.shortId(), true));
        departed.forEach(record -> lsdb.setReachable(record.shortId(), false));
        // Members leave their activities before they depart, and arrive before they join.
        departed.forEach(record -> listeners.forEach(listener -> listener.departed(record)));
        context.report(new MeshEvent.TopologyChanged(graph, ids(arrived), ids(departed)));
        arrived.forEach(record -> listeners.forEach(listener -> listener.present(record)));
        arrived.forEach(record -> arrivalListener.accept(record.shortId()));
        listeners.forEach(Listener::rerouted);
    }

    private void onRecord(NodeRecord record, @Nullable NodeRecord previous, @Nullable Contact from) {
        boolean relinked = table.put(record);
        if (relinked || previous == null) {
            timer.within((from == null ? spfHoldMicros : remoteChangeHoldMicros()) - context.since(computedAtMicros));
        }
        if (from != null
                && previous != null
                && lsdb.reachable(record.shortId()) != null
                && !previous.entries().equals(record.entries())) {
            listeners.forEach(listener -> listener.present(record));
        }
    }

    private long remoteChangeHoldMicros() {
        return backToBack < CHURN_THRESHOLD
                ? spfHoldMicros
                : Math.max(spfHoldMicros, Math.min(MAX_CHURN_HOLD_MICROS, CHURN_HOLD_FACTOR * spfHoldMicros));
    }

    private int nodeOf(ShortId shortId) {
        return graph.nodeIn(table.slotOf(shortId));
    }

    private static List<NodeId> ids(List<NodeRecord> records) {
        return records.stream().map(NodeRecord::id).toList();
    }
}

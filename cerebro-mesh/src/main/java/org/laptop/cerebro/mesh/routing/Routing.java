package org.laptop.cerebro.mesh.routing;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.Tag;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.state.NodeRecord;
import org.laptop.cerebro.mesh.state.RecordStore;

/** Keeps the graph in step with the records. A node is present exactly while the graph reaches it. */
public final class Routing {
    /** Hears of the other nodes that are present. */
    public interface Roster {
        /** A node arrived, or the entries of its record changed. */
        void present(NodeRecord record);

        void departed(NodeRecord record);

        /** Distances may have changed. Comes after the arrivals and departures. */
        default void rerouted() {}
    }

    /** After a computation: a burst of changes then takes a small share of a slow core, with the host's work on the routes. */
    private static final long REST_FOR_EACH_NODE = 500;

    /** After so many computations back to back the mesh is on the move, and others' changes wait longer. */
    private static final int RESTLESS_AFTER = 20;

    private static final int RESTLESS_FACTOR = 8;

    private final Context context;
    private final RecordStore store;
    private final LinkTable table;
    private final List<Roster> rosters = new ArrayList<>();
    private final Scheduler.Timer timer;
    private Consumer<Tag> arrivalListener = tag -> {};
    private Graph graph;
    private long computedAt = Micros.LONG_AGO;
    private long rest;
    private int backToBack;

    public Routing(Context context, RecordStore store) {
        this.context = context;
        this.store = store;
        this.timer = context.clock().timer(this::recompute);
        this.table = new LinkTable(store.own());
        this.graph = Search.over(table, slot -> false);
        store.onForget(table::remove);
        store.onChange(this::onRecord);
    }

    public void subscribe(Roster roster) {
        rosters.add(roster);
    }

    public void onArrival(Consumer<Tag> listener) {
        arrivalListener = listener;
    }

    public Optional<Tag> nextHop(Tag destination) {
        int node = nodeOf(destination);
        return node <= Graph.ORIGIN
                ? Optional.empty()
                : Optional.of(graph.record(graph.firstHopTo(node)).tag());
    }

    /** Zero for a node that cannot be reached. */
    public int hopsTo(Tag destination) {
        int node = nodeOf(destination);
        return node < 0 ? 0 : graph.hopsTo(node);
    }

    /** Orders nodes by distance. The greatest for one that cannot be reached. */
    public long costTo(Tag destination) {
        int node = nodeOf(destination);
        return node < 0 ? Long.MAX_VALUE : graph.costTo(node);
    }

    public void recompute() {
        timer.cancel();
        Graph before = graph;
        graph = Search.over(
                table,
                slot -> before.nodeIn(slot) >= 0
                        || store.awake(table.record(slot).tag()) != null);
        context.count(Counter.ROUTE_COMPUTATIONS);
        backToBack = context.since(computedAt) <= restForOthers() + rest ? backToBack + 1 : 0;
        computedAt = context.now();
        rest = graph.size() * REST_FOR_EACH_NODE;
        List<NodeRecord> arrived = graph.notIn(before);
        List<NodeRecord> departed = before.notIn(graph);
        arrived.forEach(record -> store.setReachable(record.tag(), true));
        departed.forEach(record -> store.setReachable(record.tag(), false));
        // Members leave their activities before they depart, and arrive before they join.
        departed.forEach(record -> rosters.forEach(roster -> roster.departed(record)));
        context.report(new MeshEvent.TopologyChanged(graph, ids(arrived), ids(departed)));
        arrived.forEach(record -> rosters.forEach(roster -> roster.present(record)));
        arrived.forEach(record -> arrivalListener.accept(record.tag()));
        rosters.forEach(Roster::rerouted);
    }

    private void onRecord(NodeRecord record, @Nullable NodeRecord previous, @Nullable Contact from) {
        boolean relinked = table.put(record);
        if (relinked || previous == null) {
            timer.within((from == null ? rest : restForOthers()) - context.since(computedAt));
        }
        if (from != null
                && previous != null
                && store.reachable(record.tag()) != null
                && !previous.entries().equals(record.entries())) {
            rosters.forEach(roster -> roster.present(record));
        }
    }

    private long restForOthers() {
        return backToBack < RESTLESS_AFTER ? rest : Math.max(rest, Math.min(Micros.SECOND, RESTLESS_FACTOR * rest));
    }

    private int nodeOf(Tag tag) {
        return graph.nodeIn(table.slotOf(tag));
    }

    private static List<NodeId> ids(List<NodeRecord> records) {
        return records.stream().map(NodeRecord::id).toList();
    }
}

package org.laptop.cerebro.mesh.neighbour;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Hop;
import org.laptop.cerebro.mesh.linkstate.Flooding;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.linkstate.Links;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;

/** The nodes in radio range. It supplies the links of this node's record, and the address of each next hop. */
public final class NeighbourTable implements Flooding.Neighbours {
    /** At this level seven broadcasts in ten arrive. */
    private static final int GOOD_LINK_LEVEL = 1;

    /** How long a silent node is kept, so that flap damping remembers its failures. */
    private static final long HISTORY_LIFETIME_MICROS = 10 * Micros.MINUTE;

    /** A stranger that was heard this recently keeps its place in a full table. */
    private static final long STRANGER_HOLD_MICROS = 2 * Micros.SECOND;

    // How often to recompute the mean loss, and to drop silent nodes from a table that has room or is full.
    private static final long LOSS_INTERVAL_MICROS = Micros.SECOND;
    private static final long SWEEP_INTERVAL_MICROS = Micros.MINUTE;
    private static final long FULL_SWEEP_INTERVAL_MICROS = Micros.SECOND;

    private final Context context;
    private final LinkState linkState;
    private final Map<ShortId, Neighbour> byId = new LinkedHashMap<>();
    private long linkAddedAtMicros = Micros.LONG_AGO;
    private long sweptAtMicros = Micros.LONG_AGO;
    private long lossMeasuredAtMicros = Micros.LONG_AGO;
    private double loss;

    NeighbourTable(Context context, LinkState linkState) {
        this.context = context;
        this.linkState = linkState;
        linkState.own().takeLinksFrom(this::announced);
    }

    @Override
    public List<Hop> all() {
        return byId.keySet().stream().flatMap(id -> hopTo(id).stream()).toList();
    }

    @Override
    public Optional<Hop> hopTo(ShortId shortId) {
        NeighbourLink link = bestLink(shortId);
        if (link == null) {
            return Optional.empty();
        }
        int level = link.neighbour.listsThisNode() ? link.reverseLossLevel(context.self()) : link.quality.level();
        return Optional.of(new Hop(link.contact(), level <= GOOD_LINK_LEVEL, link.speed.outgoing.airTime()));
    }

    /** False for a neighbour of an earlier release, which answers no probe of a link's cost. */
    public boolean measuresLinks(ShortId shortId) {
        Neighbour neighbour = byId.get(shortId);
        return neighbour != null && neighbour.measuresLinks();
    }

    public boolean isAvoided(ShortId shortId) {
        Neighbour neighbour = byId.get(shortId);
        return neighbour != null && neighbour.avoided;
    }

    /** Makes the link to a neighbour count as poor, or ends that. It also ends when a link to it goes down. */
    public void avoid(ShortId shortId, boolean avoided) {
        requireNonNull(byId.get(shortId)).avoided = avoided;
        linkState.own().linksChanged();
    }

    @Override
    public long linkAddedAtMicros() {
        return linkAddedAtMicros;
    }

    /** Adds gauges, from which a user can see that some nodes are heard only one way. */
    public void addStatistics(Map<String, Long> statistics) {
        List<Neighbour> heard = byId.values().stream()
                .filter(neighbour -> neighbour.best() != null
                        || (neighbour.unchecked != null
                                && context.since(neighbour.heardAtMicros) < 3 * neighbour.beaconIntervalMicros()))
                .toList();
        long twoWay = heard.stream()
                .filter(node -> node.listed && node.listsThisNode())
                .count();
        statistics.put("neighbours", twoWay);
        statistics.put("neighbours_heard_one_way", heard.size() - twoWay);
    }

    @Override
    public double loss() {
        if (context.since(lossMeasuredAtMicros) > LOSS_INTERVAL_MICROS) {
            lossMeasuredAtMicros = context.now();
            loss = upLinks().stream()
                    .mapToDouble(link -> link.quality.loss())
                    .average()
                    .orElse(0);
        }
        return loss;
    }

    @Nullable
    Neighbour find(ShortId shortId) {
        return byId.get(shortId);
    }

    @Nullable
    NeighbourLink find(ShortId shortId, String medium) {
        Neighbour neighbour = byId.get(shortId);
        return neighbour == null ? null : neighbour.links.get(medium);
    }

    @Nullable
    NeighbourLink bestLink(ShortId shortId) {
        Neighbour neighbour = byId.get(shortId);
        return neighbour == null ? null : neighbour.best();
    }

    /** Null if the table is full. */
    @Nullable
    Neighbour heard(ShortId shortId) {
        Neighbour neighbour = byId.get(shortId);
        if (neighbour == null) {
            if (!makeRoom()) {
                context.count(Counter.DROPPED_NEIGHBOUR_LIMIT);
                return null;
            }
            neighbour = new Neighbour(shortId);
            byId.put(shortId, neighbour);
            NodeRecord record = linkState.lsdb().latest(shortId);
            if (record != null) {
                neighbour.learn(record, context.self());
            }
        }
        neighbour.heardAtMicros = context.now();
        return neighbour;
    }

    boolean hasTwoWayLink(String medium) {
        return byId.values().stream()
                .map(neighbour -> neighbour.links.get(medium))
                .anyMatch(link -> link != null && link.isTwoWay());
    }

    List<NeighbourLink> upLinks() {
        return byId.values().stream()
                .flatMap(neighbour -> neighbour.links.values().stream())
                .filter(link -> link.up)
                .toList();
    }

    void bringUp(NeighbourLink link) {
        if (link.neighbour.best() == null && byId.size() > Limits.NEIGHBOURS && all().size() >= Limits.NEIGHBOURS) {
            context.count(Counter.DROPPED_NEIGHBOUR_LIMIT);
            return;
        }
        link.up = true;
        link.upAtMicros = context.now();
        linkState.timers().linksChangedBy(1);
        linkAddedAtMicros = context.now();
        context.count(Counter.LINKS_GAINED);
        if (link.neighbour.listed) {
            linkState.own().linksChanged();
        }
    }

    void list(Neighbour neighbour) {
        if (!neighbour.listed && neighbour.best() != null) {
            neighbour.listed = true;
            linkAddedAtMicros = context.now();
            linkState.own().linksChanged();
        }
    }

    void takeDown(NeighbourLink link) {
        if (link.up) {
            link.up = false;
            linkState.timers().linksChangedBy(-1);
            link.probeRound = null;
            link.neighbour.avoided = false;
            link.timer.cancel();
            link.neighbour.listed &= link.neighbour.best() != null;
            context.count(Counter.LINKS_LOST);
            linkState.own().linksChanged();
        }
    }

    void forgetMedium(String medium) {
        for (Neighbour neighbour : byId.values()) {
            NeighbourLink link = neighbour.links.remove(medium);
            if (link != null) {
                takeDown(link);
            }
        }
    }

    private Links announced() {
        Map<ShortId, Integer> levels = new HashMap<>();
        for (Neighbour neighbour : byId.values()) {
            NeighbourLink link = neighbour.best();
            if (link != null && neighbour.listed) {
                levels.put(neighbour.shortId, link.level(context.self()));
            }
        }
        return Links.of(levels);
    }

    private boolean makeRoom() {
        boolean full = byId.size() >= Limits.NEIGHBOURS + Limits.STRANGERS;
        if (context.since(sweptAtMicros) > (full ? FULL_SWEEP_INTERVAL_MICROS : SWEEP_INTERVAL_MICROS)) {
            sweptAtMicros = context.now();
            long keptMicros = full ? STRANGER_HOLD_MICROS : HISTORY_LIFETIME_MICROS;
            byId.values().removeIf(node -> node.best() == null && context.since(node.heardAtMicros) > keptMicros);
        }
        return byId.size() < Limits.NEIGHBOURS + Limits.STRANGERS;
    }
}

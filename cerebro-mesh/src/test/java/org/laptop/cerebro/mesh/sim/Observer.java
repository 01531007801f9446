package org.laptop.cerebro.mesh.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Profile;
import org.laptop.cerebro.mesh.Topology;
import org.laptop.cerebro.mesh.identity.NodeId;

/** What a program on one node has been told since the node started. It fails at once on an order that the contract forbids. */
public final class Observer {
    /** An event and when it came. */
    public record Seen(long at, MeshEvent event) {}

    private final NodeId self;
    private final Set<NodeId> present = new LinkedHashSet<>();
    private final Map<NodeId, Profile> profiles = new HashMap<>();
    private final Map<ActivityId, Set<NodeId>> members = new HashMap<>();
    private final List<Seen> log = new ArrayList<>();
    private final List<Change> arrivals = new ArrayList<>();
    private final List<Change> departures = new ArrayList<>();
    private Topology topology;

    /** An arrival or a departure. */
    public record Change(long at, NodeId node) {}

    Observer(NodeId self) {
        this.self = self;
    }

    public Set<NodeId> present() {
        return present;
    }

    public List<Change> arrivals() {
        return arrivals;
    }

    public List<Change> departures() {
        return departures;
    }

    public Map<NodeId, Profile> profiles() {
        return profiles;
    }

    public List<Topology.Route> routes() {
        return topology == null ? List.of() : topology.routes();
    }

    public Topology.Route routeTo(NodeId node) {
        return routes().stream()
                .filter(route -> route.to().equals(node))
                .findFirst()
                .orElseThrow();
    }

    public Topology topology() {
        return topology;
    }

    /** Everything but topology and profiles. */
    public List<Seen> log() {
        return log;
    }

    public <T extends MeshEvent> List<T> events(Class<T> type) {
        return log.stream()
                .map(Seen::event)
                .filter(type::isInstance)
                .map(type::cast)
                .toList();
    }

    void see(long now, MeshEvent event) {
        if (event instanceof MeshEvent.TopologyChanged change) {
            topology = change.topology();
            for (NodeId node : change.departed()) {
                require(present.remove(node), "departed twice", node);
                departures.add(new Change(now, node));
            }
            for (NodeId node : change.arrived()) {
                require(present.add(node), "arrived twice", node);
                arrivals.add(new Change(now, node));
            }
        } else if (event instanceof MeshEvent.ProfileKnown known) {
            require(
                    present.contains(known.owner().id()),
                    "has a profile while absent",
                    known.owner().id());
            profiles.put(known.owner().id(), known.profile());
        } else if (!(event instanceof MeshEvent.CachedProfileWanted)) {
            log.add(new Seen(now, event));
            seeActivity(event);
        }
    }

    private void seeActivity(MeshEvent event) {
        if (event instanceof MeshEvent.MemberJoined joined) {
            require(members(joined.aid()).add(joined.node()), "joined twice", joined.node());
        } else if (event instanceof MeshEvent.MemberLeft left) {
            require(members(left.aid()).remove(left.node()), "left without joining", left.node());
        } else if (event instanceof MeshEvent.JoinCompleted completed) {
            members(completed.aid()).clear();
            members(completed.aid()).addAll(completed.members());
        } else if (event instanceof MeshEvent.DataReceived data) {
            require(
                    members(data.aid()).containsAll(List.of(self, data.from())),
                    "sent data outside a membership",
                    data.from());
        }
    }

    private Set<NodeId> members(ActivityId aid) {
        return members.computeIfAbsent(aid, absent -> new HashSet<>());
    }

    private static void require(boolean holds, String what, NodeId node) {
        if (!holds) {
            throw new AssertionError(node + " " + what);
        }
    }
}

package org.laptop.cerebro.mesh;

import java.util.List;
import org.laptop.cerebro.mesh.identity.NodeId;

/** The reachable mesh at one moment. Immutable, so slow queries can and should run off the protocol's thread. */
public interface Topology {
    /** A way to a node. Distance is expected air time: 1.0 for each fast, perfect link. */
    record Route(NodeId to, double distance, List<NodeId> relays) {}

    record Edge(NodeId a, NodeId b, double distance) {}

    /** The best route to every other node, nearest first. */
    List<Route> routes();

    /** Up to {@code limit} loop-free routes to each node, shortest first, as many for each as fit in {@code maxRows}. */
    List<Route> alternatives(int limit, int maxRows);

    /** The part of {@link #alternatives} that leads to one node. Empty if it is this node, or cannot be reached. */
    List<Route> alternativesTo(NodeId to, int limit, int maxRows);

    /** Every two-way link, once. */
    List<Edge> edges();
}

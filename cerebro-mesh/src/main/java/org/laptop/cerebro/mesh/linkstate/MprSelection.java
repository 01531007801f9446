package org.laptop.cerebro.mesh.linkstate;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.laptop.cerebro.mesh.identity.ShortId;

/**
 * Multipoint relay (MPR) selection, as in OLSR (RFC 7181), except that no selection is sent: every node computes it
 * from the same graph, so a relay elects itself. Each node two hops from the sender gets one copy of an update.
 */
final class MprSelection {
    /** Links up to this sum of levels count as equally good, so that the relay with more links wins. */
    private static final int GOOD_LINK_LEVELS = 2;

    /** Above this many links, a one-way link counts as two-way: nearly always the other end's update is on its way. */
    private static final int HIGH_DEGREE = 16;

    private final LinkStateDatabase lsdb;

    MprSelection(LinkStateDatabase lsdb) {
        this.lsdb = lsdb;
    }

    /** The two-way neighbours that are out of the sender's range, and for which this node is the MPR. */
    List<NodeRecord> selectors(ShortId senderId) {
        NodeRecord me = lsdb.own();
        NodeRecord sender = lsdb.latest(senderId);
        List<NodeRecord> selectors = new ArrayList<>();
        for (int i = 0; i < me.links().size(); i++) {
            NodeRecord target = lsdb.active(me.links().shortId(i));
            if (target != null
                    && me.levelsWith(target) >= 0
                    && (sender == null || (!isCoveredBy(target, sender) && isMpr(me, sender, target)))) {
                selectors.add(target);
            }
        }
        return selectors;
    }

    static boolean isCoveredBy(NodeRecord target, NodeRecord sender) {
        int levels = target.levelsWith(sender);
        if (levels >= 0) {
            // The news that a link has turned poor must reach its other end by a better way.
            return levels < Links.POOR_LEVELS;
        }
        boolean dense = Math.max(target.links().size(), sender.links().size()) > HIGH_DEGREE;
        return target.id().equals(sender.id()) || (dense && (target.lists(sender) || sender.lists(target)));
    }

    private boolean isMpr(NodeRecord me, NodeRecord sender, NodeRecord target) {
        if (me.levelsWith(sender) < 0) {
            return true;
        }
        Comparator<NodeRecord> bestFirst = Comparator.<NodeRecord>comparingInt(relay ->
                        Math.max(GOOD_LINK_LEVELS, Math.max(relay.levelsWith(sender), relay.levelsWith(target))))
                .thenComparingInt(relay -> -relay.links().size())
                .thenComparing(NodeRecord::id);
        for (int i = 0; i < target.links().size(); i++) {
            NodeRecord candidate = lsdb.reachable(target.links().shortId(i));
            if (candidate != null
                    && candidate.levelsWith(sender) >= 0
                    && candidate.levelsWith(target) >= 0
                    && bestFirst.compare(candidate, me) < 0) {
                return false;
            }
        }
        return true;
    }
}

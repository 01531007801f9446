package org.laptop.cerebro.mesh.presence;

import org.laptop.cerebro.mesh.identity.Tag;
import org.laptop.cerebro.mesh.state.Links;
import org.laptop.cerebro.mesh.state.NodeRecord;
import org.laptop.cerebro.mesh.state.RecordStore;

/** Chooses the few neighbours that probe a node as soon as one of its beacons is late. */
final class Watchers {
    private static final int FOR_EACH_NODE = 2;

    private Watchers() {}

    /** Those with the best links, and among equals a different pair for each node, so that the work is spread. */
    static boolean includeSelf(RecordStore store, Tag watchedTag) {
        NodeRecord me = store.own();
        NodeRecord watched = store.latest(watchedTag);
        int myLevels = watched == null ? -1 : watched.levelsWith(me);
        if (watched == null || myLevels < 0) {
            return false;
        }
        if (me.links().size() <= Links.FEW) {
            return true;
        }
        long myDraw = draw(watchedTag, me.tag());
        int ahead = 0;
        for (int i = 0; i < watched.links().size() && ahead < FOR_EACH_NODE; i++) {
            NodeRecord rival = store.reachable(watched.links().tag(i));
            int levels = rival == null ? -1 : watched.levelsWith(rival);
            if (levels >= 0
                    && (levels < myLevels
                            || (levels == myLevels
                                    && draw(watchedTag, watched.links().tag(i)) < myDraw))) {
                ahead++;
            }
        }
        return ahead < FOR_EACH_NODE;
    }

    private static long draw(Tag watched, Tag watcher) {
        return (watched.bits() ^ watcher.bits()) * 0x9E3779B97F4A7C15L;
    }
}

package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.Media;
import org.laptop.cerebro.mesh.linkstate.LinkStateDatabase;
import org.laptop.cerebro.mesh.neighbour.LinkCosts;
import org.laptop.cerebro.mesh.neighbour.NeighbourTable;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** The parts of the node that every transfer uses. */
public record TransferContext(
        Context context,
        LinkStateDatabase lsdb,
        Media media,
        NeighbourTable neighbours,
        LinkCosts costs,
        Forwarding forwarding,
        FramePacker packer,
        DiskJobs disk) {
    public long now() {
        return context.now();
    }

    public long since(long earlierMicros) {
        return context.since(earlierMicros);
    }

    public Scheduler.Timer timer(Runnable action) {
        return context.clock().timer(action);
    }
}

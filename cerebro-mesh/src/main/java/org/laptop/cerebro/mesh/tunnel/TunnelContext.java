package org.laptop.cerebro.mesh.tunnel;

import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.routing.Forwarding;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.stream.StreamTable;

/** The node's lower layers, as tunnels use them, and what its tunnels share. */
record TunnelContext(
        Context context,
        LinkState linkState,
        Forwarding forwarding,
        StreamTable streams,
        TunnelEndRepeater repeater,
        MemoryQuota growthQuota) {}

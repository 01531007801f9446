package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.DeliveryMethod;

/** The method that has carried most of a file so far. It can change midway, and repairs may go the other way. */
final class MethodTally {
    private long broadcastLead;

    void count(boolean broadcast, long symbols) {
        broadcastLead += broadcast ? symbols : -symbols;
    }

    DeliveryMethod prevailing() {
        return broadcastLead > 0 ? DeliveryMethod.BROADCAST : DeliveryMethod.UNICAST;
    }
}

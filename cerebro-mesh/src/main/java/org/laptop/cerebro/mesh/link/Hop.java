package org.laptop.cerebro.mesh.link;

/**
 * A neighbour to send to.
 *
 * @param hearsWell whether one broadcast, which the radio never retries, is enough
 * @param unicast what a unicast frame to it takes
 */
public record Hop(Contact contact, boolean hearsWell, AirTime unicast) {
    /** The same neighbour, for a part that must not be left to a broadcast. */
    public Hop needingUnicast() {
        return new Hop(contact, false, unicast);
    }
}

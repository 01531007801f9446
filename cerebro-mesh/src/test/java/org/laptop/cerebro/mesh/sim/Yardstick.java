package org.laptop.cerebro.mesh.sim;

/** What a frame costs on the plain {@link Radio}, in microseconds for its bytes from the IP header on. */
public final class Yardstick {
    /** A full broadcast frame takes as long as 16 unicast ones, so unicast is cheaper for 15. */
    public static final int BROADCAST_COST = 15;

    private Yardstick() {}

    /** At 2 Mbit/s. */
    public static long ofBroadcast(int ipBytes) {
        return 360 + ipBytes * 8L / 2;
    }

    /** One try, at 54 Mbit/s. */
    public static long ofUnicast(int ipBytes) {
        return 170 + ipBytes * 8L / 54;
    }
}

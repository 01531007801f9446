package org.laptop.cerebro.mesh.sim;

import java.util.List;

/** A rate of 802.11g, with the signal-to-noise ratio at which half of its full frames arrive. */
record WifiRate(int megabits, double halfLostDb) {
    static final List<WifiRate> ALL = List.of(
            new WifiRate(1, 0),
            new WifiRate(2, 2),
            new WifiRate(6, 4),
            new WifiRate(9, 6.5),
            new WifiRate(12, 7),
            new WifiRate(18, 10),
            new WifiRate(24, 13.5),
            new WifiRate(36, 16.5),
            new WifiRate(48, 21),
            new WifiRate(54, 22.5));

    /** Below this a receiver does not notice a frame at any rate. */
    static final double PREAMBLE_DB = 4;

    private static final int MAC_BYTES = 36;
    private static final int ACK_BYTES = 14;
    private static final int FULL_BYTES = 1200;
    private static final double STEEPNESS_PER_DB = 4;

    static WifiRate of(int megabits) {
        return ALL.stream()
                .filter(rate -> rate.megabits == megabits)
                .findFirst()
                .orElseThrow();
    }

    long frameMicros(int ipBytes) {
        return micros(ipBytes + MAC_BYTES, megabits);
    }

    long ackMicros() {
        return micros(ACK_BYTES, Math.min(megabits, 24));
    }

    double delivery(double snrDb, int ipBytes) {
        double ofFull = 1 / (1 + StrictMath.exp(STEEPNESS_PER_DB * (halfLostDb - snrDb)));
        return snrDb < PREAMBLE_DB ? 0 : StrictMath.pow(ofFull, (double) (ipBytes + MAC_BYTES) / FULL_BYTES);
    }

    /** The share of full frames that arrive, on average over Rayleigh fading if there is any. */
    double meanDelivery(double snrDb, boolean fading) {
        return fading
                ? StrictMath.exp(-StrictMath.pow(10, (Math.max(PREAMBLE_DB, halfLostDb) - snrDb) / 10))
                : delivery(snrDb, FULL_BYTES);
    }

    private static long micros(int bytes, int megabits) {
        return (megabits <= 2 ? 192 : 28) + bytes * 8L / megabits;
    }
}

package org.laptop.cerebro.tools.view;

/** A link's cost, which is its air time, in the three grades that colours show. Costs are powers of the root of 2. */
public enum LinkGrade {
    GOOD,
    FAIR,
    POOR;

    /** Between 1.41 and 2, at which 70% of frames get through each way. A link of 12 Mbit/s costs 2.83. */
    static final double FAIR_FROM = 1.5;

    /** Between 2.83 and 4, at which half the frames get through each way. A link of 6 Mbit/s costs 5.66. */
    static final double POOR_FROM = 3.0;

    public static LinkGrade of(double cost) {
        if (cost < FAIR_FROM) {
            return GOOD;
        }
        return cost < POOR_FROM ? FAIR : POOR;
    }
}

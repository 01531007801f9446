package org.laptop.cerebro.mesh.sim;

import java.util.random.RandomGenerator;

/** Rayleigh fading of one path, as a sum of waves that arrive from random directions (Clarke's model). */
final class Fading {
    private static final int WAVES = 8;

    private final double[] shifts = new double[WAVES];
    private final double[] phases = new double[WAVES];

    Fading(RandomGenerator random) {
        for (int i = 0; i < WAVES; i++) {
            shifts[i] = StrictMath.cos(random.nextDouble(2 * Math.PI));
            phases[i] = random.nextDouble(2 * Math.PI);
        }
    }

    /** The gain after so many periods of the Doppler frequency. Its power averages one. */
    double gainDb(double periods) {
        double real = 0;
        double imaginary = 0;
        for (int i = 0; i < WAVES; i++) {
            double angle = 2 * Math.PI * periods * shifts[i] + phases[i];
            real += StrictMath.cos(angle);
            imaginary += StrictMath.sin(angle);
        }
        return 10 * StrictMath.log10((real * real + imaginary * imaginary) / WAVES);
    }
}

package org.laptop.cerebro.mesh.transfer.fec;

/** Arithmetic in GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1. Addition is XOR. */
final class GaloisField {
    private static final int MODULUS = 0x11D;
    private static final byte[][] PRODUCTS = new byte[256][256];
    private static final int[] INVERSES = new int[256];

    static {
        // 2 generates the field, so a product is a sum of logarithms.
        byte[] powers = new byte[2 * 255];
        int[] logarithms = new int[256];
        for (int exponent = 0, power = 1; exponent < 255; exponent++) {
            powers[exponent] = (byte) power;
            powers[exponent + 255] = (byte) power;
            logarithms[power] = exponent;
            power = power < 0x80 ? power << 1 : (power << 1) ^ MODULUS;
        }
        for (int a = 1; a < 256; a++) {
            fill(PRODUCTS[a], logarithms[a], powers, logarithms);
            INVERSES[a] = powers[255 - logarithms[a]] & 0xFF;
        }
    }

    private GaloisField() {}

    static int inverse(int a) {
        return INVERSES[a];
    }

    /** Adds {@code factor} times a stretch of {@code source} to the start of {@code target}. */
    static void addMultiple(byte[] target, int factor, byte[] source, int from, int length) {
        byte[] products = PRODUCTS[factor];
        for (int i = 0; i < length; i++) {
            target[i] ^= products[source[from + i] & 0xFF];
        }
    }

    static void scale(byte[] row, int factor) {
        byte[] products = PRODUCTS[factor];
        for (int i = 0; i < row.length; i++) {
            row[i] = products[row[i] & 0xFF];
        }
    }

    private static void fill(byte[] products, int logarithm, byte[] powers, int[] logarithms) {
        for (int b = 1; b < 256; b++) {
            products[b] = powers[logarithm + logarithms[b]];
        }
    }
}

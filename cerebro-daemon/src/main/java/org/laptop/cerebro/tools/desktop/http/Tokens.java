package org.laptop.cerebro.tools.desktop.http;

import java.security.SecureRandom;
import java.util.HexFormat;

/** Makes names that no one can guess. */
public final class Tokens {
    private static final SecureRandom RANDOM = new SecureRandom();

    private Tokens() {}

    /** 128 random bits, in hex. */
    public static String next() {
        byte[] bytes = new byte[16];
        RANDOM.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }
}

package org.laptop.cerebro.mesh.identity;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import org.laptop.cerebro.mesh.base.Octets;

/** SHA-256, which every JVM has. */
public final class Sha256 {
    public static final int BYTES = 32;

    private Sha256() {}

    public static MessageDigest start() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this JVM has no SHA-256", e);
        }
    }

    public static Octets of(Octets data) {
        return of(data, data.size());
    }

    /** Of the first {@code length} bytes. */
    public static Octets of(Octets data, int length) {
        MessageDigest digest = start();
        digest.update(data.array(), 0, length);
        return Octets.wrap(digest.digest());
    }
}

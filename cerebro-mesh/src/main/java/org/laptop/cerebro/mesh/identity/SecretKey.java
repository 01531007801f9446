package org.laptop.cerebro.mesh.identity;

import java.util.random.RandomGenerator;
import org.bouncycastle.crypto.InvalidCipherTextException;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.generators.HKDFBytesGenerator;
import org.bouncycastle.crypto.modes.ChaCha20Poly1305;
import org.bouncycastle.crypto.params.AEADParameters;
import org.bouncycastle.crypto.params.HKDFParameters;
import org.bouncycastle.crypto.params.KeyParameter;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;

/** 32 secret bytes, for ChaCha20-Poly1305 or to derive other keys from. Never use one key for both. */
public record SecretKey(Octets bytes) {
    public static final int BYTES = 32;
    public static final int NONCE_BYTES = 12;
    public static final int TAG_BYTES = 16;

    public SecretKey {
        Malformed.unless(bytes.size() == BYTES, "a key has 32 bytes");
    }

    public static SecretKey random(RandomGenerator random) {
        return new SecretKey(Octets.random(random, BYTES));
    }

    /** The nonce for the nth use of a key. */
    public static Octets nonce(long counter) {
        return new Encoder().i32(0).i64(counter).done();
    }

    /** HKDF-SHA256, with no salt. */
    public SecretKey derive(String purpose) {
        HKDFBytesGenerator hkdf = new HKDFBytesGenerator(new SHA256Digest());
        hkdf.init(new HKDFParameters(
                bytes.array(), new byte[0], Octets.utf8(purpose).array()));
        byte[] derived = new byte[BYTES];
        hkdf.generateBytes(derived, 0, BYTES);
        return new SecretKey(Octets.wrap(derived));
    }

    public Octets seal(Octets nonce, Octets associated, Octets plain) {
        return crypt(true, nonce, associated, plain, plain.size());
    }

    /** Throws {@link Malformed} unless this key sealed it. */
    public Octets open(Octets nonce, Octets associated, Octets sealed) {
        return open(nonce, associated, sealed, sealed.size());
    }

    /** Opens the first {@code length} bytes of {@code sealed}. */
    public Octets open(Octets nonce, Octets associated, Octets sealed, int length) {
        Malformed.unless(length >= TAG_BYTES, "cut short");
        return crypt(false, nonce, associated, sealed, length);
    }

    /** Bouncy Castle's cipher is as fast as Java 17's, whose first use loads every security provider. */
    private Octets crypt(boolean sealing, Octets nonce, Octets associated, Octets input, int length) {
        ChaCha20Poly1305 cipher = new ChaCha20Poly1305();
        KeyParameter key = new KeyParameter(bytes.array());
        cipher.init(sealing, new AEADParameters(key, TAG_BYTES * Byte.SIZE, nonce.array(), associated.array()));
        byte[] output = new byte[cipher.getOutputSize(length)];
        try {
            cipher.doFinal(output, cipher.processBytes(input.array(), 0, length, output, 0));
        } catch (InvalidCipherTextException e) {
            throw new Malformed("sealed with another key, or changed");
        }
        return Octets.wrap(output);
    }

    @Override
    public String toString() {
        return "(secret)";
    }
}

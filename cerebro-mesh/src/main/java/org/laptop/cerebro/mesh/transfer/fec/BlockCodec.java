package org.laptop.cerebro.mesh.transfer.fec;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Spool;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.Sha256;
import org.laptop.cerebro.mesh.identity.SignatureCheck;

/**
 * Encrypts and signs a file's generations as blocks, and verifies and decrypts them. The spool holds plaintext where
 * the key is known, and ciphertext on a relay. It blocks, so it is used only inside the store's jobs.
 */
public final class BlockCodec {
    private static final Octets SIGNING_CONTEXT = Octets.utf8("cerebro generation");
    private static final int TRAILERS_PER_PAGE = 256;

    private final Manifest manifest;
    private final Spool spool;
    private final @Nullable SecretKey key;
    private final @Nullable Identity signer;

    /** Each generation's AEAD tag and signature, which the spool omits. A thousandth of the file, so kept in memory. */
    private final Map<Integer, byte[]> trailerPages = new HashMap<>();

    private final BitSet stored = new BitSet();
    private final MessageDigest sha256 = Sha256.start();
    private int hashed;

    /** {@code signer} is null unless this node is the origin. */
    public BlockCodec(Manifest manifest, Spool spool, @Nullable SecretKey key, @Nullable Identity signer) {
        this.manifest = manifest;
        this.spool = spool;
        this.key = key;
        this.signer = signer;
    }

    public Spool spool() {
        return spool;
    }

    public Octets load(int generation) throws IOException {
        Octets bytes = read(generation);
        Octets body = key == null ? bytes : key.seal(SecretKey.nonce(generation), Octets.EMPTY, bytes);
        byte[] block = Arrays.copyOf(body.array(), manifest.code(generation).length());
        if (signer != null) {
            Octets signature = signer.sign(signedBytes(generation, Sha256.of(body)));
            System.arraycopy(signature.array(), 0, block, body.size(), Identity.SIGNATURE_BYTES);
        } else {
            int trailerBytes = block.length - bytes.size();
            System.arraycopy(trailerPage(generation), trailerOffset(generation), block, bytes.size(), trailerBytes);
        }
        return Octets.wrap(block);
    }

    /** Returns false, and stores nothing, unless the origin signed it. */
    public boolean store(int generation, Octets block, SignatureCheck signatures, boolean hash) throws IOException {
        int bodyBytes = block.size() - Identity.SIGNATURE_BYTES;
        Octets signed = signedBytes(generation, Sha256.of(block, bodyBytes));
        if (!signatures.verify(manifest.origin().key(), signed, block.slice(bodyBytes, block.size()))) {
            return false;
        }
        int length = manifest.bytes(generation);
        Octets bytes = key != null ? decrypt(key, generation, block, bodyBytes) : block.slice(0, length);
        if (!stored.get(generation)) {
            spool.write(manifest.offset(generation), bytes);
        }
        System.arraycopy(
                block.array(), length, trailerPage(generation), trailerOffset(generation), block.size() - length);
        stored.set(generation);
        while (hash && stored.get(hashed)) {
            sha256.update((hashed == generation ? bytes : read(hashed)).array());
            hashed++;
        }
        return true;
    }

    /**
     * Takes over the generations in a range that an earlier transfer left in the spool, and returns them. They have no
     * trailer of this transfer, so they cannot be loaded until they have been stored again.
     */
    public BitSet recover(int from, int to) throws IOException {
        BitSet found = new BitSet();
        for (int generation = from; generation < to; generation++) {
            if (spool.hasEarlier(manifest.offset(generation), manifest.bytes(generation))) {
                found.set(generation);
            }
        }
        stored.or(found);
        while (stored.get(hashed)) {
            sha256.update(read(hashed++).array());
        }
        return found;
    }

    /** Checks the file's SHA-256 and commits it. Every generation must have been stored with {@code hash} set. */
    public void keep(Octets expected) throws IOException {
        if (!Octets.wrap(sha256.digest()).equals(expected)) {
            spool.abandon();
            throw new IOException("the file's SHA-256 is not the one that its sender gave");
        }
        spool.keep();
    }

    private Octets read(int generation) throws IOException {
        Octets bytes = spool.read(manifest.offset(generation), manifest.bytes(generation));
        if (bytes.size() != manifest.bytes(generation)) {
            throw new IOException("the file was cut short on disk");
        }
        return bytes;
    }

    private static Octets decrypt(SecretKey key, int generation, Octets block, int bodyBytes) throws IOException {
        try {
            return key.open(SecretKey.nonce(generation), Octets.EMPTY, block, bodyBytes);
        } catch (Malformed e) {
            throw new IOException("the file is not encrypted with the key that its sender gave", e);
        }
    }

    private Octets signedBytes(int generation, Octets bodyHash) {
        return new Encoder()
                .raw(SIGNING_CONTEXT)
                .i64(manifest.id().bits())
                .i32(generation)
                .raw(bodyHash)
                .done();
    }

    private byte[] trailerPage(int generation) {
        return trailerPages.computeIfAbsent(
                generation / TRAILERS_PER_PAGE,
                absent -> new byte[Math.min(TRAILERS_PER_PAGE, manifest.generations()) * Manifest.MAX_TRAILER_BYTES]);
    }

    private static int trailerOffset(int generation) {
        return generation % TRAILERS_PER_PAGE * Manifest.MAX_TRAILER_BYTES;
    }
}

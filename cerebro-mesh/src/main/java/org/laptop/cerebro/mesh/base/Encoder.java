package org.laptop.cerebro.mesh.base;

import java.util.Arrays;
import java.util.Collection;
import java.util.function.BiConsumer;

/** Writes what {@link Decoder} reads. Fixed-width integers are big-endian. */
public final class Encoder {
    private byte[] bytes = new byte[64];
    private int size;

    public int size() {
        return size;
    }

    public Encoder u8(int value) {
        reserve(1);
        bytes[size++] = (byte) value;
        return this;
    }

    public Encoder u16(int value) {
        return u8(value >> 8).u8(value);
    }

    public Encoder i32(int value) {
        return u8(value >> 24).u8(value >> 16).u8(value >> 8).u8(value);
    }

    public Encoder i64(long value) {
        return i32((int) (value >> 32)).i32((int) value);
    }

    /** A non-negative number in LEB128. */
    public Encoder varint(long value) {
        long rest = value;
        while ((rest & ~0x7FL) != 0) {
            u8((int) rest | 0x80);
            rest >>>= 7;
        }
        return u8((int) rest);
    }

    public Encoder raw(Octets value) {
        return raw(value, 0, value.size());
    }

    public Encoder raw(Octets value, int from, int length) {
        reserve(length);
        System.arraycopy(value.array(), from, bytes, size, length);
        size += length;
        return this;
    }

    /** Writes the length, then the bytes. */
    public Encoder sized(Octets value) {
        return varint(value.size()).raw(value);
    }

    public Encoder text(String value) {
        return sized(Octets.utf8(value));
    }

    /** Writes the count, then the items. */
    public <T> Encoder list(Collection<T> items, BiConsumer<T, Encoder> writeItem) {
        varint(items.size());
        items.forEach(item -> writeItem.accept(item, this));
        return this;
    }

    /** A full array needs no copy, since any further write moves to a new one. */
    public Octets done() {
        return Octets.wrap(size == bytes.length ? bytes : Arrays.copyOf(bytes, size));
    }

    private void reserve(int more) {
        if (size + more > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(size + more, 2 * bytes.length));
        }
    }
}

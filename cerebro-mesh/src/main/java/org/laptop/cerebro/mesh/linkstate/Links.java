package org.laptop.cerebro.mesh.linkstate;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.identity.ShortId;

/**
 * The neighbours that a record lists, sorted by short ID. Each has a <em>level</em>, which is the owner's share of
 * the link's cost: that is 2^(levels/2) for the sum of the levels at both ends. Immutable.
 */
public final class Links {
    public static final Links NONE = of(Map.of());
    public static final int MAX_LEVEL = 15;

    /** A link with this sum of levels costs as much as 16 good hops, and nothing relies on it if there is a relay. */
    public static final int POOR_LEVELS = 8;

    /** A node with at most this many links has little redundancy, and can afford more traffic on each. */
    public static final int LOW_DEGREE = 4;

    /** What {@link #levelOf} gives for a node that is not heard, and what a delta says to remove one. */
    public static final int ABSENT = 255;

    /** With the top bit flipped, so that they sort as signed numbers. */
    private final long[] ids;

    private final byte[] levels;

    private Links(long[] ids, byte[] levels) {
        this.ids = ids;
        this.levels = levels;
    }

    public static Links of(Map<ShortId, Integer> levelById) {
        long[] ids = levelById.keySet().stream().mapToLong(Links::key).sorted().toArray();
        byte[] levels = new byte[ids.length];
        for (int i = 0; i < ids.length; i++) {
            levels[i] = requireNonNull(levelById.get(new ShortId(ids[i] ^ Long.MIN_VALUE)))
                    .byteValue();
        }
        return new Links(ids, levels);
    }

    public int size() {
        return ids.length;
    }

    public ShortId shortId(int index) {
        return new ShortId(ids[index] ^ Long.MIN_VALUE);
    }

    public Stream<ShortId> shortIds() {
        return IntStream.range(0, size()).mapToObj(this::shortId);
    }

    int level(int index) {
        return levels[index] & 0xFF;
    }

    public int levelOf(ShortId shortId) {
        int index = Arrays.binarySearch(ids, key(shortId));
        return index < 0 ? ABSENT : level(index);
    }

    /** The links that differ from {@code base}; those that are gone have the level {@link #ABSENT}. */
    public Links changesFrom(Links base) {
        return base.equals(this) ? NONE : merge(base, this, (before, after) -> before == after ? -1 : after);
    }

    /** Writes the changes that turn {@code base} into this. */
    void writeChanges(Links base, Encoder out) {
        Links changes = base.size() == 0 ? this : changesFrom(base);
        out.varint(changes.size());
        for (int i = 0; i < changes.size(); i++) {
            out.i64(changes.shortId(i).bits()).u8(changes.level(i));
        }
    }

    /** Reads what {@link #writeChanges} wrote against this. */
    Links applyChanges(Decoder in) {
        int count = in.varint(2 * Limits.NEIGHBOURS);
        if (count == 0) {
            return this;
        }
        Links changes = new Links(new long[count], new byte[count]);
        for (int i = 0; i < count; i++) {
            changes.ids[i] = key(ShortId.read(in));
            int level = in.u8();
            Malformed.unless(level <= MAX_LEVEL || level == ABSENT, "a link's level is out of range");
            Malformed.unless(i == 0 || changes.ids[i - 1] < changes.ids[i], "links are out of order");
            // Stored as ABSENT - 1, as the merge uses ABSENT itself for an ID that the changes do not name.
            changes.levels[i] = (byte) Math.min(level, ABSENT - 1);
        }
        Links result =
                merge(this, changes, (before, change) -> change == ABSENT ? before : change > MAX_LEVEL ? -1 : change);
        Malformed.unless(result.size() <= Limits.NEIGHBOURS, "too many links");
        return result;
    }

    private static long key(ShortId shortId) {
        return shortId.bits() ^ Long.MIN_VALUE;
    }

    /** Merges two sorted lists. {@code pick} gets an ID's level in each, and returns -1 to leave the ID out. */
    private static Links merge(Links left, Links right, IntBinaryOperator pick) {
        long[] ids = new long[left.size() + right.size()];
        byte[] levels = new byte[ids.length];
        int size = 0;
        int l = 0;
        int r = 0;
        while (l < left.size() || r < right.size()) {
            int order = l == left.size() ? 1 : r == right.size() ? -1 : Long.compare(left.ids[l], right.ids[r]);
            ids[size] = order <= 0 ? left.ids[l] : right.ids[r];
            int level = pick.applyAsInt(order <= 0 ? left.level(l++) : ABSENT, order >= 0 ? right.level(r++) : ABSENT);
            if (level >= 0) {
                levels[size++] = (byte) level;
            }
        }
        return new Links(Arrays.copyOf(ids, size), Arrays.copyOf(levels, size));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Links links && Arrays.equals(ids, links.ids) && Arrays.equals(levels, links.levels);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(ids);
    }
}

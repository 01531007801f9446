package org.laptop.cerebro.mesh.state;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.function.IntBinaryOperator;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Limits;
import org.laptop.cerebro.mesh.identity.Tag;
import org.laptop.cerebro.mesh.wire.Decoder;
import org.laptop.cerebro.mesh.wire.Encoder;
import org.laptop.cerebro.mesh.wire.Malformed;

/**
 * The nodes that one node hears, in order of tag, each with a level: a frame from it takes 2^(level/2) tries to
 * arrive. Immutable.
 */
public final class Links {
    public static final Links NONE = of(Map.of());
    public static final int MAX_LEVEL = 15;

    /** A node with no more links than this depends on each, and can afford more traffic for each. */
    public static final int FEW = 4;

    /** What {@link #levelOf} gives for a node that is not heard, and what a delta says to remove one. */
    public static final int ABSENT = 255;

    /** With the top bit flipped, so that they sort as signed numbers. */
    private final long[] tags;

    private final byte[] levels;

    private Links(long[] tags, byte[] levels) {
        this.tags = tags;
        this.levels = levels;
    }

    public static Links of(Map<Tag, Integer> levelByTag) {
        long[] tags =
                levelByTag.keySet().stream().mapToLong(Links::key).sorted().toArray();
        byte[] levels = new byte[tags.length];
        for (int i = 0; i < tags.length; i++) {
            levels[i] = requireNonNull(levelByTag.get(new Tag(tags[i] ^ Long.MIN_VALUE)))
                    .byteValue();
        }
        return new Links(tags, levels);
    }

    public int size() {
        return tags.length;
    }

    public Tag tag(int index) {
        return new Tag(tags[index] ^ Long.MIN_VALUE);
    }

    public int level(int index) {
        return levels[index] & 0xFF;
    }

    public int levelOf(Tag tag) {
        int index = Arrays.binarySearch(tags, key(tag));
        return index < 0 ? ABSENT : level(index);
    }

    public boolean has(Tag tag) {
        return levelOf(tag) != ABSENT;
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
            out.i64(changes.tag(i).bits()).u8(changes.level(i));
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
            changes.tags[i] = key(Tag.read(in));
            int level = in.u8();
            Malformed.unless(level <= MAX_LEVEL || level == ABSENT, "a link's level is out of range");
            Malformed.unless(i == 0 || changes.tags[i - 1] < changes.tags[i], "links are out of order");
            // A removal is one less than absence here, so that the merge can tell it from no change.
            changes.levels[i] = (byte) Math.min(level, ABSENT - 1);
        }
        Links result =
                merge(this, changes, (before, change) -> change == ABSENT ? before : change > MAX_LEVEL ? -1 : change);
        Malformed.unless(result.size() <= Limits.NEIGHBOURS, "too many links");
        return result;
    }

    private static long key(Tag tag) {
        return tag.bits() ^ Long.MIN_VALUE;
    }

    /** Walks both lists in step. {@code pick} gets a tag's level in each, and gives -1 to leave the tag out. */
    private static Links merge(Links left, Links right, IntBinaryOperator pick) {
        long[] tags = new long[left.size() + right.size()];
        byte[] levels = new byte[tags.length];
        int size = 0;
        int l = 0;
        int r = 0;
        while (l < left.size() || r < right.size()) {
            int order = l == left.size() ? 1 : r == right.size() ? -1 : Long.compare(left.tags[l], right.tags[r]);
            tags[size] = order <= 0 ? left.tags[l] : right.tags[r];
            int level = pick.applyAsInt(order <= 0 ? left.level(l++) : ABSENT, order >= 0 ? right.level(r++) : ABSENT);
            if (level >= 0) {
                levels[size++] = (byte) level;
            }
        }
        return new Links(Arrays.copyOf(tags, size), Arrays.copyOf(levels, size));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Links links && Arrays.equals(tags, links.tags) && Arrays.equals(levels, links.levels);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(tags);
    }
}

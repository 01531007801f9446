package org.laptop.cerebro.mesh.link;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.Sha256;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;

/**
 * Fragments and reassembles a part that is larger than a frame. Fragments are identified by a hash of the whole part,
 * so those of a retransmission fill the holes in an earlier attempt.
 */
final class Fragments {
    private static final int FRAGMENT_BYTES = Frame.PAYLOAD_BYTES - 16; // Leaves room for the FRAGMENT header.
    private static final int MAX_FRAGMENTS = Limits.PART_BYTES / FRAGMENT_BYTES + 1;

    private record Key(ShortId sender, long name, int count) {}

    private final Context context;
    private final Map<Key, SortedMap<Integer, Octets>> incomplete = new LinkedHashMap<>();

    Fragments(Context context) {
        this.context = context;
    }

    static List<Part> split(Part part) {
        if (part.size() <= Frame.PAYLOAD_BYTES) {
            return List.of(part);
        }
        Octets whole = part.write(new Encoder()).done();
        long name = new Decoder(Sha256.of(whole)).i64();
        int count = (whole.size() + FRAGMENT_BYTES - 1) / FRAGMENT_BYTES;
        List<Part> fragments = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            int from = index * FRAGMENT_BYTES;
            Encoder body = new Encoder().i64(name).u8(index).u8(count);
            body.raw(whole, from, Math.min(FRAGMENT_BYTES, whole.size() - from));
            fragments.add(PartType.FRAGMENT.part(body).withClass(part.trafficClass()));
        }
        return fragments;
    }

    /** The whole part, if this fragment was the last one missing. */
    @Nullable
    Part add(ShortId sender, Decoder in) {
        long name = in.i64();
        int index = in.u8();
        int count = in.u8();
        Malformed.unless(index < count && count <= MAX_FRAGMENTS, "a fragment is out of range");
        Key key = new Key(sender, name, count);
        SortedMap<Integer, Octets> fragments = incomplete.computeIfAbsent(key, absent -> new TreeMap<>());
        fragments.put(index, in.rest());
        if (fragments.size() < count) {
            if (incomplete.size() > Limits.INCOMPLETE_PARTS) {
                incomplete.remove(incomplete.keySet().iterator().next());
                context.count(Counter.DROPPED_INCOMPLETE_PART);
            }
            return null;
        }
        incomplete.remove(key);
        Encoder whole = new Encoder();
        fragments.values().forEach(whole::raw);
        return Part.read(new Decoder(whole.done()));
    }
}

package org.laptop.cerebro.mesh.neighbour;

import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.linkstate.EntryKind;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Micros;

/** The record entry that beacons are verified against. It also gives the owner's beacon interval and features. */
record ChainAnchor(
        HashChain.Point start,
        long intervalMicros,
        boolean answersChallenges,
        boolean answersPings,
        boolean takesHandouts,
        boolean measuresLinks) {
    private static final int ANSWERS_CHALLENGES = 1;
    private static final int ANSWERS_PINGS = 2;
    private static final int TAKES_HANDOUTS = 4;
    private static final int MEASURES_LINKS = 8;
    private static final int MIN_INTERVAL_MILLIS = 1000;
    private static final int MAX_INTERVAL_MILLIS = 60_000;

    /** Null if the record has no usable one. */
    static @Nullable ChainAnchor of(NodeRecord record) {
        Octets entry = record.entry(EntryKind.CHAIN);
        try {
            Decoder in = new Decoder(entry == null ? Octets.EMPTY : entry);
            HashChain.Point start = HashChain.Point.read(in);
            long interval = Math.max(MIN_INTERVAL_MILLIS, in.varint(MAX_INTERVAL_MILLIS)) * Micros.MILLISECOND;
            int flags = in.remaining() > 0 ? in.u8() : 0;
            return new ChainAnchor(
                    start,
                    interval,
                    (flags & ANSWERS_CHALLENGES) != 0,
                    (flags & ANSWERS_PINGS) != 0,
                    (flags & TAKES_HANDOUTS) != 0,
                    (flags & MEASURES_LINKS) != 0);
        } catch (Malformed e) {
            return null;
        }
    }

    Octets encode() {
        return start.write(new Encoder())
                .varint(intervalMicros / Micros.MILLISECOND)
                .u8((answersChallenges ? ANSWERS_CHALLENGES : 0)
                        | (answersPings ? ANSWERS_PINGS : 0)
                        | (takesHandouts ? TAKES_HANDOUTS : 0)
                        | (measuresLinks ? MEASURES_LINKS : 0))
                .done();
    }

    boolean covers(long sequence) {
        return sequence > start.sequence() && sequence <= start.sequence() + HashChain.LENGTH;
    }
}

package org.laptop.cerebro.mesh.stream;

import java.util.BitSet;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;

/**
 * A STATUS part: a cumulative ACK with a selective ACK (RFC 2018), as a bitmap instead of blocks. A gap is a NACK.
 *
 * @param lastPollNumber the latest poll that the receiver heard
 * @param cumulativeAck its owner has taken every segment before this one
 * @param sackBitmap bit i is set if it holds segment {@code cumulativeAck + i}
 * @param pollRequested it expects more, and asks how far the stream has been sent
 * @param paused a zero window: its owner takes nothing for now, or an item waits for memory
 * @param window the segments from the cumulative ACK on that it has room for
 */
record SelectiveAck(
        long lastPollNumber, long cumulativeAck, BitSet sackBitmap, boolean pollRequested, boolean paused, int window) {
    private static final int POLL_REQUESTED = 1;
    private static final int PAUSED = 2;

    /** Earlier releases reject a longer bitmap, so the rest of it follows their last field. */
    private static final int FIRST_BITMAP_BITS = 256;

    static SelectiveAck read(Decoder in) {
        long poll = in.varint();
        long ack = in.varint();
        BitSet bitmap = BitSet.valueOf(in.sized(FIRST_BITMAP_BITS / Byte.SIZE).array());
        int flags = in.u8();
        int window = Limits.STREAM_WINDOW;
        if (in.remaining() > 0) {
            window = (int) Math.max(window, Math.min(Limits.MAX_STREAM_WINDOW, in.varint()));
            BitSet.valueOf(in.sized(Limits.FRAME_BYTES).array()).stream()
                    .forEach(bit -> bitmap.set(FIRST_BITMAP_BITS + bit));
        }
        return new SelectiveAck(poll, ack, bitmap, (flags & POLL_REQUESTED) != 0, (flags & PAUSED) != 0, window);
    }

    Encoder write(Encoder out) {
        return out.varint(lastPollNumber)
                .varint(cumulativeAck)
                .sized(bits(0, FIRST_BITMAP_BITS))
                .u8((pollRequested ? POLL_REQUESTED : 0) | (paused ? PAUSED : 0))
                .varint(window)
                .sized(bits(FIRST_BITMAP_BITS, Limits.MAX_STREAM_WINDOW));
    }

    boolean covers(long sequence) {
        return sequence < cumulativeAck || sackBitmap.get((int) (sequence - cumulativeAck));
    }

    /** How many segments it has from that one on, which is at or after the cumulative ACK. */
    int countFrom(long sequence) {
        int first = (int) (sequence - cumulativeAck);
        return sackBitmap.get(first, Math.max(first, sackBitmap.length())).cardinality();
    }

    /** One past the last segment that it has. */
    long highestReceived() {
        return cumulativeAck + sackBitmap.length();
    }

    private Octets bits(int from, int to) {
        return Octets.wrap(sackBitmap.get(from, to).toByteArray());
    }
}

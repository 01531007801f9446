package org.laptop.cerebro.mesh.transfer.tree;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.transfer.fec.ErasureCode;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;

/**
 * A child's negative acknowledgement (WANT on the wire): what it lacks of a file. It gives erasure counts, as a NORM
 * NACK may (RFC 5740), and not which symbols were lost. The first NACK subscribes the child; an empty one unsubscribes
 * it.
 *
 * @param ackedSequence the sequence number of the last frame received, if the parent requested an ACK; else -1
 * @param acksBroadcast whether that frame was a broadcast
 * @param paused whether the parent should stop sending, because the child's disk is behind
 * @param broadcastsReceived how many broadcast frames the child has received from its parent, modulo 2^16
 * @param bounds where each run of missing generations starts and ends. Later runs may be left out
 * @param deficits how many more symbols it needs of each generation that it has begun
 * @param manifest the file's manifest, for a parent that may not know the file; else empty
 */
record Nack(
        FileId file,
        int ackedSequence,
        boolean acksBroadcast,
        boolean paused,
        int broadcastsReceived,
        List<Integer> bounds,
        Map<Integer, Integer> deficits,
        Octets manifest) {
    private static final int HAS_ACK = 1;
    private static final int ACKS_BROADCAST = 2;
    private static final int PAUSED = 4;
    private static final int MAX_BOUNDS = 2 * 64;
    private static final int MAX_GENERATION = (int) (Limits.FILE_BYTES / Manifest.GENERATION_BYTES + 1);

    static Nack unsubscribe(FileId file) {
        return new Nack(file, -1, false, false, 0, List.of(), Map.of(), Octets.EMPTY);
    }

    static List<Integer> boundsOf(BitSet missing) {
        List<Integer> bounds = new ArrayList<>();
        int start = missing.nextSetBit(0);
        while (start >= 0 && bounds.size() < MAX_BOUNDS) {
            int end = missing.nextClearBit(start);
            bounds.addAll(List.of(start, end));
            start = missing.nextSetBit(end);
        }
        return bounds;
    }

    static Nack read(Decoder in) {
        FileId file = new FileId(in.i64());
        int flags = in.u8();
        int acked = in.u16();
        int broadcasts = in.u16();
        List<Integer> bounds = readAscending(in, MAX_BOUNDS);
        Malformed.unless(bounds.size() % 2 == 0, "a run has no end");
        Map<Integer, Integer> deficits = new TreeMap<>();
        readAscending(in, Limits.PARTIAL_GENERATIONS)
                .forEach(generation -> deficits.put(generation, in.varint(ErasureCode.MAX_SOURCES)));
        int ackedSequence = (flags & HAS_ACK) != 0 ? acked : -1;
        boolean acksBroadcast = (flags & ACKS_BROADCAST) != 0;
        boolean paused = (flags & PAUSED) != 0;
        Octets manifest = in.sized(Limits.FRAME_BYTES);
        return new Nack(file, ackedSequence, acksBroadcast, paused, broadcasts, bounds, deficits, manifest);
    }

    /** The deficits must be in order. */
    Part part() {
        int flags = (ackedSequence >= 0 ? HAS_ACK : 0) | (acksBroadcast ? ACKS_BROADCAST : 0) | (paused ? PAUSED : 0);
        Encoder out =
                new Encoder().i64(file.bits()).u8(flags).u16(ackedSequence).u16(broadcastsReceived);
        writeAscending(bounds, out);
        writeAscending(deficits.keySet(), out);
        deficits.values().forEach(out::varint);
        return PartType.WANT.part(out.sized(manifest));
    }

    boolean isUnsubscribe() {
        return bounds.isEmpty();
    }

    /** The first missing generation from this one on, or -1. */
    int nextMissing(int from) {
        for (int run = 0; run < bounds.size(); run += 2) {
            if (from < bounds.get(run + 1)) {
                return Math.max(from, bounds.get(run));
            }
        }
        return -1;
    }

    boolean misses(int generation) {
        return nextMissing(generation) == generation;
    }

    void addMissingTo(BitSet all, int generations) {
        for (int run = 0; run < bounds.size(); run += 2) {
            all.set(Math.min(generations, bounds.get(run)), Math.min(generations, bounds.get(run + 1)));
        }
    }

    int missingCount() {
        return IntStream.range(0, bounds.size() / 2)
                .map(run -> bounds.get(2 * run + 1) - bounds.get(2 * run))
                .sum();
    }

    /** How many of the file's generations it surely does not lack. A full list may have left out later runs. */
    int heldCount(int generations) {
        int covered = bounds.size() < MAX_BOUNDS ? generations : Math.min(generations, bounds.get(MAX_BOUNDS - 1));
        return Math.max(0, covered - missingCount());
    }

    private static void writeAscending(Collection<Integer> numbers, Encoder out) {
        out.varint(numbers.size());
        int previous = 0;
        for (int number : numbers) {
            out.varint(number - previous);
            previous = number;
        }
    }

    private static List<Integer> readAscending(Decoder in, int maxCount) {
        List<Integer> numbers = new ArrayList<>();
        int number = 0;
        for (int left = in.varint(maxCount); left > 0; left--) {
            number += in.varint(MAX_GENERATION - number);
            numbers.add(number);
        }
        return numbers;
    }
}

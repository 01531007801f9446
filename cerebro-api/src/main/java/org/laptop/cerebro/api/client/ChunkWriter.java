package org.laptop.cerebro.api.client;

import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.LongConsumer;

/** Writes an outgoing file's chunks to the daemon in order, without waiting for each reply. */
final class ChunkWriter {
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Write(long offset, byte[] chunk, PendingReply reply) {}

    private final Transfer transfer;
    private final LongConsumer progress;
    private final Queue<Write> inFlight = new ArrayDeque<>();

    /** {@code progress} is told how many bytes the daemon has taken. */
    ChunkWriter(Transfer transfer, LongConsumer progress) {
        this.transfer = transfer;
        this.progress = progress;
    }

    void write(long offset, byte[] chunk) throws InterruptedIOException {
        if (inFlight.size() == Transfer.CHUNKS_IN_FLIGHT) {
            awaitOldest();
        }
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("interrupted");
        }
        inFlight.add(new Write(offset, chunk, transfer.begin("write", "tay", offset, chunk)));
    }

    /** Returns once the daemon has taken every chunk. */
    void flush() throws InterruptedIOException {
        while (!inFlight.isEmpty()) {
            awaitOldest();
        }
    }

    private void awaitOldest() throws InterruptedIOException {
        try {
            inFlight.element().reply().await();
        } catch (CerebroException.Timeout | CerebroException.LimitsExceeded busy) {
            // The daemon has not taken this chunk, so it refuses the later ones for their offsets.
            inFlight.forEach(write -> write.reply().settle());
            while (!inFlight.isEmpty()) {
                transfer.write(inFlight.element().offset(), inFlight.element().chunk());
                reportOldest();
            }
            return;
        }
        reportOldest();
    }

    private void reportOldest() {
        Write taken = inFlight.remove();
        progress.accept(taken.offset() + taken.chunk().length);
    }
}

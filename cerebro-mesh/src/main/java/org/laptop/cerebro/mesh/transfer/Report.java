package org.laptop.cerebro.mesh.transfer;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.stream.SignedPart;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/**
 * The state of a transfer, as one end tells it to the other: in a REPORT to the origin, or a WITHDRAWAL from it.
 *
 * @param outcome null while the transfer is running or queued
 * @param bytes how much of a running transfer the recipient has stored. The first release neither sends nor reads it
 */
record Report(FileId file, @Nullable Outcome outcome, long bytes) {
    private static final List<Outcome.State> STATES =
            List.of(Outcome.State.DONE, Outcome.State.FAILED, Outcome.State.CANCELLED);

    Report(FileId file, @Nullable Outcome outcome) {
        this(file, outcome, 0);
    }

    static Report read(Decoder in) {
        FileId file = new FileId(in.i64());
        int state = in.varint(STATES.size());
        String cause = in.text(Limits.CAUSE_BYTES);
        if (state == 0) {
            return new Report(file, null, in.remaining() > 0 ? in.varint() : 0);
        }
        return new Report(file, state == 1 ? Outcome.DONE : new Outcome(STATES.get(state - 1), cause));
    }

    static void sendToOrigin(TransferContext env, Manifest manifest, @Nullable Outcome outcome) {
        ShortId origin = manifest.origin().shortId();
        new Report(manifest.id(), outcome).send(env, PartType.REPORT, origin);
    }

    void send(TransferContext env, PartType type, ShortId to) {
        Encoder fields = new Encoder()
                .i64(to.bits())
                .i64(file.bits())
                .varint(outcome == null ? 0 : 1 + STATES.indexOf(outcome.state()))
                .text(outcome == null ? "" : Outcome.shortened(outcome.cause()));
        if (bytes > 0) {
            fields.varint(bytes);
        }
        env.forwarding().sendTwice(to, SignedPart.part(env.context(), type, fields));
    }
}

package org.laptop.cerebro.mesh.transfer;

import java.io.IOException;
import java.util.BitSet;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.FileStore;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.Spool;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.fec.BlockCodec;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;
import org.laptop.cerebro.mesh.transfer.tree.Replica;
import org.laptop.cerebro.mesh.transfer.tree.ReplicaTable;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/** A file at one of its recipients, from the offer until it is verified and on disk, or has failed. */
final class IncomingTransfer implements Replica.Owner {
    /** A stalled recipient sends a REPORT this often. An origin that has given up answers with a WITHDRAWAL. */
    private static final long STALL_REPORT_INTERVAL_MICROS = 5 * Micros.SECOND;

    /** Long, because a recipient with a lossy link may get little until the rest of the class has been served. */
    private static final long STALL_TIMEOUT_MICROS = 10 * Micros.MINUTE;

    /** Checking a large partial file in one disk job would hold up every other transfer. */
    private static final int RECOVERED_GENERATIONS_PER_JOB = 64;

    private final TransferContext env;
    private final Manifest manifest;
    private final Offer offer;
    private final HandoutAdmission.Accept accepted;
    private final Replica replica;
    private final Consumer<Outcome> onEnd;
    private final PeerTimeout peerTimeout;
    private final ProgressReporter progress;
    private final Scheduler.Timer timer;
    private final BitSet recovered = new BitSet();
    private @Nullable Spool spool;
    private int storedGenerations;
    private long lastProgressMicros;
    private long lastReportMicros;
    private boolean announced;
    private boolean committing;
    private boolean ended;

    IncomingTransfer(
            TransferContext env,
            ReplicaTable replicas,
            Manifest manifest,
            Offer offer,
            HandoutAdmission.Accept accepted,
            Consumer<Outcome> onEnd) {
        this.env = env;
        this.manifest = manifest;
        this.offer = offer;
        this.accepted = accepted;
        this.onEnd = onEnd;
        this.peerTimeout = new PeerTimeout(env, manifest.origin().shortId());
        this.replica = replicas.create(manifest, this);
        this.progress = new ProgressReporter(env, manifest, this::bytesStored, replica::receiveMethod);
        this.timer = env.timer(this::checkTimeouts);
        this.lastProgressMicros = env.now();
        env.disk().run(this::createSpool, this::begin, cause -> {
            accepted.listener().refused();
            failed(cause);
        });
    }

    NodeId origin() {
        return manifest.origin().id();
    }

    /** Whether it is bringing that file of that sender to the inbox. */
    boolean brings(NodeId sender, FileDetails details) {
        return offer.isForInbox()
                && accepted.sender().equals(sender)
                && offer.details().isSameFileAs(details);
    }

    /** Tells the origin that it is under way, and how far it has come. */
    void sendReport() {
        new Report(manifest.id(), null, bytesStored())
                .send(env, PartType.REPORT, manifest.origin().shortId());
    }

    void cancel() {
        if (!committing) {
            accepted.listener().declined();
            end(Outcome.DECLINED);
        }
    }

    /** Ignored once the file is being committed: it would reach the inbox whatever the users were told. */
    void abort(Outcome outcome) {
        if (!committing) {
            end(outcome);
        }
    }

    @Override
    public void progressed() {
        int stored = replica.storedCount();
        if (ended || stored == storedGenerations) {
            return;
        }
        storedGenerations = stored;
        lastProgressMicros = env.now();
        if (announced) {
            progress.changed();
        }
        if (storedGenerations == manifest.generations()) {
            committing = true;
            BlockCodec codec = replica.codec();
            env.disk().run(store -> commit(codec), this::end, cause -> end(Outcome.failed(cause)));
        }
    }

    @Override
    public void failed(String cause) {
        abort(Outcome.failed(cause));
    }

    private long bytesStored() {
        return Math.min(manifest.size(), manifest.offset(storedGenerations));
    }

    private Spool createSpool(FileStore store) throws IOException {
        FileDetails details = offer.details();
        return offer.isValue()
                ? store.createValue(details.sha256(), details.size())
                : store.createIncoming(accepted.storedAs(), accepted.sender(), details);
    }

    private Outcome commit(BlockCodec codec) throws IOException {
        codec.keep(offer.details().sha256());
        accepted.listener().committed(codec.spool());
        return Outcome.DONE;
    }

    private void begin(Spool created) {
        spool = created;
        BlockCodec codec = new BlockCodec(manifest, created, offer.key(), null);
        recoverFrom(created.isResumed() ? 0 : manifest.generations(), codec);
    }

    private void recoverFrom(int generation, BlockCodec codec) {
        if (ended || generation == manifest.generations()) {
            fetch(codec);
            return;
        }
        int next = Math.min(manifest.generations(), generation + RECOVERED_GENERATIONS_PER_JOB);
        Consumer<BitSet> found = some -> {
            recovered.or(some);
            recoverFrom(next, codec);
        };
        env.disk().run(store -> codec.recover(generation, next), found, cause -> {
            env.disk().execute(codec.spool()::abandon);
            failed(cause);
            fetch(codec);
        });
    }

    /** A replica that is closed already only releases the spool. */
    private void fetch(BlockCodec codec) {
        replica.startFetching(codec, recovered);
        if (!ended) {
            announced = !offer.isValue();
            if (announced) {
                env.context()
                        .report(new MeshEvent.FileIncoming(
                                manifest.id(), accepted.sender(), offer.details(), codec.spool()));
            }
            // Report only after the first NACK has gone out: the origin counts its children once all have reported.
            lastReportMicros = Micros.LONG_AGO;
            timer.after(0);
            progressed();
        }
    }

    private void checkTimeouts() {
        timer.after(PeerTimeout.CHECK_INTERVAL_MICROS);
        if (lastReportMicros == Micros.LONG_AGO
                || env.since(Math.max(lastProgressMicros, lastReportMicros)) > STALL_REPORT_INTERVAL_MICROS) {
            lastReportMicros = env.now();
            sendReport();
        }
        Optional<String> gone = peerTimeout.check();
        if (gone.isPresent()) {
            failed("the sender " + gone.get());
        } else if (env.since(Math.max(lastProgressMicros, replica.lastQueuedMicros())) > STALL_TIMEOUT_MICROS) {
            failed("nothing more of the file arrives");
        }
    }

    private void end(Outcome outcome) {
        if (ended) {
            return;
        }
        ended = true;
        timer.cancel();
        if (announced) {
            progress.end(outcome);
        }
        if (outcome.equals(Outcome.DONE)) {
            replica.disown();
        } else {
            if (spool != null && outcome.equals(Outcome.DECLINED)) {
                env.disk().execute(spool::abandon);
            }
            replica.close();
        }
        accepted.listener().ended(outcome);
        onEnd.accept(outcome);
    }
}

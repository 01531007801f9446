package org.laptop.cerebro.mesh.transfer;

import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.laptop.cerebro.mesh.DeliveryMethod;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.transfer.fec.Manifest;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/** Tells the host how far a file has come, no more often than a progress bar needs, and then how it ended. */
final class ProgressReporter {
    private static final long MIN_INTERVAL_MICROS = 500 * Micros.MILLISECOND;

    private final TransferContext env;
    private final Manifest manifest;
    private final Supplier<DeliveryMethod> method;
    private final Scheduler.Timer timer;
    private long lastReportMicros = Micros.LONG_AGO;
    private long reportedBytes;

    ProgressReporter(TransferContext env, Manifest manifest, LongSupplier bytes, Supplier<DeliveryMethod> method) {
        this.env = env;
        this.manifest = manifest;
        this.method = method;
        this.timer = env.timer(() -> {
            long current = bytes.getAsLong();
            if (current > reportedBytes) {
                report(current);
            }
        });
    }

    void changed() {
        timer.within(MIN_INTERVAL_MICROS - env.since(lastReportMicros));
    }

    void end(Outcome outcome) {
        timer.cancel();
        if (outcome.equals(Outcome.DONE)) {
            report(manifest.size());
        }
        env.context().report(new MeshEvent.FileEnded(manifest.id(), outcome));
    }

    private void report(long bytes) {
        reportedBytes = bytes;
        lastReportMicros = env.now();
        env.context().report(new MeshEvent.FileProgress(manifest.id(), bytes, method.get()));
    }
}

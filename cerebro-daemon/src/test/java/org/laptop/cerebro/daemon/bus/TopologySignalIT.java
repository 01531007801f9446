package org.laptop.cerebro.daemon.bus;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** A few real daemons cannot change their links fast enough to meet the signal's limit, so this uses a staged mesh. */
class TopologySignalIT {
    private static final String SIGNAL = "on_topology_changed";

    @RegisterExtension
    final Lab lab = new Lab();

    @Test
    void aStreamOfChangesIsSignalledAtMostOnceASecond() {
        LabDaemon daemon = StagedMesh.start(lab);
        try (Program ana = new Program(daemon)) {
            // The first signal shows that the start is over, and the daemon quick enough to send many.
            StagedMesh.setLinks(daemon, 1);
            ana.awaitSignal(SIGNAL);

            // A signal that precedes this reply is counted already, so only later ones are timed.
            long startNanos = System.nanoTime();
            ana.call("get_topology", "");
            int before = ana.heard(SIGNAL).size();
            Lab.await().until(() -> {
                daemon.process().type("2\n1\n");
                return ana.heard(SIGNAL).size() >= before + 3;
            });

            assertThat(Duration.ofNanos(System.nanoTime() - startNanos)).isGreaterThanOrEqualTo(Duration.ofSeconds(2));
        }
    }
}

package org.laptop.cerebro.daemon.bus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.laptop.cerebro.api.dbus.Connection.result;
import static org.laptop.cerebro.daemon.bus.Program.assertFails;
import static org.laptop.cerebro.daemon.bus.StagedMesh.setLinks;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.api.dbus.BusLimits;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.mesh.base.Limits;

/** Only hundreds of nodes can make a reply too large, so this uses {@link StagedMesh}. */
class LargeRepliesIT {
    /** A row of get_topology on the wire. */
    private static final int LINK_BYTES = 88;

    @RegisterExtension
    final Lab lab = new Lab();

    @Test
    void aReplyOverTheLimitIsRefusedAndTheLargestMeshCanStillBeListed() {
        LabDaemon daemon = StagedMesh.start(lab);
        int links = BusLimits.BODY_BYTES / LINK_BYTES;
        setLinks(daemon, links + 1);
        Program ana = new Program(daemon);

        assertThatThrownBy(() -> ana.call("get_topology", "")).hasMessageContaining("over the limit of " + (24 << 20));
        setLinks(daemon, links);
        assertThat(result(ana.start("get_topology", "")).size()).isGreaterThan(BusLimits.BODY_BYTES - LINK_BYTES);

        Lab.await().untilAsserted(() -> assertFails("LimitsExceeded", () -> result(ana.start("show_mst", ""))));
        assertFails("LimitsExceeded", () -> ana.call("show_network_tree", ""));
        assertThat(daemon.cerebroctl("nodes").checked()).hasLineCount(Limits.NODES);
        assertThat(daemon.log()).isEmpty();
    }
}

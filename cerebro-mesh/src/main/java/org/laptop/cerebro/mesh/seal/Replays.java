package org.laptop.cerebro.mesh.seal;

import java.util.Map;
import org.laptop.cerebro.mesh.Limits;
import org.laptop.cerebro.mesh.runtime.Recent;
import org.laptop.cerebro.mesh.wire.Octets;

/** The windows of the series that were heard most recently. */
public final class Replays {
    private record Source(String medium, Octets series) {}

    private final Map<Source, ReplayWindow> windows = Recent.lastUsed(Limits.REMEMBERED_SERIES);

    /** One broadcast may rightly come in by two interfaces, so each medium counts for itself. */
    public boolean isFresh(String medium, Seal.Opened datagram) {
        ReplayWindow window =
                windows.computeIfAbsent(new Source(medium, datagram.series()), absent -> new ReplayWindow());
        return window.admit(datagram.number()) != ReplayWindow.Verdict.REPLAYED;
    }
}

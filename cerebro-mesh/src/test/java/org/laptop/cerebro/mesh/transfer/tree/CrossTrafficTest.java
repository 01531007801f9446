package org.laptop.cerebro.mesh.transfer.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.runtime.Scheduler;

class CrossTrafficTest {
    private final Scheduler clock = new Scheduler(0);
    private final CrossTraffic others = new CrossTraffic(clock);

    @Test
    void framesThatAreSlowerThanEstimatedCauseOneDrainAndHideNoCompetitor() {
        long estimatedAir = 30 * MILLISECOND;
        clock.advanceTo(2 * SECOND);
        assertThat(others.needsDrain(95 * MILLISECOND, estimatedAir)).isTrue();
        others.onDrainedRtt(5 * MILLISECOND);

        clock.advanceTo(6 * SECOND);

        assertThat(others.needsDrain(95 * MILLISECOND, estimatedAir)).isFalse();
        assertThat(others.needsDrain(200 * MILLISECOND, estimatedAir)).isTrue();
    }
}

package org.laptop.cerebro.mesh.transfer.tree;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.runtime.Scheduler;

class FairSchedulerTest {
    private final Scheduler clock = new Scheduler(0);
    private final FairScheduler scheduler = new FairScheduler(clock, new BroadcastBreaker(clock));

    /** The name of each frame's flow, in the order sent. */
    private final StringBuilder sent = new StringBuilder();

    @Test
    void flowsGetEqualAirTimeNotEqualFrames() {
        new Flow('b', 3, 2);
        new Flow('u', 1, 6);
        run();
        assertThat(sent).hasToString("buuubuuu");
    }

    @Test
    void anIdleFlowLeavesItsShareToOthersAndSavesUpNoCredit() {
        Flow idle = new Flow('a', 1, 0);
        Flow busy = new Flow('b', 1, 5);
        run();
        scheduler.onAck(sent.length());
        idle.backlog = 4;
        busy.backlog = 3;
        run();
        assertThat(sent).hasToString("bbbbb" + "aababab");
    }

    @Test
    void aFullWindowWaitsForAnAck() {
        new Flow('a', 1, 100);
        run();
        int first = sent.length();
        assertThat(scheduler.window.hasRoom()).isFalse();

        scheduler.onAck(first);
        clock.runDue();

        assertThat(sent.length()).isGreaterThan(2 * first);
    }

    @Test
    void withoutAnAckItSendsAgainAfterTheRto() {
        new Flow('a', 1, 100);
        run();
        int first = sent.length();
        assertThat(clock.nextDeadline()).isEqualTo(scheduler.window.rtoMicros());

        clock.advanceTo(clock.nextDeadline());
        clock.runDue();

        assertThat(sent.length()).isEqualTo(2 * first);
    }

    private void run() {
        scheduler.wake();
        clock.runDue();
    }

    /** Sends its backlog in bursts of one frame. */
    private final class Flow implements FairScheduler.Flow {
        private final char name;
        private final int airTime;
        private int backlog;

        Flow(char name, int airTime, int backlog) {
            this.name = name;
            this.airTime = airTime;
            this.backlog = backlog;
            scheduler.add(this);
        }

        @Override
        public long sendBurst() {
            if (backlog == 0) {
                return 0;
            }
            backlog--;
            scheduler.window.onSend(airTime);
            sent.append(name);
            return airTime;
        }
    }
}

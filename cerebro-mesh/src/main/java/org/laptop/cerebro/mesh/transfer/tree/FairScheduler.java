package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.runtime.Scheduler;

/** Gives each file on one medium the same air time, as fast as the congestion window allows. */
final class FairScheduler {
    /** One file's frames. */
    interface Flow {
        /** Returns the air time used, in microseconds, or 0 if it has nothing to send. */
        long sendBurst();
    }

    final CongestionWindow window;
    final BroadcastBreaker breaker;
    private final FairQueue<Flow> flows = new FairQueue<>(flow -> 1);
    private final Scheduler.Timer sendTimer;
    private final Scheduler.Timer rtoTimer;

    FairScheduler(Scheduler clock, BroadcastBreaker breaker) {
        this.window = new CongestionWindow(clock);
        this.breaker = breaker;
        this.sendTimer = clock.timer(this::sendBursts);
        this.rtoTimer = clock.timer(() -> {
            window.onTimeout();
            sendBursts();
        });
    }

    void add(Flow flow) {
        flows.add(flow);
    }

    void remove(Flow flow) {
        flows.remove(flow);
    }

    boolean isIdle() {
        return flows.isEmpty();
    }

    void wake() {
        wakeWithin(0);
    }

    void wakeWithin(long delayMicros) {
        sendTimer.within(delayMicros);
    }

    void onAck(long frame) {
        window.onAck(frame);
        rtoTimer.cancel();
        wake();
    }

    private void sendBursts() {
        boolean sent = true;
        while (sent && window.hasRoom()) {
            sent = flows.serveNext(Flow::sendBurst) > 0;
        }
        if (window.inFlight() > 0) {
            rtoTimer.within(window.rtoMicros());
        }
    }
}

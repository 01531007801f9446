package org.laptop.cerebro.daemon.bus.files;

import org.laptop.cerebro.api.dbus.EventLoop;
import org.laptop.cerebro.daemon.bus.RootObject;
import org.laptop.cerebro.daemon.bus.ServiceLimits;

/** A signal that tells clients to read a list again. It is sent after a delay, so that a burst of changes shares it. */
final class ChangeSignal {
    private final RootObject root;
    private final String name;
    private final EventLoop loop;
    private boolean pending;

    ChangeSignal(RootObject root, String name, EventLoop loop) {
        this.root = root;
        this.name = name;
        this.loop = loop;
    }

    void raise() {
        if (!pending) {
            pending = true;
            loop.after(ServiceLimits.PROGRESS_INTERVAL, () -> {
                pending = false;
                root.broadcast(name);
            });
        }
    }
}

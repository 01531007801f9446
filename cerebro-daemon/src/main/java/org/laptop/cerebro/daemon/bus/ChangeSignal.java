package org.laptop.cerebro.daemon.bus;

import java.time.Duration;
import org.laptop.cerebro.api.dbus.EventLoop;

/** A signal that tells clients to read a list again. It is sent after a delay, so that a burst of changes shares it. */
public final class ChangeSignal {
    private final RootObject root;
    private final String name;
    private final Duration delay;
    private final EventLoop loop;
    private boolean pending;

    public ChangeSignal(RootObject root, String name, Duration delay, EventLoop loop) {
        this.root = root;
        this.name = name;
        this.delay = delay;
        this.loop = loop;
    }

    public void raise() {
        if (!pending) {
            pending = true;
            loop.after(delay, () -> {
                pending = false;
                root.broadcast(name);
            });
        }
    }
}

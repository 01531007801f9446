package org.laptop.cerebro.tools.desktop.web;

import java.util.concurrent.atomic.AtomicBoolean;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.MeshListener;
import org.laptop.cerebro.tools.view.Json;

/** One topic of the page's data. It listens to the daemon, and calls {@link #changed} to be read again. */
abstract class Feed implements MeshListener {
    private final String topic;
    private final AtomicBoolean stale = new AtomicBoolean(true);
    private volatile Runnable onChange = () -> {};

    Feed(String topic) {
        this.topic = topic;
    }

    /** The data, as {@link Json} writes it. Runs on the thread of {@link Feeds}, and only while a tab watches. */
    abstract Object read(Cerebro cerebro);

    /** The daemon stopped or started, so whatever was kept from it is void. */
    void reset() {}

    /** Any thread may call it. */
    final void changed() {
        stale.set(true);
        onChange.run();
    }

    final String topic() {
        return topic;
    }

    final void onChange(Runnable listener) {
        onChange = listener;
    }

    /** Whether it has changed since this was last called. */
    final boolean takeChange() {
        return stale.getAndSet(false);
    }
}

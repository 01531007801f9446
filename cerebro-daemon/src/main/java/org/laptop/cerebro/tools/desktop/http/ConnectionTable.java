package org.laptop.cerebro.tools.desktop.http;

import io.netty.channel.Channel;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** Applies the limits on connections. It belongs to the event loop. */
@SuppressWarnings("FutureReturnValueIgnored") // Closing a channel does not fail.
final class ConnectionTable {
    /** With the timers that close them, oldest first. */
    private final Map<Channel, Future<?>> anonymous = new LinkedHashMap<>();

    private final Set<Channel> trusted = new HashSet<>();

    void add(Channel channel) {
        if (anonymous.size() == HttpLimits.ANONYMOUS_CONNECTIONS) {
            Channel oldest = anonymous.keySet().iterator().next();
            remove(oldest);
            oldest.close();
        }
        Runnable close = channel::close;
        anonymous.put(
                channel,
                channel.eventLoop().schedule(close, HttpLimits.ANONYMOUS_TIMEOUT.toSeconds(), TimeUnit.SECONDS));
        channel.closeFuture().addListener(closed -> remove(channel));
    }

    /** Returns false if there is no room. */
    boolean trust(Channel channel) {
        if (trusted.size() == HttpLimits.TRUSTED_CONNECTIONS || !channel.isOpen()) {
            return false;
        }
        remove(channel);
        trusted.add(channel);
        return true;
    }

    private void remove(Channel channel) {
        Future<?> timer = anonymous.remove(channel);
        if (timer != null) {
            timer.cancel(false);
        }
        trusted.remove(channel);
    }
}

package org.laptop.cerebro.daemon.lab;

/** A network that hosts of the lab share: a {@link Radio}, or {@link Wifi}. */
public interface Lan {
    /** The host's IPv4 address here. */
    String addressOf(Host host);
}

package org.laptop.cerebro.tools.desktop.http;

import java.time.Duration;

/** The server's limits. Any local user can connect, so those without the secret are counted apart. */
final class HttpLimits {
    /** Connections that have not shown the secret. A new one displaces the oldest, so idle ones lock no one out. */
    static final int ANONYMOUS_CONNECTIONS = 256;

    /** How long a connection may stay without the secret. */
    static final Duration ANONYMOUS_TIMEOUT = Duration.ofSeconds(30);

    /** Connections with the secret: one for each tab, and one for each request under way. */
    static final int TRUSTED_CONNECTIONS = 64;

    /** Threads for requests. A browser makes six requests at once, whatever the number of tabs. */
    static final int WORKERS = 12;

    /** Holds the IDs of a handout's 256 recipients, and its groups. */
    static final int REQUEST_LINE_BYTES = 16 << 10;

    static final int HEADER_BYTES = 16 << 10;

    /** The largest piece of a body that is read at once. */
    static final int BODY_CHUNK_BYTES = 64 << 10;

    /** How long a body may pause. */
    static final Duration BODY_TIMEOUT = Duration.ofMinutes(2);

    /** A message from a tab, which only names topics. */
    static final int MESSAGE_BYTES = 1 << 10;

    private HttpLimits() {}
}

package org.laptop.cerebro.tools.desktop.web;

import java.time.Duration;

/** The limits on what the page's server holds. */
final class WebLimits {
    /** The least time between two updates, so that a burst of signals costs one reading. */
    static final Duration UPDATE_INTERVAL = Duration.ofMillis(200);

    /** How long an address waits for its tab. A browser may be slow to start, and a printed address slow to be used. */
    static final Duration OPENING_TIMEOUT = Duration.ofMinutes(10);

    /** Addresses that no tab has used yet. The oldest gives way. */
    static final int OPENINGS = 64;

    /** Files from command lines that have not been sent. The oldest gives way. */
    static final int CHOSEN_FILES = 1024;

    /** A later command's request: that many paths of Linux's greatest length. */
    static final int CONTROL_BYTES = CHOSEN_FILES * 4097;

    /** A larger picture is not worth its air time. */
    static final int PICTURE_BYTES = 1 << 20;

    /** A small file can claim any size, and the browser would decode it. */
    static final long PICTURE_PIXELS = 4 << 20;

    static final int ALL_PICTURES_BYTES = 32 << 20;

    /** Pictures that are being fetched, and that wait for that. */
    static final int PICTURE_FETCHES = 4;

    static final int WAITING_PICTURES = 1024;

    /** As many as the outbox holds. The daemon cannot read a sent notice back. */
    static final int NOTICE_TEXTS = 256;

    /** What a recipient unpacks. */
    static final int FOLDER_ENTRIES = 50_000;

    /** A path of 1,024 bytes, all escaped, with its size and date. */
    static final int FOLDER_LINE_BYTES = 3200;

    private WebLimits() {}
}

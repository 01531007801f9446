package org.laptop.cerebro.tools.desktop.http;

/** What the server serves. Only {@link #post} may block. */
public interface Site {
    /** Needs no secret, so the answer must be the same for every user, or its path unguessable. */
    Response get(WebRequest request);

    /** The caller has shown the secret. Runs on a worker thread. */
    Response post(WebRequest request);

    /** A tab has shown the secret. */
    void opened(LiveSocket tab);

    void received(LiveSocket tab, String message);

    void closed(LiveSocket tab);
}

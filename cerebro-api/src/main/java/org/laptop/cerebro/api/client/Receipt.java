package org.laptop.cerebro.api.client;

/** The outcome of an {@link Activity#pushAsync}. Any thread may await it, more than once. */
public interface Receipt {
    /**
     * Returns once the daemon has queued the message.
     *
     * @throws CerebroException what {@link Activity#push(byte[])} would have thrown
     */
    void await();
}

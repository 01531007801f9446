package org.laptop.cerebro.mesh.runtime;

/** A token bucket that may go into debt for one request, so that an amount larger than the burst still passes. */
public final class TokenBucket {
    private final Scheduler clock;
    private final long perSecond;
    private final long burst;
    private double tokens;
    private long refilledAtMicros;

    public TokenBucket(Scheduler clock, long perSecond, long burst) {
        this.clock = clock;
        this.perSecond = perSecond;
        this.burst = burst;
        this.tokens = (double) burst;
        this.refilledAtMicros = clock.now();
    }

    /** Whether {@link #tryConsume} would succeed. */
    public boolean hasTokens() {
        tokens = Math.min((double) burst, tokens + (double) clock.since(refilledAtMicros) * perSecond / Micros.SECOND);
        refilledAtMicros = clock.now();
        return tokens > 0;
    }

    public boolean tryConsume(long amount) {
        boolean granted = hasTokens();
        tokens -= granted ? (double) amount : 0;
        return granted;
    }

    /** Goes into debt if need be, for work that cannot stop half-way. */
    public void consume(long amount) {
        if (!tryConsume(amount)) {
            tokens -= (double) amount;
        }
    }
}

package org.laptop.cerebro.mesh.link;

import org.laptop.cerebro.mesh.base.Limits;

/** How long a frame takes the channel: a fixed overhead, plus its bytes at the link's speed, retries included. */
public record AirTime(int overheadMicros, double microsPerByte) {
    /** IPv4 and UDP. */
    public static final int IP_HEADER_BYTES = 28;

    /** 54 Mbit/s, the best of 802.11g. It is assumed until a link is measured, and is the unit of distance. */
    public static final AirTime FAST_UNICAST = new AirTime(162, 8.0 / 54);

    /** 2 Mbit/s, which is assumed of a radio until it is measured. There is no ACK, so the overhead is smaller. */
    public static final AirTime SLOW_BROADCAST = new AirTime(144, 8.0 / 2);

    /** What a wire's broadcasts are assumed to take. */
    static final AirTime FAST_BROADCAST = SLOW_BROADCAST.at(FAST_UNICAST.microsPerByte);

    /** The radio's own header, and the part of its preamble that grows as the rate falls. */
    private static final int LINK_HEADER_BYTES = 54;

    /** In microseconds, for a frame of that size without its IP and UDP headers. */
    public long of(int frameBytes) {
        return overheadMicros + (long) (bytesOnAir(frameBytes) * microsPerByte);
    }

    public long ofFullFrame() {
        return of(Limits.FRAME_BYTES);
    }

    /** The same overhead at another speed. */
    public AirTime at(double otherMicrosPerByte) {
        return new AirTime(overheadMicros, Math.max(0, otherMicrosPerByte));
    }

    /** The same overhead, at the speed at which a full frame takes that long. */
    public AirTime withFullFrame(double micros) {
        return at((micros - overheadMicros) / bytesOnAir(Limits.FRAME_BYTES));
    }

    private static int bytesOnAir(int frameBytes) {
        return LINK_HEADER_BYTES + IP_HEADER_BYTES + frameBytes;
    }
}

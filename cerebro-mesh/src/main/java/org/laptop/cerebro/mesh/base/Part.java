package org.laptop.cerebro.mesh.base;

/** A type-length-value piece of a frame. Its code may be unknown to this version, which still forwards it. */
public record Part(int code, Octets body, TrafficClass trafficClass) {
    public Part(int code, Octets body) {
        this(code, body, TrafficClass.defaultFor(code));
    }

    public static Part read(Decoder in) {
        return new Part(in.u8(), in.sized(Limits.PART_BYTES));
    }

    public Part withClass(TrafficClass other) {
        return other == trafficClass ? this : new Part(code, body, other);
    }

    public Encoder write(Encoder out) {
        return out.u8(code).sized(body);
    }

    /** The bytes that {@link #write} takes. */
    public int size() {
        int length = body.size();
        return 1 + (length < 1 << 7 ? 1 : length < 1 << 14 ? 2 : 3) + length;
    }
}

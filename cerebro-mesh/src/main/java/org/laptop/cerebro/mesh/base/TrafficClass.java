package org.laptop.cerebro.mesh.base;

/** Decides whether a part travels in a high-priority frame, which may overtake the others on Wi-Fi. */
public enum TrafficClass {
    /** Presence and chat, which always do. Only what is small, and seldom sent by many nodes at once, belongs here. */
    INTERACTIVE,
    /** Does so only if that saves a frame. */
    CONTROL,
    /** Never does: bulk data, and the parts that must not overtake it. */
    BULK;

    static TrafficClass defaultFor(int code) {
        PartType type = PartType.of(code);
        if (type == null) {
            return BULK;
        }
        return switch (type) {
            case BEACON, PROBE, PROOF, SUSPICION, DETOUR_PROBE -> INTERACTIVE;
            case SEGMENT, POLL, WANT, DATA, MARK, TRAIN -> BULK;
            default -> CONTROL;
        };
    }
}

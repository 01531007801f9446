package org.laptop.cerebro.mesh.base;

import org.jspecify.annotations.Nullable;

/** The parts that this version knows. A code is never reused. */
public enum PartType {
    /** Addresses the rest of the frame to one neighbour. */
    TO(1),
    /** A piece of a part that is too large for a frame. */
    FRAGMENT(2),
    /** The periodic hello, with a hash-chain proof and the digest of the link-state database. */
    BEACON(3),
    /** Asks a neighbour whose beacon is late for a PROOF. */
    PROBE(4),
    /** The sender's last beacon, repeated for one neighbour. */
    PROOF(5),
    /** Names a neighbour that answers no probes, so that others probe it too. */
    SUSPICION(6),
    /** A node's whole signed link-state record. */
    RECORD(7),
    /** The changes from one version of a record to a later one. */
    DELTA(8),
    /** Asks a neighbour for records that are newer than the listed versions. */
    RECORD_REQUEST(9),
    /** Starts anti-entropy: a digest for each bucket of records. */
    SUMMARY(10),
    /** Lists versions of records that the sender holds, so that the receiver can request them. */
    VERSIONS(11),
    /** A node's profile, which is checked against the digest in its record. */
    PROFILE(12),
    /** Asks a neighbour for the profiles of the listed nodes. */
    PROFILE_REQUEST(13),
    /** An envelope that carries another part over several hops, to a list of destinations. */
    ROUTED(14),
    /** Opens a reliable stream to one receiver. */
    OPEN(15),
    /** A numbered piece of a stream's bytes. */
    SEGMENT(16),
    /** Gives a stream's next segment number: a request for an ACK, or else a heartbeat. */
    POLL(17),
    /** A stream receiver's cumulative and selective ACK. */
    STATUS(18),
    /** Decides which side rejoins when two partitions of an activity meet. */
    CLAIM(19),
    /** Follows a request to a neighbour and is returned, which ends the answer and measures the RTT. */
    ECHO(20),
    /** A file's signed manifest. It travels only inside an OFFER or a WANT. */
    TICKET(21),
    /** Offers a file to one recipient. */
    OFFER(22),
    /** A recipient's state of a transfer, for the file's origin. */
    REPORT(23),
    /** Tells a recipient that the origin has given a transfer up. */
    WITHDRAWAL(24),
    /** Asks a profile's owner to offer one of its large values as a file. */
    VALUE_REQUEST(25),
    /** A child's NACK: what it lacks of a file. It also subscribes the child to its parent. */
    WANT(26),
    /** One FEC symbol of a file. */
    DATA(27),
    /** The header of a DATA part alone, which asks children for a WANT when there is nothing to send. */
    MARK(28),
    /** Tells a child that its parent cannot relay a file. */
    REFUSAL(29),
    /** A nonce that a new neighbour must sign, to show that it is not a replay. */
    CHALLENGE(30),
    /** The signature that answers a CHALLENGE. */
    RESPONSE(31),
    /** Asks a node that advertises a handout for its content, or for its status. */
    HANDOUT_REQUEST(32),
    /** A handout's signed header, with its withdrawal or its receipts. */
    HANDOUT_STATUS(33),
    /** Tells a child that a file still waits for a slot at a relay. */
    QUEUED(39),
    /** Asks a gateway for a tunnel, and starts its key exchange. */
    TUNNEL_REQUEST(40),
    /** Tells the other end that a tunnel is closed. */
    TUNNEL_END(41),
    /** A request or reply that measures the RTT of a route. */
    PING(50),
    /** One frame of a packet train, which measures the speed of a link or of broadcasts. */
    TRAIN(60),
    /** The gaps with which a train's frames arrived. */
    TRAIN_REPORT(61),
    /** Goes to a neighbour both directly and through a relay, to show which way loses less. */
    DETOUR_PROBE(62);

    private static final @Nullable PartType[] BY_CODE = new PartType[256];

    static {
        for (PartType type : values()) {
            BY_CODE[type.code] = type;
        }
    }

    private final int code;

    PartType(int code) {
        this.code = code;
    }

    public static @Nullable PartType of(int code) {
        return BY_CODE[code];
    }

    public int code() {
        return code;
    }

    public Part part(Encoder body) {
        return new Part(code, body.done());
    }
}

package org.laptop.cerebro.mesh.tunnel;

import org.laptop.cerebro.mesh.base.Encoder;

/** The kinds of message in a tunnel. Each starts with its kind and its circuit's number. */
final class TunnelMessage {
    static final int CONNECT = 1;
    static final int ANSWER = 2;
    static final int DATA = 3;
    static final int CREDIT = 4;
    static final int FINISH = 5;
    static final int RESET = 6;
    static final int WINDOW_REQUEST = 7;
    static final int WINDOW_GRANT = 8;
    static final int WINDOW_RELEASE = 9;

    /** Small enough that round-robin between circuits stays responsive on a slow link. */
    static final int MAX_DATA_BYTES = 8 << 10;

    /** The least credit that a DATA costs, so that credit also bounds the number of messages that a receiver holds. */
    private static final int MIN_COST_BYTES = 512;

    /** Sends one circuit's flow-control messages, whose body is an amount. */
    interface Sink {
        void send(int kind, int bytes);
    }

    private TunnelMessage() {}

    static Encoder start(int kind, long circuit) {
        return new Encoder().u8(kind).varint(circuit);
    }

    static int costOf(int dataBytes) {
        return Math.max(MIN_COST_BYTES, dataBytes);
    }
}

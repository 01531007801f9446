package org.laptop.cerebro.mesh.sim;

/** Another program's download on {@link Wifi}. Like TCP it keeps a window in flight, with an ACK for every two frames. */
public final class BulkFlow {
    private static final int SEGMENT_BYTES = 1500;
    private static final int ACK_BYTES = 52;
    private static final long RETRY_MICROS = 10_000;

    private final EventQueue events;
    private final WifiStation from;
    private final WifiStation to;
    private long segments;
    private long bytes;
    private boolean stopped;

    BulkFlow(EventQueue events, WifiStation from, WifiStation to, int windowFrames) {
        this.events = events;
        this.from = from;
        this.to = to;
        for (int i = 0; i < windowFrames; i++) {
            sendSegment();
        }
    }

    /** Delivered so far. */
    public long bytes() {
        return bytes;
    }

    public void stop() {
        stopped = true;
    }

    private void sendSegment() {
        offer(from, new WifiStation.Packet(to, SEGMENT_BYTES, hearer -> bytes += SEGMENT_BYTES, () -> {
            if (++segments % 2 == 0) {
                offer(to, new WifiStation.Packet(from, ACK_BYTES, hearer -> {}, () -> {
                    sendSegment();
                    sendSegment();
                }));
            }
        }));
    }

    private void offer(WifiStation station, WifiStation.Packet packet) {
        if (!stopped && !station.offer(packet, false)) {
            events.at(events.now() + RETRY_MICROS, () -> offer(station, packet));
        }
    }
}

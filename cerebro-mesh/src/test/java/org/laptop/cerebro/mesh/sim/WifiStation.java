package org.laptop.cerebro.mesh.sim;

import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** One card on {@link Wifi}: a FIFO queue for each priority, and 802.11's contention for the channel (DCF). */
final class WifiStation {
    static final int QUEUE_FRAMES = 1000;
    static final int SIFS_MICROS = 10;

    private static final int SLOT_MICROS = 9;
    private static final int DIFS_MICROS = SIFS_MICROS + 2 * SLOT_MICROS;
    private static final int MIN_WINDOW_SLOTS = 16;
    private static final int MAX_WINDOW_SLOTS = 1024;
    private static final int TRIES = 7;
    private static final long NOT_COUNTING = -1;

    /** A frame for one station, or with a null {@code to} for all. {@code onDone} runs whether it arrived or not. */
    record Packet(WifiStation to, int ipBytes, Consumer<WifiStation> onArrival, Runnable onDone) {}

    final Antenna antenna;

    /** To each station that it reaches. */
    final Map<WifiStation, WifiPath> paths = new LinkedHashMap<>();

    /** The packet that is being tried, or null. */
    Packet current;

    int retries;

    /** Whether that packet has arrived already, and only its ACK was lost. */
    boolean arrived;

    private final Queue<Packet> highPriority = new ArrayDeque<>();
    private final Queue<Packet> bestEffort = new ArrayDeque<>();
    private final EventQueue events;
    private final RandomGenerator random;
    private final Consumer<WifiStation> transmit;
    private long busyUntil;
    private long countingFrom = NOT_COUNTING;
    private int slots;
    private long attempts;

    WifiStation(Antenna antenna, EventQueue events, RandomGenerator random, Consumer<WifiStation> transmit) {
        this.antenna = antenna;
        this.events = events;
        this.random = random;
        this.transmit = transmit;
    }

    /** False if the queue is full. */
    boolean offer(Packet packet, boolean urgent) {
        Queue<Packet> queue = urgent ? highPriority : bestEffort;
        if (queue.size() == QUEUE_FRAMES) {
            return false;
        }
        queue.add(packet);
        if (current == null) {
            takeNext();
        }
        return true;
    }

    void finishTry(boolean succeeded) {
        if (succeeded || ++retries == TRIES) {
            Packet done = current;
            takeNext();
            done.onDone.run();
        } else {
            contend();
        }
    }

    /** Pauses the back-off while a frame is heard. One that ends in this very slot goes ahead, and collides. */
    void deferUntil(long end) {
        busyUntil = Math.max(busyUntil, end);
        if (countingFrom != NOT_COUNTING && countingFrom + (long) slots * SLOT_MICROS >= events.now() + SLOT_MICROS) {
            slots -= (int) (Math.max(0, events.now() - countingFrom) / SLOT_MICROS);
            countDown();
        }
    }

    private void takeNext() {
        current = highPriority.isEmpty() ? bestEffort.poll() : highPriority.remove();
        retries = 0;
        arrived = false;
        if (current != null) {
            contend();
        }
    }

    private void contend() {
        slots = random.nextInt(Math.min(MAX_WINDOW_SLOTS, MIN_WINDOW_SLOTS << retries));
        countDown();
    }

    private void countDown() {
        countingFrom = Math.max(events.now(), busyUntil) + DIFS_MICROS;
        long attempt = ++attempts;
        events.at(countingFrom + (long) slots * SLOT_MICROS, () -> {
            if (attempt == attempts) {
                countingFrom = NOT_COUNTING;
                transmit.accept(this);
            }
        });
    }
}

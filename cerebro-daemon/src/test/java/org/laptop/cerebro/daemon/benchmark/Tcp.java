package org.laptop.cerebro.daemon.benchmark;

import java.nio.file.Path;
import java.time.Duration;
import java.util.function.DoubleSupplier;
import java.util.stream.Stream;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Internet;

/** Kernel TCP between two hosts, for comparison and as competing traffic. */
final class Tcp {
    private static final String SCRIPT = "traffic.py";

    private final String address;

    /** Starts a receiver there. With a file, it hashes what it gets, saves it there and syncs it. */
    Tcp(Room<?> room, Host receiver, String... file) {
        address = room.radio().addressOf(receiver);
        Internet.script(
                receiver,
                SCRIPT,
                Stream.concat(Stream.of("sink"), Stream.of(file)).toArray(String[]::new));
    }

    /** Starts sending as fast as CUBIC can. The result waits for the end, and gives the mean rate in Mbit/s. */
    DoubleSupplier flood(Host sender, Duration length) {
        ChildProcess flood = Internet.scriptAsRoot(sender, SCRIPT, "flood", address, "" + length.toSeconds());
        return () -> Double.parseDouble(flood.finish().checked().split("\n")[1]);
    }

    /** Returns once the receiver has it all. */
    void copy(Host sender, Path file) {
        Internet.script(sender, SCRIPT, "copy", address, file.toString())
                .finish()
                .checked();
    }
}

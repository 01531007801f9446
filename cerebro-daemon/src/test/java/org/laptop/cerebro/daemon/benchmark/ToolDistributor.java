package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;

/** A multicast tool, with a receiver waiting on each host. It is told a rate that the link can carry. */
final class ToolDistributor implements FileDistribution.Distributor {
    /** The tools are told 90% of the link's rate. */
    private static final int KILOBITS_PER_MEGABIT = 900;

    private final Host sender;
    private final String[] command;
    private final byte[] content;
    private final List<Path> copies = new ArrayList<>();

    private ToolDistributor(Room<?> room, Path file, Function<Path, String[]> receiver, String... command)
            throws IOException {
        this.sender = room.hosts().get(0);
        this.command = command;
        this.content = Files.readAllBytes(file);
        for (Host host : room.hosts().subList(1, room.hosts().size())) {
            Path copy = room.home(host).resolve(file.getFileName());
            copies.add(copy);
            // Fills the ARP caches, as Cerebro's discovery does. A lost ARP request is repeated after a second, which
            // UFTP would take for the RTT, and scale all its timers by.
            String address = room.radio().addressOf(sender);
            Lab.await()
                    .until(() -> host.spawnAsRoot("ping", "-c", "1", address)
                                    .finish()
                                    .status()
                            == 0);
            host.spawn(receiver.apply(copy));
        }
    }

    /** With -q, as the lab has no name server in which to look up the sender. */
    static ToolDistributor uftp(Room<?> room, Path file, int megabits) throws IOException {
        return new ToolDistributor(
                room,
                file,
                copy -> new String[] {
                    "uftpd",
                    "-d",
                    "-q",
                    "-I",
                    Room.DEVICE,
                    "-D",
                    copy.getParent().toString()
                },
                "uftp",
                "-I",
                Room.DEVICE,
                "-R",
                "" + megabits * KILOBITS_PER_MEGABIT,
                file.toString());
    }

    static ToolDistributor udpcast(Room<?> room, Path file, int megabits) throws IOException {
        return new ToolDistributor(
                room,
                file,
                copy -> new String[] {"udp-receiver", "--nokbd", "--interface=" + Room.DEVICE, "--file=" + copy},
                "udp-sender",
                "--nokbd",
                "--interface=" + Room.DEVICE,
                "--full-duplex",
                "--max-bitrate=" + megabits * KILOBITS_PER_MEGABIT + "k",
                "--min-receivers=" + (room.hosts().size() - 1),
                "--max-wait=20",
                "--rexmit-hello-interval=200",
                "--file=" + file);
    }

    @Override
    public void send() {
        sender.spawn(command);
    }

    /** By content, as a copy may have its full length while it still has holes. */
    @Override
    public int delivered() {
        return (int) copies.stream()
                .takeWhile(copy -> copy.toFile().length() == content.length && Arrays.equals(read(copy), content))
                .count();
    }

    @Override
    public List<byte[]> copies() {
        return copies.stream().map(ToolDistributor::read).toList();
    }

    private static byte[] read(Path file) {
        try {
            return Files.readAllBytes(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

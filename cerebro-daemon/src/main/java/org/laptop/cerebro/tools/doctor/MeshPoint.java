package org.laptop.cerebro.tools.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An 802.11s mesh point, as iw reports it. sysfs does not have these values, and iw needs no root to read them.
 *
 * @param discoversPaths whether the kernel runs HWMP even for a direct neighbour; false if the driver does not say
 * @param peerLimit 0 if the driver does not say
 */
record MeshPoint(String device, boolean forwards, boolean discoversPaths, long peers, int peerLimit) {
    private static final Pattern ESTABLISHED = Pattern.compile("mesh plink:\\s+ESTAB");

    /** Empty for any other kind of interface. Throws if iw cannot be run. */
    static Optional<MeshPoint> of(Device device) throws IOException {
        if (!isOne(device)) {
            return Optional.empty();
        }
        return Optional.of(new MeshPoint(
                device.name(),
                parameter(device, "mesh_fwding", 0) != 0,
                parameter(device, "mesh_nolearn", 1) == 0,
                ESTABLISHED.matcher(iw(device, "station", "dump")).results().count(),
                parameter(device, "mesh_max_peer_links", 0)));
    }

    /** Whether the card is in mesh mode, which it stays in even after it has left its mesh. */
    static boolean isOne(Device device) throws IOException {
        return device.isWireless() && iw(device, "info").contains("\ttype mesh point");
    }

    private static int parameter(Device device, String name, int ifUnknown) throws IOException {
        Matcher number = Pattern.compile("\\d{1,9}").matcher(iw(device, "get", "mesh_param", name));
        return number.lookingAt() ? Integer.parseInt(number.group()) : ifUnknown;
    }

    private static String iw(Device device, String... arguments) throws IOException {
        // An ordinary user's PATH lacks the sbin folders.
        String iw = Stream.of("/usr/sbin/iw", "/sbin/iw")
                .filter(path -> Files.isExecutable(Path.of(path)))
                .findFirst()
                .orElse("iw");
        List<String> command = Stream.concat(Stream.of(iw, "dev", device.name()), Stream.of(arguments))
                .toList();
        Process process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        return new String(process.getInputStream().readAllBytes(), UTF_8);
    }
}

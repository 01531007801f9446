package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Meter;
import org.laptop.cerebro.daemon.lab.Radio;

/** Two laptops meet on slow Wi-Fi, and are then joined by a cable. Which of the two does a file take? */
final class CableBesideWifi {
    private static final String CABLE = "mesh1";
    private static final int FILE_MEBIBYTES = 8;
    private static final Duration SETTLING = Duration.ofSeconds(15);

    private CableBesideWifi() {}

    static void measure(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Radio> room = Room.lossless(lab, 2, Addressing.BOTH);
            Radio cable = lab.radio();
            for (Host host : room.hosts()) {
                cable.add(host, CABLE, Addressing.BOTH);
                host.ip("link set " + CABLE + " down mtu 1500");
                host.disguiseAsWifi(Room.DEVICE);
            }
            List<Member> both = Member.meeting(lab.startOn(room.hosts()));
            for (Host host : room.hosts()) {
                host.throttle(Room.DEVICE, "4mbit", "16k", "100ms");
                host.ip("link set " + CABLE + " up");
            }
            Lab.await()
                    .until(() -> both.stream()
                            .allMatch(member ->
                                    member.cerebro.status().interfaces().contains(CABLE)));
            Thread.sleep(SETTLING.toMillis());
            Meter wifi = room.radio().meter();
            double seconds = TimedTransfer.secondsFor(both.get(0), both.subList(1, 2), FILE_MEBIBYTES);
            Report figures = report.about(FILE_MEBIBYTES + " MiB");
            figures.add("time", seconds, "s");
            figures.add("bytes on Wi-Fi", 100.0 * wifi.read().bytes() / (FILE_MEBIBYTES << 20), "%", Target.below(10));
        }
    }
}

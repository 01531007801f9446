package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Radio;

/** A file to three laptops at once and one by one, on a network that is slow only for broadcasts. */
final class AccessPoint {
    private static final int FILE_MEBIBYTES = 4;

    /** A DTIM period of three beacons. */
    private static final Duration HOLD = Duration.ofMillis(307);

    private AccessPoint() {}

    static void measure(Report report) throws IOException, InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Radio> room = Room.lossless(lab, 4, Addressing.IPV4_ONLY);
            room.host(0).throttle(Room.DEVICE, "50mbit", "16k", "100ms");
            List<Member> all = Member.meeting(lab.startOn(room.hosts()));
            Member sender = all.get(0);
            List<Member> recipients = all.subList(1, all.size());
            // This warms the JVMs, and teaches the sender what then stops being true.
            TimedTransfer.secondsFor(sender, recipients, FILE_MEBIBYTES);
            room.radio().holdBroadcasts(HOLD);
            double oneByOne = 0;
            for (Member recipient : recipients) {
                oneByOne += TimedTransfer.secondsFor(sender, List.of(recipient), FILE_MEBIBYTES);
            }
            double together = TimedTransfer.secondsFor(sender, recipients, FILE_MEBIBYTES);
            Report figures = report.about(FILE_MEBIBYTES + " MiB to " + recipients.size());
            figures.add("one by one", oneByOne, "s");
            figures.add("together", together, "s", Target.atMost(1.5 * oneByOne + 3));
        }
    }
}

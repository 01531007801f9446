package org.laptop.cerebro.daemon.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.IntToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Counts what is sent on a radio from now on, whether or not anyone hears it. */
public final class Meter {
    /** Bytes count from the IP header on. The air time is that of the radio model, and ARP's is a part of it. */
    public record Reading(long frames, long bytes, double airMicros, double arpMicros) {}

    private record Count(long frames, long bytes) {
        /** The model has a cost per frame and one per byte. A large frame gives the latter without rounding error. */
        double air(IntToLongFunction model) {
            int large = 1 << 20;
            long fixed = model.applyAsLong(0);
            return frames * fixed + (double) bytes * (model.applyAsLong(large) - fixed) / large;
        }
    }

    private final Host hub;
    private final String table;

    Meter(Host hub, String bridge) {
        this.hub = hub;
        this.table = bridge + "_meter";
        hub.feed("""
                add table bridge %1$s
                delete table bridge %1$s
                table bridge %1$s {
                  counter all_group {}
                  counter all_single {}
                  counter arp_group {}
                  counter arp_single {}
                  chain sent {
                    type filter hook prerouting priority filter
                    iifname != "%2$s_*" accept
                    %3$s ether type arp counter name arp_group
                    %3$s counter name all_group accept
                    ether type arp counter name arp_single
                    counter name all_single
                  }
                }""".formatted(table, bridge, Radio.TO_A_GROUP), "nft", "-f", "-");
    }

    public Reading read() {
        String listing = hub.run("nft", "list", "table", "bridge", table);
        Count group = count(listing, "all_group");
        Count single = count(listing, "all_single");
        return new Reading(
                group.frames + single.frames,
                group.bytes + single.bytes,
                air(group, single),
                air(count(listing, "arp_group"), count(listing, "arp_single")));
    }

    private static double air(Count group, Count single) {
        // The yardstick of docs/performance-lab.md: group frames at 2 Mbit/s, and the others at 54.
        return group.air(bytes -> 360 + bytes * 8L / 2) + single.air(bytes -> 170 + bytes * 8L / 54);
    }

    private static Count count(String listing, String counter) {
        Matcher found = Pattern.compile("counter " + counter + " \\{\\s+packets (\\d+) bytes (\\d+)")
                .matcher(listing);
        assertThat(found.find()).as(listing).isTrue();
        return new Count(Long.parseLong(found.group(1)), Long.parseLong(found.group(2)));
    }
}

package org.laptop.cerebro.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.mesh.base.Octets;

/** The DSCP that real sockets put on frames, on both transports and in both families. */
class WifiClassIT {
    /** The frames of a 600-byte message are longer than any control frame here, and shorter than a full segment's. */
    private static final String COUNTERS = """
            table inet %1$s {
              counter beacon {}
              counter chat {}
              counter bulk {}
              counter marked_bulk {}
              counter other_port {}
              chain out {
                type filter hook output priority filter
                oifname != "%1$s" accept
                udp sport != 6471 counter name other_port
                %2$s dscp cs5 udp dport 6470 counter name beacon
                %2$s dscp cs5 udp length 700-900 counter name chat
                %2$s dscp cs0 udp length > 1000 counter name bulk
                %2$s dscp != cs0 udp length > 1000 counter name marked_bulk
              }
            }""";

    private record Egress(Host host, String device, String family) {
        void watch() {
            host.run("nft", COUNTERS.formatted(device, family));
        }

        long count(String counter) {
            return read(counter, "packets");
        }

        long read(String counter, String unit) {
            String listing = host.run("nft", "list", "counter", "inet", device, counter);
            Matcher amount = Pattern.compile(unit + " (\\d+)").matcher(listing);
            assertThat(amount.find()).as(listing).isTrue();
            return Long.parseLong(amount.group(1));
        }
    }

    @RegisterExtension
    final Lab lab = new Lab();

    @Test
    void beaconsAndChatAreMarkedOnEveryHopOfAClosedMeshAndBulkIsNot() {
        Host ana = lab.host("ana");
        Host relay = lab.host("relay");
        Host ben = lab.host("ben");
        lab.radio().add(ana, "mesh0", Addressing.IPV4_ONLY).add(relay, "mesh0", Addressing.IPV4_ONLY);
        lab.radio().add(relay, "mesh1", Addressing.IPV6_ONLY).add(ben, "mesh0", Addressing.IPV6_ONLY);
        List<Egress> hops = List.of(
                new Egress(ana, "mesh0", "ip"),
                new Egress(relay, "mesh0", "ip"),
                new Egress(relay, "mesh1", "ip6"),
                new Egress(ben, "mesh0", "ip6"));
        hops.forEach(Egress::watch);
        String key = lab.key("class");
        List<LabDaemon> daemons = Lab.startAll(List.of(
                lab.daemon(ana, "ana", "--mesh-key-file", key, "--transport", "nio"),
                lab.daemon(relay, "relay", "--mesh-key-file", key),
                lab.daemon(ben, "ben", "--mesh-key-file", key, "--transport", "nio")));
        List<Observer> all = Observer.meeting(daemons);
        List<Observer> ends = List.of(all.get(0), all.get(2));
        var aid = Observer.chatting(ends);
        String anaId = daemons.get(0).id();
        String benId = daemons.get(2).id();

        // A message stays unmarked while the segments of the join are unacknowledged, so it may take several.
        Lab.await().until(() -> {
            int before = ends.get(0).receivedFrom(benId).size();
            ends.forEach(end -> end.push(aid, Octets.random(new Random(1), 600)));
            Lab.await()
                    .until(() -> ends.get(0).receivedFrom(benId).size() > before
                            && ends.get(1).receivedFrom(anaId).size() > before);
            return hops.stream().allMatch(hop -> hop.count("chat") > 0);
        });
        Octets large = Octets.random(new Random(2), 100_000);
        ends.forEach(end -> end.push(aid, large));
        Lab.await()
                .until(() -> ends.get(0).receivedFrom(benId).contains(large)
                        && ends.get(1).receivedFrom(anaId).contains(large));

        assertThat(hops).allSatisfy(hop -> {
            assertThat(hop.count("beacon")).isPositive();
            // In bytes, because a segmented burst is still one packet here.
            assertThat(hop.read("bulk", "bytes")).isGreaterThanOrEqualTo(large.size());
            assertThat(hop.count("marked_bulk")).isZero();
            assertThat(hop.count("other_port")).isZero();
        });
    }
}

package org.laptop.cerebro.daemon.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The lab's own radio, checked with ping, so that the daemons' tests can trust it. */
class RadioIT {
    @RegisterExtension
    final Lab lab = new Lab();

    @Test
    void aChainCarriesFramesBetweenNeighboursOnlyUntilItHeals() {
        List<Host> hosts = lab.hosts("a", "b", "c");
        Radio radio = lab.radio(hosts).chain(hosts);

        assertThat(answers(hosts.get(0), radio.addressOf(hosts.get(1)), 1)).isOne();
        assertThat(answers(hosts.get(0), radio.addressOf(hosts.get(2)), 1)).isZero();
        radio.heal();
        assertThat(answers(hosts.get(2), radio.addressOf(hosts.get(0)), 1)).isOne();
    }

    @Test
    void losesTheGivenShareOfFramesEachWay() {
        List<Host> hosts = lab.hosts("a", "b");
        Radio radio = lab.radio(hosts);
        assertThat(answers(hosts.get(0), radio.addressOf(hosts.get(1)), 1)).isOne();

        radio.lose(20);

        // 0.8 × 0.8 × 300 is 192, and this range is six standard deviations each way.
        assertThat(answers(hosts.get(0), radio.addressOf(hosts.get(1)), 300)).isBetween(142, 242);
    }

    @Test
    void metersFramesByTheRadioModelEvenWhenBroadcastsAreLost() {
        List<Host> hosts = lab.hosts("a", "b");
        Radio radio = lab.radio();
        hosts.forEach(host -> radio.add(host, "mesh0", Addressing.IPV4_ONLY));
        hosts.get(1).set("ipv4/icmp_echo_ignore_broadcasts", 0);
        assertThat(answers(hosts.get(0), radio.addressOf(hosts.get(1)), 1)).isOne();
        Meter meter = radio.loseBroadcasts(100).meter();

        assertThat(answers(hosts.get(0), radio.addressOf(hosts.get(1)), 5)).isEqualTo(5);
        assertThat(answers(hosts.get(0), "-b -I mesh0 255.255.255.255", 3)).isZero();

        // A ping is 84 bytes. The kernel may also have checked its neighbour by ARP.
        Meter.Reading used = meter.read();
        assertThat(used.airMicros() - used.arpMicros())
                .isCloseTo(10 * (170 + 84 * 8 / 54.0) + 3 * (360 + 84 * 8 / 2.0), within(0.1));
    }

    @Test
    void leavesNoProcessOrFileBehind() {
        lab.radio(lab.hosts("a", "b"));
        lab.bus();
        Path folder = lab.folder();

        lab.close();

        assertThat(folder).doesNotExist();
        assertThat(ProcessHandle.current().descendants()).isEmpty();
    }

    private static int answers(Host from, String address, int pings) {
        String report = from.run("sh", "-c", "ping -q -i 0.002 -W 1 -c $0 $1 || true", "" + pings, address);
        Matcher received = Pattern.compile("(\\d+) received").matcher(report);
        assertThat(received.find()).as(report).isTrue();
        return Integer.parseInt(received.group(1));
    }
}

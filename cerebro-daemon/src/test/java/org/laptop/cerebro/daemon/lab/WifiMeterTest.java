package org.laptop.cerebro.daemon.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class WifiMeterTest {
    private static final Map<String, Long> EARLIER =
            Map.of("us", 1_000_000L, "late_us", 900_000L, "stalls", 2L, "group_us", 100_000L);

    @Test
    void starvationBeforeTheMeterWasMadeDoesNotCount() {
        WifiMeter.Reading reading = read(Map.of(
                "us", 3_000_000L, "late_us", 950_000L, "stalls", 2L, "group_us", 600_000L, "unicast_us", 250_000L));

        assertThat(reading.seconds()).isEqualTo(2);
        assertThat(reading.airSeconds()).isEqualTo(0.75);
    }

    @Test
    void aModelThatWasOftenLateOrOnceStalledGivesNoReading() {
        assertThatThrownBy(() -> read(Map.of("us", 3_000_000L, "late_us", 1_100_000L, "stalls", 2L)))
                .isInstanceOf(WifiMeter.Starved.class);
        assertThatThrownBy(() -> read(Map.of("us", 99_000_000L, "late_us", 1_200_000L, "stalls", 3L)))
                .isInstanceOf(WifiMeter.Starved.class);
    }

    private static WifiMeter.Reading read(Map<String, Long> later) {
        return new WifiMeter(List.of(EARLIER, later).iterator()::next).read();
    }
}

package org.laptop.cerebro.daemon.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.api.dbus.Samples;

/** A configuration file is refused at a line, or each of its values reads back the same when it is written out. */
public final class ConfigurationFuzzer {
    private static final String CLEAN = """
            # A comment
            Nick = "Room #3" ; another
            interface = wlan0, eth[0-9], {a,b}*
            port=7000
            allow_exec = on
            state-dir = state
            log-level = 'debug'
            mesh-channel = 6
            mesh-rate = 5,5 Mbit/s
            """;

    public static final Samples SAMPLES = new Samples(List.of(
            CLEAN.getBytes(StandardCharsets.UTF_8),
            CLEAN.replace("\n", "\r\n").getBytes(StandardCharsets.UTF_16),
            CLEAN.getBytes(StandardCharsets.UTF_16LE)));

    private ConfigurationFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        SAMPLES.offerToFuzzer();
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException, UsageException {
        check(Path.of("cerebro.conf"), input);
    }

    public static void check(Path file, byte[] input) throws IOException, UsageException {
        List<ConfigFile.Entry> entries;
        try {
            entries = ConfigFile.parse(file, input);
            Configuration configuration = Configuration.load(List.of(), Files.write(file, input));
            // A key's file would be opened, wherever it is.
            if (entries.stream().noneMatch(entry -> entry.name().endsWith("-file"))) {
                configuration.describe(configuration.settings(Map.of("DBUS_SESSION_BUS_ADDRESS", "unix:path=bus")));
            }
        } catch (UsageException refusal) {
            assertThat(refusal).hasMessageContaining(file.toString());
            return;
        }
        for (ConfigFile.Entry entry : entries) {
            byte[] line = ("name = " + ConfigFile.quote(entry.value())).getBytes(StandardCharsets.UTF_8);
            assertThat(ConfigFile.parse(file, line))
                    .extracting(ConfigFile.Entry::value)
                    .containsExactly(entry.value());
        }
    }
}

package org.laptop.cerebro.daemon.config;

import java.util.List;
import java.util.Locale;
import org.laptop.cerebro.mesh.base.Octets;
import picocli.CommandLine.Option;

/** The settings of cerebro-mesh@.service, which reads them from --check-config. The daemon only checks them. */
final class RadioOptions {
    /** As 802.11 allows. */
    private static final int MESH_ID_BYTES = 32;

    private static final int LAST_2_4_GHZ_CHANNEL = 14;

    /** In Mbit/s, as iw takes them. The DSSS rates are those of 802.11b, and exist only at 2.4 GHz. */
    private static final List<String> DSSS_RATES = List.of("1", "2", "5.5", "11");

    private static final List<String> OFDM_RATES = List.of("6", "9", "12", "18", "24", "36", "48", "54");

    @Option(
            names = "--mesh-id",
            paramLabel = "NAME",
            hidden = true,
            description = "The 802.11s mesh that cerebro-mesh@.service joins: the same on every laptop, and up to 32"
                    + " bytes. Default: ${DEFAULT-VALUE}.")
    String id = "cerebro";

    @Option(
            names = "--mesh-channel",
            paramLabel = "N",
            hidden = true,
            description = "That mesh's Wi-Fi channel: the same on every laptop, from 1 to 14 or from 32 to 177."
                    + " Default: ${DEFAULT-VALUE}.")
    int channel = 1;

    @Option(
            names = "--mesh-rate",
            paramLabel = "MBIT",
            hidden = true,
            description =
                    "The rate of that mesh's broadcasts, in Mbit/s: 6, 9, 12, 18, 24, 36, 48 or 54, and on channels"
                            + " 1 to 14 also 1, 2, 5.5 or 11. A lower rate reaches further, and takes more air time."
                            + " Default: ${DEFAULT-VALUE}.")
    String rate = "12";

    void check() throws UsageException {
        int bytes = Octets.utf8(id).size();
        UsageException.unless(
                bytes >= 1 && bytes <= MESH_ID_BYTES,
                "--mesh-id: " + bytes + " bytes is not from 1 to " + MESH_ID_BYTES);
        UsageException.unless(
                (channel >= 1 && channel <= LAST_2_4_GHZ_CHANNEL) || (channel >= 32 && channel <= 177),
                "--mesh-channel: " + channel + " is not a Wi-Fi channel, from 1 to 14 or from 32 to 177");
        rate = checkedRate();
    }

    /** Takes a unit and a decimal comma, as in "5,5 Mbit/s". */
    private String checkedRate() throws UsageException {
        String number = rate.toLowerCase(Locale.ROOT)
                .replace(',', '.')
                .replaceFirst("(\\.0+)?\\h*(m|mbit|mbit/s|mb/s|mbps)?$", "");
        if (DSSS_RATES.contains(number)) {
            // The kernel would accept the rate, and ignore it.
            UsageException.unless(
                    channel <= LAST_2_4_GHZ_CHANNEL,
                    "--mesh-rate: channel " + channel + " is at 5 GHz, which has no rate of " + number
                            + " Mbit/s: choose from " + String.join(", ", OFDM_RATES));
        } else {
            UsageException.unless(
                    OFDM_RATES.contains(number),
                    "--mesh-rate: '" + rate + "' is not a Wi-Fi rate in Mbit/s: choose from "
                            + String.join(", ", OFDM_RATES) + ", or at 2.4 GHz also " + String.join(", ", DSSS_RATES));
        }
        return number;
    }
}

package org.laptop.cerebro.daemon.config;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.daemon.storage.FileQuotas;
import org.laptop.cerebro.mesh.base.Limits;
import picocli.CommandLine.Option;

/** cerebrod's options for files. */
final class FileOptions {
    private static final Pattern SIZE =
            Pattern.compile("([0-9]{1,18}(?:\\.[0-9]{1,9})?) ?(?:([KMGT])(?:i?B)?|B)?", Pattern.CASE_INSENSITIVE);

    @Option(
            names = "--broadcast-cost",
            paramLabel = "N",
            description = "Broadcast a file when more than N next hops want it. Default: by measured air time.")
    @Nullable
    Integer broadcastCost;

    @Option(
            names = "--max-file-size",
            paramLabel = "SIZE",
            description = "The largest file to send, receive or relay, in bytes or with K, M, G or T."
                    + " Default: ${DEFAULT-VALUE}.")
    String file = "4G";

    @Option(
            names = "--max-transfers-size",
            paramLabel = "SIZE",
            description = "Disk space for all files outside the inbox. Default: ${DEFAULT-VALUE}.")
    String transfers = "8G";

    @Option(
            names = "--max-inbox-size",
            paramLabel = "SIZE",
            description = "Disk space for the inbox. Default: ${DEFAULT-VALUE}.")
    String inbox = "8G";

    @Option(
            names = "--max-inbox-per-sender",
            paramLabel = "SIZE",
            description = "One sender's part of the inbox. Default: half.")
    @Nullable
    String inboxPerSender;

    @Option(
            names = "--max-carried-size",
            paramLabel = "SIZE",
            description = "Disk space for copies of other nodes' handouts, kept for those who lack them."
                    + " Default: ${DEFAULT-VALUE}.")
    String carried = "2G";

    @Option(
            names = "--min-free-space",
            paramLabel = "SIZE",
            description = "Disk space that files leave to the rest of the system. Default: a twentieth of the disk,"
                    + " and 1G at most.")
    @Nullable
    String minFree;

    @Option(
            names = "--max-transfers-per-user",
            paramLabel = "N",
            description = "Open transfers of one local user. Default: ${DEFAULT-VALUE}.")
    int transfersPerUser = 256;

    /** Empty if the cost is to depend on the kind of interface. */
    OptionalInt checkedBroadcastCost() throws UsageException {
        if (broadcastCost == null) {
            return OptionalInt.empty();
        }
        UsageException.unless(broadcastCost >= 0, "--broadcast-cost: " + broadcastCost + " is negative");
        return OptionalInt.of(broadcastCost);
    }

    FileQuotas quotas() throws UsageException {
        long fileBytes = bytes("--max-file-size", file);
        long inboxBytes = bytes("--max-inbox-size", inbox);
        UsageException.unless(
                fileBytes <= Limits.FILE_BYTES,
                "--max-file-size: " + file + " is over the protocol's " + (Limits.FILE_BYTES >> 30) + "G");
        UsageException.unless(transfersPerUser >= 0, "--max-transfers-per-user: " + transfersPerUser + " is negative");
        return new FileQuotas(
                fileBytes,
                bytes("--max-transfers-size", transfers),
                inboxBytes,
                inboxPerSender == null ? inboxBytes / 2 : bytes("--max-inbox-per-sender", inboxPerSender),
                bytes("--max-carried-size", carried),
                transfersPerUser,
                minFree == null ? OptionalLong.empty() : OptionalLong.of(bytes("--min-free-space", minFree)));
    }

    /** Units are powers of 1,024, as in systemd. */
    private static long bytes(String option, String text) throws UsageException {
        Matcher size = SIZE.matcher(text);
        UsageException.unless(size.matches(), option + ": '" + text + "' is not a size such as 4096, 500M or 1.5G");
        String unit = size.group(2);
        int shift = unit == null ? 0 : 10 * (1 + "KMGT".indexOf(unit.toUpperCase(Locale.ROOT)));
        BigInteger bytes = new BigDecimal(size.group(1))
                .multiply(BigDecimal.valueOf(1L << shift))
                .toBigInteger();
        UsageException.unless(bytes.bitLength() < Long.SIZE, option + ": " + text + " is too large");
        return bytes.longValue();
    }
}

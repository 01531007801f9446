package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.laptop.cerebro.api.client.OutgoingFile;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;

/** A file of random bytes, timed from the sender's first call until the recipients' programs hear that it has come. */
final class TimedTransfer implements AutoCloseable {
    private static final Duration LIMIT = Duration.ofSeconds(60);

    private final List<Member> recipients;
    private final byte[] content;
    private final long startNanos;
    private final Transfer sent;

    /** Sends it in the sender's chat if it has one, and otherwise to the inboxes. */
    TimedTransfer(Member sender, List<Member> recipients, int mebibytes) throws IOException {
        this.recipients = recipients;
        content = FileDistribution.randomBytes(mebibytes);
        OutgoingFile file = OutgoingFile.of("book", content.length, new ByteArrayInputStream(content))
                .to(recipients.stream().map(member -> member.id).toList());
        startNanos = System.nanoTime();
        sent = sender.chat() == null ? sender.cerebro.send(file) : sender.chat().send(file);
    }

    /** Sends a file, and returns the seconds until all had it. */
    static double secondsFor(Member sender, List<Member> recipients, int mebibytes)
            throws IOException, InterruptedException {
        try (TimedTransfer transfer = new TimedTransfer(sender, recipients, mebibytes)) {
            return transfer.secondsUntilAllHaveIt();
        }
    }

    int bytes() {
        return content.length;
    }

    TransferStatus status() {
        return sent.status();
    }

    boolean isAt(List<Member> some) {
        return some.stream().noneMatch(member -> member.files.isEmpty());
    }

    double secondsUntilAllHaveIt() throws InterruptedException {
        return secondsUntilAt(recipients);
    }

    double secondsUntilAt(List<Member> some) throws InterruptedException {
        new Stopwatch().secondsUntil("the file had arrived", () -> isAt(some), LIMIT);
        return (some.stream().mapToLong(Member::lastFileNanos).max().orElseThrow() - startNanos) / 1e9;
    }

    /** Cancels it where it is still under way. Each copy that has arrived is compared with the original, and deleted. */
    @Override
    public void close() throws IOException, InterruptedException {
        sent.close();
        for (Member member : recipients) {
            for (Transfer received; (received = member.files.poll()) != null; ) {
                ByteArrayOutputStream copy = new ByteArrayOutputStream();
                received.copyTo(copy, bytes -> {});
                received.close();
                assertThat(Arrays.equals(copy.toByteArray(), content))
                        .as("the copy at %s is intact", member.daemon)
                        .isTrue();
            }
        }
    }
}

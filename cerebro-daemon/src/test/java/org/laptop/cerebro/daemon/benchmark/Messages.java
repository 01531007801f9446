package org.laptop.cerebro.daemon.benchmark;

import java.util.List;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;

/** From one program's push_data to another's received_data, through two buses and two daemons that have just started. */
final class Messages {
    private static final int SPACED = 1000;
    private static final long GAP_MILLIS = 10;
    private static final int CONSECUTIVE = 5000;
    private static final int PIPELINED = 200_000;
    private static final int WAITED_FOR = 10_000;

    private Messages() {}

    static void measure(Report report) throws InterruptedException {
        try (Lab lab = new Lab()) {
            List<Host> hosts = lab.hosts("ana", "ben");
            lab.radio(hosts);
            List<Member> both = Member.chatting(lab.startOn(hosts));
            Member ana = both.get(0);
            Member ben = both.get(1);
            delay(report.about("the first, 10 ms apart"), ana, ben, SPACED, GAP_MILLIS);
            delay(report.about("one after another"), ana, ben, CONSECUTIVE, 0);
            report.about("pipelined").add("rate", rate(ana, ben, ana::sayWithoutWaiting, PIPELINED), "1/s");
            report.about("waiting for each reply").add("rate", rate(ana, ben, ana::say, WAITED_FOR), "1/s");
        }
    }

    private static void delay(Report report, Member sender, Member hearer, int messages, long gapMillis)
            throws InterruptedException {
        Samples delay = new Samples();
        for (int sent = 0; sent < messages; sent++) {
            Stopwatch watch = new Stopwatch();
            sender.say();
            hearer.awaitAllFrom(sender);
            delay.add(1e3 * watch.seconds());
            Thread.sleep(gapMillis);
        }
        report.add("delay", delay.median(), "ms");
        report.add("delay, 99th percentile", delay.percentile(99), "ms");
    }

    private static double rate(Member sender, Member hearer, Runnable say, int messages) throws InterruptedException {
        Stopwatch watch = new Stopwatch();
        for (int sent = 0; sent < messages; sent++) {
            say.run();
        }
        hearer.awaitAllFrom(sender);
        return messages / watch.seconds();
    }
}

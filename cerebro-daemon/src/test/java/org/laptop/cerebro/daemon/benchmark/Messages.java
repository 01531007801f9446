package org.laptop.cerebro.daemon.benchmark;

import java.util.List;
import org.laptop.cerebro.daemon.lab.Host;
import org.laptop.cerebro.daemon.lab.Lab;

/** From one program's push_data to another's received_data, through two buses and two daemons that have just started. */
final class Messages {
    private static final int SINGLES = 1000;
    private static final long GAP_MILLIS = 10;
    private static final int PIPELINED = 200_000;
    private static final int WAITED_FOR = 20_000;

    private Messages() {}

    static void measure(Report report) throws InterruptedException {
        try (Lab lab = new Lab()) {
            List<Host> hosts = lab.hosts("ana", "ben");
            lab.radio(hosts);
            List<Member> both = Member.chatting(lab.startOn(hosts));
            Member ana = both.get(0);
            Member ben = both.get(1);
            Samples delay = new Samples();
            for (int sent = 0; sent < SINGLES; sent++) {
                Stopwatch watch = new Stopwatch();
                ana.say();
                ben.awaitAllFrom(ana);
                delay.add(1e3 * watch.seconds());
                Thread.sleep(GAP_MILLIS);
            }
            Report figures = report.about("100 bytes");
            figures.add("delay", delay.median(), "ms");
            figures.add("delay, 99th percentile", delay.percentile(99), "ms");
            figures.add("rate, pipelined", rate(ana, ben, ana::sayWithoutWaiting, PIPELINED), "1/s");
            figures.add("rate, waiting for each reply", rate(ana, ben, ana::say, WAITED_FOR), "1/s");
        }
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

package org.laptop.cerebro.mesh.neighbour;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.CapacityEstimator;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.FramePacker;
import org.laptop.cerebro.mesh.link.LinkLayer;
import org.laptop.cerebro.mesh.link.Media;
import org.laptop.cerebro.mesh.linkstate.LinkState;
import org.laptop.cerebro.mesh.linkstate.Links;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.runtime.Backoff;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.runtime.TokenBucket;

/**
 * Decides when to measure a link, or a medium's broadcasts, and sends a series of {@link PacketTrain}s until its {@link
 * CapacityEstimator} is satisfied. Traffic pays for nearly all of them. The times and counts are tuned, not derived.
 */
final class CapacityProbing implements FramePacker.TrafficListener {
    // A series ends after so many trains, unless the estimate is in doubt. Its samples are kept for the next one.
    private static final int EARNED_TRAINS = 5;
    private static final int IDLE_TRAINS = 10;

    // The limits while it is in doubt.
    private static final int MAX_UNICAST_TRAINS = 40;
    private static final int MAX_BROADCAST_TRAINS = 12;

    private static final int MAX_UNANSWERED_TRAINS = 3;

    /** Longer than a driver's queue of 1,000 frames takes on a fast link. */
    private static final long REPORT_TIMEOUT_MICROS = 700 * Micros.MILLISECOND;

    /** After a train on a link, a node pauses for this many times its air time, and for the minimum at least. */
    private static final int PAUSE_PER_TRAIN = 4;

    private static final long MIN_PAUSE_MICROS = 30 * Micros.MILLISECOND;

    /** A radio's rate control starts low, and tries another rate with about one frame in ten. */
    private static final int RATE_CONTROL_FRAMES = 150;

    /** A new link is left alone until the records show how many links its ends have. */
    private static final long NEW_LINK_DELAY_MICROS = 2 * Micros.SECOND;

    /** For a series that had no result, and for a slow link: routes avoid it, so no traffic would show it recover. */
    private static final Backoff RECHECK_BACKOFF_MICROS = Backoff.doubling(2 * Micros.SECOND, 15 * Micros.MINUTE);

    /** The step of that back-off after a change, and while traffic pays for the rechecks. */
    private static final int RECHECKS_AFTER_CHANGE = 3;

    private static final long BROADCAST_LIFETIME_MICROS = 10 * Micros.MINUTE;

    /** Receivers read faster broadcasts than this in batches, so trains among them give no samples. */
    private static final long BATCHED_FRAME_MICROS = 4 * Micros.MILLISECOND;

    /** The trains for one link, or with no link for the broadcasts of a medium. */
    private static final class Series {
        final String medium;
        final @Nullable NeighbourLink link;
        final CapacityEstimator estimator;
        final ProbeBudget budget;

        /** Whether traffic pays for it, and not the allowance of an idle node. */
        final boolean earned;

        int trains;
        int unansweredInARow;

        /** Those up to the last that showed a radio still learning its rate. They do not count towards the limits. */
        int warmUpTrains;

        Series(
                String medium,
                @Nullable NeighbourLink link,
                CapacityEstimator estimator,
                ProbeBudget budget,
                boolean earned) {
            this.medium = medium;
            this.link = link;
            this.estimator = estimator;
            this.budget = budget;
            this.earned = earned;
        }

        boolean isExhausted() {
            if (unansweredInARow == MAX_UNANSWERED_TRAINS) {
                return true;
            }
            if (estimator.isInDoubt()) {
                return trains - warmUpTrains >= (link == null ? MAX_BROADCAST_TRAINS : MAX_UNICAST_TRAINS);
            }
            return trains - warmUpTrains >= (earned ? EARNED_TRAINS : IDLE_TRAINS);
        }
    }

    private final Context context;
    private final LinkState linkState;
    private final NeighbourTable neighbours;
    private final Media media;
    private final TrainExchange trains;
    private final TokenBucket idleAllowance;
    private final Map<String, ProbeBudget> broadcastBudgets = new HashMap<>();

    /** At most one for each link and medium. They take turns, but one whose estimate is in doubt keeps its turn. */
    private final Deque<Series> running = new ArrayDeque<>();

    private final Scheduler.Timer timer;
    private @Nullable Series awaitingReport;

    /** Each series that traffic earns also pays for one recheck, since that traffic may be on a needless detour. */
    private boolean recheckEarned;

    CapacityProbing(Context context, LinkState linkState, NeighbourTable neighbours, LinkLayer linkLayer) {
        this.context = context;
        this.linkState = linkState;
        this.neighbours = neighbours;
        this.media = linkLayer.media();
        this.trains = new TrainExchange(context, neighbours, linkLayer, this::onIncomingSpeed);
        this.idleAllowance =
                new TokenBucket(context.clock(), Limits.IDLE_PROBE_MICROS_PER_SECOND, Limits.IDLE_PROBE_BURST_MICROS);
        this.timer = context.clock().timer(this::sendNextTrain);
        linkLayer.packer().onTraffic(this);
    }

    @Override
    public void onUnicast(Contact to, int frames, int bytes) {
        NeighbourLink link = neighbours.find(to.shortId(), to.medium());
        if (link != null) {
            countFrames(link, frames);
            AirTime airTime = link.speed.outgoing.airTime();
            long trafficMicros = frames * airTime.of(bytes / frames);
            if (link.speed.budget.earn(trafficMicros, PacketTrain.airMicros(airTime), context.now())) {
                recheckEarned = true;
                start(link, true);
            }
        }
    }

    @Override
    public void onGroupTraffic(String medium, long airMicros) {
        long trainMicros = PacketTrain.airMicros(media.broadcastAirTime(medium));
        if (broadcastBudget(medium).earn(airMicros, trainMicros, context.now())) {
            startBroadcast(medium);
        }
    }

    /** A link that was down may have any speed now, and its radio's rate control starts again. */
    void linkCameUp(NeighbourLink link) {
        link.speed.rechecks = Math.min(link.speed.rechecks, RECHECKS_AFTER_CHANGE);
        link.speed.framesSent = 0;
        link.speed.outgoing.discardSamples();
    }

    /** Measures a link that traffic will not: one that was slow, or a new one where there are few to choose from. */
    void beaconHeard(NeighbourLink link) {
        LinkSpeed speed = link.speed;
        boolean wanted = speed.levels() > 0 || (!speed.outgoing.isMeasured() && isOneOfFew(link));
        int backoffs = recheckEarned ? Math.min(speed.rechecks, RECHECKS_AFTER_CHANGE) : speed.rechecks;
        if (wanted
                && context.since(speed.budget.probedAtMicros()) > RECHECK_BACKOFF_MICROS.delay(backoffs)
                && (recheckEarned || idleAllowance.hasTokens())
                && start(link, recheckEarned)) {
            recheckEarned = false;
            speed.rechecks++;
        }
    }

    void measureBroadcast(String medium) {
        if (media.find(medium).isPresent()) {
            ProbeBudget budget = broadcastBudget(medium);
            long lifetimeMicros = media.broadcastsOn(medium).isMeasured()
                    ? BROADCAST_LIFETIME_MICROS
                    : RECHECK_BACKOFF_MICROS.delay(budget.seriesWithoutResult() - 1);
            if (context.since(budget.probedAtMicros()) > lifetimeMicros) {
                startBroadcast(medium);
            }
        }
    }

    boolean awaitsBroadcastCost(String medium) {
        return running.stream()
                .anyMatch(each -> each.link == null
                        && each.medium.equals(medium)
                        && !each.estimator.isMeasured()
                        && each.budget.seriesWithoutResult() == 0);
    }

    void onDelivery(NeighbourLink link, double microsPerFrame) {
        int levels = LinkSpeed.levelsOf(link.speed.outgoing.airTime());
        if (link.speed.outgoing.onDelivery(microsPerFrame)) {
            link.speed.budget.forfeit();
        }
        announceChange(link, levels);
    }

    void onBroadcastDelivery(String medium, double microsPerFrame) {
        if (media.find(medium).isPresent()) {
            ProbeBudget budget = broadcastBudget(medium);
            boolean borneOut = media.broadcastsOn(medium).onDelivery(microsPerFrame);
            if (borneOut || (budget.seriesWithoutResult() > 0 && microsPerFrame < BATCHED_FRAME_MICROS)) {
                budget.forfeit();
            }
        }
    }

    void forgetMedium(String medium) {
        broadcastBudgets.remove(medium);
        running.removeIf(series -> series.medium.equals(medium));
    }

    void stop() {
        running.clear();
    }

    private boolean isOneOfFew(NeighbourLink link) {
        NodeRecord record = linkState.lsdb().latest(link.neighbour.shortId);
        return linkState.timers().links() <= Links.LOW_DEGREE
                && record != null
                && record.links().size() <= Links.LOW_DEGREE
                && context.since(link.upAtMicros) > NEW_LINK_DELAY_MICROS;
    }

    private boolean start(NeighbourLink link, boolean earned) {
        return canProbe(link)
                && enqueue(new Series(link.source.medium(), link, link.speed.outgoing, link.speed.budget, earned));
    }

    private void startBroadcast(String medium) {
        if (pickReporter(medium) != null) {
            enqueue(new Series(medium, null, media.broadcastsOn(medium), broadcastBudget(medium), true));
        }
    }

    private boolean enqueue(Series series) {
        if (running.stream().anyMatch(other -> other.estimator == series.estimator)) {
            return false;
        }
        // A file may be waiting for the cost of a broadcast.
        if (series.link == null) {
            running.addFirst(series);
        } else {
            running.addLast(series);
        }
        if (!timer.isSet()) {
            timer.after(0);
        }
        return true;
    }

    private void sendNextTrain() {
        trains.abandon();
        if (awaitingReport != null) {
            awaitingReport.unansweredInARow++;
            endTurn(awaitingReport, false);
        }
        while (!running.isEmpty()) {
            Series series = running.element();
            NeighbourLink reporter = series.link == null ? pickReporter(series.medium) : series.link;
            if (reporter != null && canProbe(reporter)) {
                sendTrain(series, reporter);
                return;
            }
            running.remove();
        }
    }

    private void sendTrain(Series series, NeighbourLink reporter) {
        long airMicros = PacketTrain.airMicros(series.estimator.airTime());
        if (series.earned) {
            series.budget.spend(airMicros);
        } else {
            idleAllowance.consume(airMicros);
        }
        series.budget.onTrain(context.now());
        series.trains++;
        awaitingReport = series;
        long sentAtMicros = context.now();
        trains.send(reporter, series.link == null, gaps -> onGaps(series, gaps, context.since(sentAtMicros)));
        timer.after(REPORT_TIMEOUT_MICROS);
    }

    private void onGaps(Series series, List<Long> gaps, long rttMicros) {
        int levelsBefore = LinkSpeed.levelsOf(series.estimator.airTime());
        NeighbourLink link = series.link;
        series.unansweredInARow = 0;
        endTurn(series, evaluate(series, gaps, rttMicros));
        if (link == null) {
            timer.after(0);
        } else {
            countFrames(link, PacketTrain.FRAMES);
            announceChange(link, levelsBefore);
            long spanMicros = gaps.stream().mapToLong(gap -> Math.max(0, gap)).sum();
            timer.after(Math.min(REPORT_TIMEOUT_MICROS, Math.max(MIN_PAUSE_MICROS, PAUSE_PER_TRAIN * spanMicros)));
        }
    }

    /** Returns whether the series has its answer. */
    private static boolean evaluate(Series series, List<Long> gaps, long rttMicros) {
        CapacityEstimator estimator = series.estimator;
        List<CapacityEstimator.Sample> samples = PacketTrain.samples(gaps);
        if (samples.isEmpty()) {
            // On a fast link the frames are always read together, and only a short RTT tells that from a busy receiver.
            boolean whole = !gaps.isEmpty() && !gaps.contains(PacketTrain.UNKNOWN);
            return whole && estimator.onBound(PacketTrain.fullFrameBoundMicros(rttMicros, estimator.airTime()));
        }
        if (series.link != null && isLearningRate(series.link) && estimator.isSlowerBy(samples)) {
            estimator.discardSamples();
            series.warmUpTrains = series.trains;
            return false;
        }
        return estimator.add(samples);
    }

    private void endTurn(Series series, boolean hasResult) {
        awaitingReport = null;
        if (hasResult || series.isExhausted()) {
            series.budget.onSeriesEnd(hasResult);
            running.remove(series);
        } else if (series.link != null && !series.estimator.isInDoubt() && running.remove(series)) {
            running.addLast(series);
        }
    }

    private void announceChange(NeighbourLink link, int levelsBefore) {
        if (LinkSpeed.levelsOf(link.speed.outgoing.airTime()) != levelsBefore) {
            trains.tellSpeed(link);
            link.speed.rechecks = RECHECKS_AFTER_CHANGE;
            linkState.own().linksChanged();
        }
    }

    private void onIncomingSpeed(NeighbourLink link, AirTime incoming) {
        if (!isMeasurable(link)) {
            // Only a forged part tells such a link's speed, and no train would ever correct it.
            return;
        }
        int before = LinkSpeed.levelsOf(link.speed.incoming);
        link.speed.incoming = incoming;
        int after = LinkSpeed.levelsOf(incoming);
        if (after != before) {
            linkState.own().linksChanged();
        }
        // One direction has recovered, so the other probably has too.
        if (after < before && link.speed.levels() > after && idleAllowance.hasTokens()) {
            start(link, false);
        }
    }

    /** A random one of the neighbours that should hear a broadcast best, as any single one may be busy. */
    private @Nullable NeighbourLink pickReporter(String medium) {
        List<NeighbourLink> able = neighbours.upLinks().stream()
                .filter(link -> link.source.medium().equals(medium) && canProbe(link))
                .toList();
        int best = able.stream()
                .mapToInt(link -> link.neighbour.reverseLevel)
                .min()
                .orElse(0);
        List<NeighbourLink> nearest = able.stream()
                .filter(link -> link.neighbour.reverseLevel == best)
                .toList();
        return nearest.isEmpty() ? null : nearest.get(context.random().nextInt(nearest.size()));
    }

    private static boolean canProbe(NeighbourLink link) {
        return link.isTwoWay() && isMeasurable(link) && link.contact().address() != null;
    }

    private static boolean isMeasurable(NeighbourLink link) {
        return link.kind.isMeasured() && link.neighbour.measuresLinks();
    }

    private static boolean isLearningRate(NeighbourLink link) {
        return link.speed.framesSent < RATE_CONTROL_FRAMES;
    }

    private static void countFrames(NeighbourLink link, int frames) {
        link.speed.framesSent = Math.min(RATE_CONTROL_FRAMES, link.speed.framesSent + frames);
    }

    private ProbeBudget broadcastBudget(String medium) {
        return broadcastBudgets.computeIfAbsent(medium, absent -> new ProbeBudget());
    }
}

package org.laptop.cerebro.mesh.neighbour;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.linkstate.Links;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.runtime.TokenBucket;

/** One neighbour as heard on one medium. */
final class NeighbourLink {
    /** Added at both ends, this makes a lossless bridge cost as much as four radio hops. */
    private static final int BRIDGE_LEVEL = 2;

    final Neighbour neighbour;
    final LinkQuality quality = new LinkQuality();
    final LinkSpeed speed = new LinkSpeed();
    final FlapDamping damping = new FlapDamping();
    final Scheduler.Timer timer;
    final TokenBucket wastedWork;

    /** Where its last valid proof came from. */
    Contact source;

    boolean up;
    long upAtMicros;
    Medium.Kind kind = Medium.Kind.RADIO;

    /** The neighbour's packet train, while its frames come in. */
    @Nullable
    PacketTrain arriving;

    /** The sequence numbers of the last beacon, and of the last beacon or proof. Zero before the first. */
    long beaconSequence;

    long provenSequence;
    long provenAtMicros = Micros.LONG_AGO;

    /** When any frame last came with its ID, authenticated or not. */
    long heardAtMicros = Micros.LONG_AGO;

    /** The neighbour's clock at {@link #provenAtMicros}, or -1 after a stall. */
    int remoteClockSeconds;

    boolean digestDiffered;
    FailureDetector.@Nullable ProbeRound probeRound;
    long probedAtMicros = Micros.LONG_AGO;
    long unicastCheckedAtMicros = Micros.LONG_AGO;

    /** Beacons since unicast last went unanswered, or -1 while unicast works. */
    int beaconsWithoutUnicast = -1;

    NeighbourLink(Neighbour neighbour, Contact source, Scheduler clock, Consumer<NeighbourLink> onTimer) {
        this.neighbour = neighbour;
        this.source = source;
        this.wastedWork = new TokenBucket(clock, Limits.WASTED_MICROS_PER_SECOND, Limits.WASTED_MICROS_PER_SECOND);
        this.timer = clock.timer(() -> onTimer.accept(this));
    }

    /** This end's share of the link's cost. Measured air time includes the retries, so loss is not added to it. */
    int level(ShortId self) {
        int level = Math.max(lossLevel(), speedLevel(self.compareTo(neighbour.shortId) < 0));
        return Math.min(Links.MAX_LEVEL, level + (neighbour.avoided ? Links.POOR_LEVELS : 0));
    }

    /** What the neighbour's level says of its loss, or 0 if the link's speed alone explains that level. */
    int reverseLossLevel(ShortId self) {
        return neighbour.reverseLevel > speedLevel(neighbour.shortId.compareTo(self) < 0) ? neighbour.reverseLevel : 0;
    }

    /** The levels of both ends, if the link loses as much one way as the other. */
    int expectedLevels() {
        return Math.max(2 * lossLevel(), speed.levels());
    }

    private int lossLevel() {
        return quality.level() + (kind == Medium.Kind.BRIDGE ? BRIDGE_LEVEL : 0);
    }

    /** Each end publishes half, and the one with the lower ID the odd level. */
    private int speedLevel(boolean hasLowerId) {
        return (speed.levels() + (hasLowerId ? 1 : 0)) / 2;
    }

    /** Whether it is up, and the neighbour's record lists this node. */
    boolean isTwoWay() {
        return up && neighbour.listsThisNode();
    }

    Contact contact() {
        return beaconsWithoutUnicast < 0 ? source : source.byBroadcast();
    }
}

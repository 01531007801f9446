package org.laptop.cerebro.mesh.transfer.tree;

import org.laptop.cerebro.mesh.identity.ShortId;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.runtime.Micros;

/** A neighbour that gets a file from this node, with its latest NACK and its loss rate. */
final class Child {
    // Tuned values. A child is unresponsive once both the request count and the timeout have been passed.
    private static final int MAX_UNANSWERED_REQUESTS = 4;
    private static final long ACK_TIMEOUT_MICROS = Micros.SECOND;
    private static final int LOSS_SAMPLE_FRAMES = 128;
    private static final double MAX_PRICED_LOSS = 0.8;
    private static final long SHORT_PAUSE_MICROS = 2 * Micros.SECOND;

    final ShortId shortId;
    Contact contact;
    Nack nack;
    long lastNackMicros;

    /** The smoothed share of broadcast frames that it loses, or -1 until that is known. */
    double loss = -1;

    /** Whether it loses so much more than the others that the broadcast does not wait for it. */
    boolean lossy;

    private long largestAckedUnicast;
    private long largestAckedBroadcast;
    private int unansweredRequests;
    private long firstRequestMicros;
    private long pausedAtMicros;
    private long sentAtLastSample = -1;
    private int receivedAtLastSample;

    Child(Contact contact, Nack nack) {
        this.shortId = contact.shortId();
        this.contact = contact;
        this.nack = nack;
    }

    void onAckRequested(long now) {
        firstRequestMicros = unansweredRequests++ == 0 ? now : firstRequestMicros;
    }

    void onNack(Contact at, Nack latest, long now) {
        pausedAtMicros = nack.paused() ? pausedAtMicros : now;
        contact = at;
        nack = latest;
        lastNackMicros = now;
        unansweredRequests = 0;
    }

    long largestAcked(boolean broadcast) {
        return broadcast ? largestAckedBroadcast : largestAckedUnicast;
    }

    void onAck(boolean broadcast, long sequence) {
        largestAckedBroadcast = broadcast ? sequence : largestAckedBroadcast;
        largestAckedUnicast = broadcast ? largestAckedUnicast : sequence;
    }

    /** A radio must repeat the frames to a lossy child. That shows long before the link's speed has been measured. */
    long leastFrameMicros() {
        return lossy ? (long) (AirTime.FAST_UNICAST.ofFullFrame() / (1 - Math.min(MAX_PRICED_LOSS, loss))) : 0;
    }

    boolean isUnresponsive(long now) {
        return unansweredRequests >= MAX_UNANSWERED_REQUESTS && now - firstRequestMicros > ACK_TIMEOUT_MICROS;
    }

    boolean isReady(long now) {
        return !nack.paused() && !isUnresponsive(now);
    }

    /** Whether it is ready, or likely to be soon. */
    boolean isExpected(long now) {
        return !isUnresponsive(now) && (!nack.paused() || now - pausedAtMicros < SHORT_PAUSE_MICROS);
    }

    /** Takes the broadcasts sent up to its latest ACK. Samples the loss once there are enough, and says whether it did. */
    boolean measureLoss(long broadcastsSent) {
        long sent = broadcastsSent - sentAtLastSample;
        boolean measured = sentAtLastSample >= 0 && sent >= LOSS_SAMPLE_FRAMES;
        if (measured) {
            int received = (nack.broadcastsReceived() - receivedAtLastSample) & 0xFFFF;
            double sample = Math.max(0, 1 - (double) received / sent);
            loss = loss < 0 ? sample : (loss + sample) / 2;
        }
        if (measured || sentAtLastSample < 0) {
            sentAtLastSample = broadcastsSent;
            receivedAtLastSample = nack.broadcastsReceived();
        }
        return measured;
    }
}

package org.laptop.cerebro.mesh.state;

import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.Limits;
import org.laptop.cerebro.mesh.identity.Tag;
import org.laptop.cerebro.mesh.link.Contact;
import org.laptop.cerebro.mesh.link.Inbox;
import org.laptop.cerebro.mesh.link.Outbox;
import org.laptop.cerebro.mesh.runtime.Budget;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Recent;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.wire.Decoder;
import org.laptop.cerebro.mesh.wire.Encoder;
import org.laptop.cerebro.mesh.wire.Part;
import org.laptop.cerebro.mesh.wire.PartType;

/**
 * Questions to neighbours, and the answers to theirs. An ECHO follows each request and comes back behind the answer,
 * which tells a neighbour that has nothing from one that is slow.
 */
public final class Requests {
    private static final long TIMEOUT = 150 * Micros.MILLISECOND;
    private static final int REPLY = 1;

    /** In a reply: some of the answer was left out for want of air. */
    private static final int BUSY = 2;

    private static final long BUSY_PAUSE = 200 * Micros.MILLISECOND;

    /** Hears how a request ended. */
    @FunctionalInterface
    public interface Ending {
        void ended(boolean answered);
    }

    private record Sent(Tag to, long at, Scheduler.Timer timeout, Ending ending) {}

    private final Context context;
    private final Pace pace;
    private final Outbox outbox;
    private final Budget unicast;
    private final Budget broadcast;

    /** Kept after their timeout, as a late answer says most about the air. */
    private final Map<Integer, Sent> recent = Recent.lastAdded(Limits.RECENT_REQUESTS);

    private final Map<Tag, Long> busyUntil = Recent.lastUsed(Limits.RECENT_REQUESTS);

    private Consumer<Contact> silenceListener = silent -> {};
    private @Nullable Tag lastRefused;

    Requests(Context context, Pace pace, Inbox inbox, Outbox outbox) {
        this.context = context;
        this.pace = pace;
        this.outbox = outbox;
        this.unicast = new Budget(context.clock(), Limits.ANSWER_BYTES_A_SECOND, 2L * Limits.PART_BYTES);
        this.broadcast = new Budget(context.clock(), Limits.ANSWER_BYTES_A_SECOND / 16, Limits.PART_BYTES / 2);
        inbox.on(PartType.ECHO, this::onEcho);
    }

    /** Sends it within a budget: a small request must not buy unlimited air, nor queue ahead of many beacons. */
    public void answer(Contact to, Part part) {
        if ((to.address() == null ? broadcast : unicast).spend(part.size() * pace.crowding())) {
            outbox.send(to, part);
        } else {
            lastRefused = to.tag();
            context.count(Counter.DROPPED_ANSWER_BUDGET);
        }
    }

    /** Hears of each neighbour that left a request unanswered. */
    public void onSilence(Consumer<Contact> listener) {
        silenceListener = listener;
    }

    public void ping(Contact to, Ending ending) {
        int token = context.random().nextInt();
        Scheduler.Timer timeout = context.clock().timer(() -> ending.ended(false));
        timeout.after(TIMEOUT + pace.spread() + 2 * pace.answerTime());
        recent.put(token, new Sent(to.tag(), context.now(), timeout, ending));
        outbox.send(to, PartType.ECHO.part(new Encoder().u8(0).i32(token)));
    }

    void send(Contact to, Part request, Ending ending) {
        outbox.send(to, request);
        ping(to, answered -> {
            if (!answered) {
                silenceListener.accept(to);
            }
            ending.ended(answered);
        });
    }

    /** How long to leave a neighbour alone that could not answer in full. Not positive for any other. */
    long pauseFor(Tag neighbour) {
        return busyUntil.getOrDefault(neighbour, Micros.LONG_AGO) - context.now();
    }

    private void onEcho(Contact from, Decoder in) {
        int flags = in.u8();
        int token = in.i32();
        if ((flags & REPLY) == 0) {
            int reply = from.tag().equals(lastRefused) ? REPLY | BUSY : REPLY;
            lastRefused = null;
            outbox.send(from, PartType.ECHO.part(new Encoder().u8(reply).i32(token)));
            return;
        }
        Sent sent = recent.get(token);
        if (sent != null && sent.to.equals(from.tag())) {
            recent.remove(token);
            pace.answeredAfter(context.since(sent.at));
            if ((flags & BUSY) != 0) {
                busyUntil.put(sent.to, context.now() + context.jitter(BUSY_PAUSE, 2 * BUSY_PAUSE));
            }
            if (sent.timeout.isSet()) {
                sent.timeout.cancel();
                sent.ending.ended(true);
            }
        }
    }
}

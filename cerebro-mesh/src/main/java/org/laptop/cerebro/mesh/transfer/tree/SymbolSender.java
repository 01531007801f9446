package org.laptop.cerebro.mesh.transfer.tree;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.neighbour.LinkCosts;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.transfer.fec.ErasureCode;

/**
 * The FEC repair loop, for one child or for a broadcast group, after NORM (RFC 5740). For each open generation it owes
 * as many symbols as the child that lacks most, minus those still in flight to that child. Unlike NORM it polls
 * children in turn, so they need no timers to suppress their NACKs.
 */
final class SymbolSender {
    /** Enough to fill a long, fast link, and few enough that a child can hold them all partly received. */
    private static final int MAX_OPEN_GENERATIONS = 24;

    private static final int ASKED_WHILE_LATE = 3;
    private static final int READ_AHEAD_GENERATIONS = 3;
    private static final int MAX_TRACKED_SYMBOLS = 2 * ErasureCode.SYMBOLS;

    /** A busy child acknowledges a burst long after others have, and its loss is counted from that burst. */
    private static final int REMEMBERED_BROADCAST_BURSTS = 128;

    /** Long beside the time for which a frame waits in the queue, which would make the link look slower. */
    private static final long DELIVERY_SAMPLE_MICROS = 200 * Micros.MILLISECOND;

    /**
     * Whom it sends to, and which generations.
     *
     * @param nextAllowed the first generation from the given one on that may be sent, or -1
     * @param onServed told of each generation once every member has it
     */
    record Receivers(
            boolean broadcast, Supplier<List<Child>> members, IntUnaryOperator nextAllowed, IntConsumer onServed) {}

    private static final class OpenGeneration {
        /** The sequence numbers of its most recent symbols. */
        final Deque<Long> sent = new ArrayDeque<>();

        int nextSymbol;
        int owed;
    }

    private record Planned(int generation, OpenGeneration open, Octets block) {}

    private final TransferContext env;
    private final Replica replica;
    private final CongestionWindow window;
    private final FairScheduler scheduler;
    private final Receivers receivers;
    private final NavigableMap<Integer, OpenGeneration> open = new TreeMap<>();
    private final SentBursts bursts;
    private final RelayYield relayYield;

    /** A broadcast returns to an earlier generation only when no later one is left, so latecomers delay no one. */
    private int cursor;

    private int turn;
    private long sampleStartMicros;
    private int sampleFrames;

    SymbolSender(TransferContext env, Replica replica, FairScheduler scheduler, Receivers receivers) {
        this.env = env;
        this.replica = replica;
        this.window = scheduler.window;
        this.scheduler = scheduler;
        this.receivers = receivers;
        this.relayYield = new RelayYield(env.context().clock());
        this.bursts = new SentBursts(receivers.broadcast ? REMEMBERED_BROADCAST_BURSTS : 1);
    }

    OptionalLong framesSentThrough(long sequence) {
        return bursts.countThrough(sequence);
    }

    BitSet openGenerations() {
        BitSet generations = new BitSet();
        open.keySet().forEach(generations::set);
        return generations;
    }

    int openCount() {
        return open.size();
    }

    boolean isFull() {
        return open.size() >= MAX_OPEN_GENERATIONS;
    }

    /** Leaves generations unfinished, for the other method. */
    void abandonIf(IntPredicate generations) {
        open.keySet().removeIf(generations::test);
    }

    /** Returns the air time of the frames sent. */
    long sendBurst() {
        List<Child> members = receivers.members.get();
        if (members.isEmpty()) {
            return 0;
        }
        Child addressee = members.get(0);
        if (isYielding(addressee)) {
            return 0;
        }
        long frameMicros = frameMicros(addressee);
        int frames = window.burst(frameMicros);
        // Any child's ACK opens the shared window, so a second limit keeps a slow child from being flooded.
        List<Planned> burst = bursts.inFlight() + frames > window.cwnd() ? List.of() : plan(members, frames);
        for (int i = 0; i < burst.size(); i++) {
            long sequence = window.onSend(frameMicros);
            if (i == 0) {
                bursts.add(sequence, burst.size(), env.now());
                replica.sent.count(receivers.broadcast, (long) burst.size() * members.size());
            }
            sendSymbol(burst.get(i), sequence, addressee, i == burst.size() - 1 ? nextToAsk(members) : List.of());
        }
        return burst.size() * frameMicros;
    }

    /** A tail loss probe: a MARK requests an ACK from each child with symbols in flight. Returns whether any had. */
    boolean sendTailProbe() {
        List<Child> members = receivers.members.get();
        closeServed(members);
        List<Child> pending = members.stream()
                .filter(child -> open.entrySet().stream()
                        .anyMatch(entry -> child.nack.misses(entry.getKey()) && inFlight(child, entry.getValue()) > 0))
                .limit(DataHeader.MAX_ACK_REQUESTS)
                .toList();
        if (pending.isEmpty()) {
            bursts.settleAll();
        } else {
            transmit(pending.get(0), PartType.MARK.part(header(window.onSend(0), pending)));
        }
        return !pending.isEmpty();
    }

    void onNack(Child child) {
        if (bursts.inFlight() > 0) {
            settle(child);
        }
        if (open.isEmpty()) {
            return;
        }
        List<Child> members = receivers.members.get();
        if (members.contains(child)) {
            // A lone child's ACK may also lower the debt: it has overheard symbols, or got some by the other method.
            boolean exact = !receivers.broadcast && child.nack.ackedSequence() >= 0 && !child.nack.acksBroadcast();
            open.forEach((generation, state) ->
                    state.owed = Math.max(exact ? 0 : state.owed, deficit(child, generation) - inFlight(child, state)));
        }
        closeServed(members);
    }

    private boolean isYielding(Child child) {
        if (!relayYield.isSlow() || !replica.isFetchingFastOn(child.contact.medium())) {
            return false;
        }
        if (relayYield.restMicros() > 0) {
            scheduler.wakeWithin(relayYield.restMicros());
        }
        return bursts.inFlight() > 0 || relayYield.restMicros() > 0;
    }

    /** The first answer opens the window, so asking several keeps the air in use while children are busy. */
    private List<Child> nextToAsk(List<Child> members) {
        List<Child> asked = new ArrayList<>();
        while (asked.size() < Math.min(members.size(), window.areAcksLate() ? ASKED_WHILE_LATE : 1)) {
            asked.add(members.get(turn % members.size()));
            turn = (turn + 1) % members.size();
        }
        return asked;
    }

    private void sendSymbol(Planned next, long sequence, Child addressee, List<Child> asked) {
        int index = next.open.nextSymbol++ % ErasureCode.SYMBOLS;
        byte[] symbol = replica.manifest.code(next.generation).symbol(next.block, index);
        Encoder out = header(sequence, asked);
        out.varint(next.generation).u8(index).raw(Octets.wrap(symbol));
        transmit(addressee, PartType.DATA.part(out));
        next.open.sent.add(sequence);
        if (next.open.sent.size() > MAX_TRACKED_SYMBOLS) {
            next.open.sent.remove();
        }
    }

    /** Takes what the child has acknowledged out of flight, and reports how fast it arrived. */
    private void settle(Child child) {
        long sentMicros = bursts.oldestSentMicros();
        int frames = bursts.settle(child.largestAcked(receivers.broadcast));
        if (frames == 0) {
            return;
        }
        scheduler.breaker.onAck(receivers.broadcast, sentMicros, frames * frameMicros(child));
        if (!receivers.broadcast) {
            relayYield.onAck(sentMicros, frames);
        }
        sampleStartMicros = sampleFrames == 0 ? sentMicros : sampleStartMicros;
        sampleFrames += frames;
        long elapsedMicros = env.since(sampleStartMicros);
        if (elapsedMicros >= DELIVERY_SAMPLE_MICROS) {
            if (receivers.broadcast) {
                env.costs().onBroadcastDelivery(child.contact.medium(), sampleFrames, elapsedMicros);
            } else {
                env.costs().onDelivery(child.contact, sampleFrames, elapsedMicros);
            }
            sampleFrames = 0;
        }
    }

    private long frameMicros(Child member) {
        LinkCosts costs = env.costs();
        return receivers.broadcast
                ? costs.broadcastMicros(member.contact.medium())
                : Math.max(costs.unicastMicros(member.contact), member.leastFrameMicros());
    }

    private void closeServed(List<Child> members) {
        for (int generation : List.copyOf(open.keySet())) {
            if (members.stream().noneMatch(child -> child.nack.misses(generation))) {
                open.remove(generation);
                receivers.onServed.accept(generation);
                replica.served(generation);
            }
        }
    }

    /** Repairs go before new generations. */
    private List<Planned> plan(List<Child> members, int frames) {
        List<Planned> burst = new ArrayList<>();
        open.forEach((generation, state) -> take(generation, state, burst, frames));
        while (burst.size() < frames && !isFull()) {
            int ahead = nextWanted(members, cursor);
            int generation = ahead < 0 && cursor > 0 ? nextWanted(members, 0) : ahead;
            if (generation < 0 || replica.cache.get(replica, generation) == null) {
                break;
            }
            cursor = receivers.broadcast ? generation : 0;
            take(generation, begin(generation, members), burst, frames);
        }
        return burst;
    }

    private void take(int generation, OpenGeneration state, List<Planned> burst, int frames) {
        int count = Math.min(state.owed, frames - burst.size());
        Octets block = count > 0 ? replica.cache.get(replica, generation) : null;
        if (block != null) {
            state.owed -= count;
            burst.addAll(Collections.nCopies(count, new Planned(generation, state, block)));
        }
    }

    private OpenGeneration begin(int generation, List<Child> members) {
        OpenGeneration state = new OpenGeneration();
        int sources = replica.manifest.code(generation).sources();
        state.owed = members.stream()
                .mapToInt(child -> deficit(child, generation))
                .max()
                .orElse(0);
        // A child that has some symbols probably has the first ones, so start at a random repair symbol.
        state.nextSymbol =
                state.owed < sources ? env.context().random().nextInt(2 * sources, ErasureCode.SYMBOLS - sources) : 0;
        open.put(generation, state);
        int ahead = generation;
        for (int i = 0; i < READ_AHEAD_GENERATIONS && (ahead = nextWanted(members, ahead + 1)) >= 0; i++) {
            replica.cache.readAhead(replica, ahead);
        }
        return state;
    }

    private int nextWanted(List<Child> members, int from) {
        int candidate = receivers.nextAllowed.applyAsInt(from);
        while (candidate >= 0) {
            int at = candidate;
            int missing = members.stream()
                    .mapToInt(child -> child.nack.nextMissing(at))
                    .filter(next -> next >= 0)
                    .min()
                    .orElse(-1);
            if (missing < 0 || (missing == candidate && !open.containsKey(candidate))) {
                return missing;
            }
            candidate = receivers.nextAllowed.applyAsInt(Math.max(missing, candidate + 1));
        }
        return -1;
    }

    private int deficit(Child child, int generation) {
        int sources = replica.manifest.code(generation).sources();
        int deficit = child.nack.deficits().getOrDefault(generation, sources);
        return child.nack.misses(generation) ? Math.max(1, deficit) : 0;
    }

    private int inFlight(Child child, OpenGeneration state) {
        int count = 0;
        for (Iterator<Long> latestFirst = state.sent.descendingIterator();
                latestFirst.hasNext() && latestFirst.next() > child.largestAcked(receivers.broadcast); ) {
            count++;
        }
        return count;
    }

    private Encoder header(long sequence, List<Child> ackers) {
        List<Integer> suffixes = new ArrayList<>();
        for (Child child : ackers) {
            child.onAckRequested(env.now());
            suffixes.add(DataHeader.suffixOf(child.shortId));
        }
        FileId file = replica.manifest.id();
        return new DataHeader(file, (int) sequence, receivers.broadcast, suffixes).write(new Encoder());
    }

    private void transmit(Child addressee, Part part) {
        if (receivers.broadcast) {
            env.packer().broadcast(addressee.contact.medium(), part);
        } else {
            env.packer().send(addressee.contact, part);
        }
    }
}

package org.laptop.cerebro.mesh.handout;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.laptop.cerebro.mesh.Audience;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.FileId;
import org.laptop.cerebro.mesh.HandoutId;
import org.laptop.cerebro.mesh.HandoutStore;
import org.laptop.cerebro.mesh.Handouts;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.Spool;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.linkstate.NodeRecord;
import org.laptop.cerebro.mesh.linkstate.OwnRecord;
import org.laptop.cerebro.mesh.neighbour.NeighbourDiscovery;
import org.laptop.cerebro.mesh.profile.ProfileExchange;
import org.laptop.cerebro.mesh.routing.Routing;
import org.laptop.cerebro.mesh.runtime.Counter;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;
import org.laptop.cerebro.mesh.runtime.TokenBucket;
import org.laptop.cerebro.mesh.transfer.FileExchange;
import org.laptop.cerebro.mesh.transfer.tree.DiskJobs;
import org.laptop.cerebro.mesh.transfer.tree.TransferContext;

/**
 * Implements the commands on handouts. Whenever the records or the table change, it scans the adverts of all present
 * nodes and does what follows from them. So there is no exchange to lose: a later scan finds the same work again.
 */
public final class HandoutExchange implements Handouts, Routing.Listener {
    /** Lets a burst of changes share one scan, and one new version of the record. */
    private static final long SCAN_DELAY_MICROS = 500 * Micros.MILLISECOND;
    /** The protocol's clock stops in a suspended laptop, so no timer can be set for a handout's deadline alone. */
    private static final long IDLE_SCAN_INTERVAL_MICROS = 30 * Micros.SECOND;

    private static final long CHECKPOINT_INTERVAL_MICROS = 10 * Micros.MINUTE;
    private static final int STATUS_BYTES_PER_SECOND = 64 << 10;

    private final TransferContext env;
    private final ProfileExchange profiles;
    private final HandoutTable table;
    private final HandoutRequests requests;
    private final IncomingHandouts incoming;
    private final OutgoingHandouts outgoing;
    private final Advertiser advertiser;
    private final TokenBucket statusBudget;
    private final Scheduler.Timer timer;
    private long checkpointMicros = Micros.LONG_AGO;
    private int beingStored;
    private boolean stopped;

    public HandoutExchange(FileExchange files, OwnRecord own, Routing routing, ProfileExchange profiles) {
        this.env = files.env();
        this.profiles = profiles;
        this.timer = env.timer(this::scan);
        this.table = new HandoutTable(env, this::scanSoon);
        this.requests = new HandoutRequests(env, routing);
        this.incoming = new IncomingHandouts(env, table, requests, this::ownGroups, this::scanSoon);
        this.outgoing = new OutgoingHandouts(files, table, this::scanSoon);
        this.advertiser = new Advertiser(own);
        this.statusBudget = new TokenBucket(env.context().clock(), STATUS_BYTES_PER_SECOND, STATUS_BYTES_PER_SECOND);
        files.admitHandoutsBy(incoming);
        files.onSigned(PartType.HANDOUT_REQUEST, this::onRequest);
        files.onSigned(PartType.HANDOUT_STATUS, (from, in) -> onStatus(from.id(), HandoutStatus.read(in)));
        profiles.onGroupsChanged(node -> {
            if (node.equals(env.context().self())) {
                table.ignored.clear();
            }
            scanSoon();
        });
    }

    @Override
    public void useStore(HandoutStore store) {
        table.load(store, this::scan);
    }

    @Override
    public List<NodeId> present(Audience audience) {
        return others().stream()
                .filter(record -> audience.includes(record.id(), profiles.groupsOf(record.shortId())))
                .map(NodeRecord::id)
                .toList();
    }

    @Override
    public void send(
            Terms terms,
            FileDetails details,
            Spool content,
            List<NodeId> present,
            Consumer<FileId> started,
            Consumer<String> failed) {
        if (ownOnOffer().size() + beingStored >= Limits.HANDOUTS) {
            env.disk().release(content);
            failed.accept("the outbox is full: the limit is " + Limits.HANDOUTS + " handouts");
            return;
        }
        Octets body = HandoutHeader.newBody(details, env.context().random());
        HandoutHeader header = HandoutHeader.issue(env.context().identity(), terms, body);
        long nowMillis = table.nowMillis();
        HandoutState state = new HandoutState(header, table.self(), body, nowMillis + header.lifetimeMillis);
        state.localId = terms.localId();
        state.user = terms.user();
        Octets encoded = state.encode(nowMillis);
        HandoutStore store = table.store();
        DiskJobs.Work<Boolean> work = disk -> {
            boolean held = store.hold(header.id, header.sender, content, details.size());
            store.save(header.id, encoded);
            return held;
        };
        Consumer<String> undo = cause -> {
            beingStored--;
            env.disk().release(content);
            table.onDisk(disk -> disk.remove(header.id), () -> failed.accept(cause));
        };
        Consumer<Boolean> stored = held -> {
            if (stopped) {
                // The host may go on under a new identity, and would wait in vain for this node's transfer.
                undo.accept("the sender has stopped");
                return;
            }
            beingStored--;
            state.hasContent = held;
            table.add(state);
            started.accept(outgoing.sendFirst(state, content, present));
        };
        beingStored++;
        env.disk().run(work, stored, undo);
    }

    @Override
    public void listOutbox(Consumer<List<Sent>> listener) {
        Runnable list =
                () -> listener.accept(ownOnOffer().stream().map(this::describe).toList());
        if (table.isLoaded()) {
            list.run();
        } else {
            // Disk jobs end in order, and loading was the first.
            table.onDisk(disk -> {}, list);
        }
    }

    @Override
    public void withdraw(HandoutId id, Runnable stored) {
        HandoutState state = table.find(id);
        if (state != null && state.isOwn && !state.isWithdrawn()) {
            table.withdrawOwn(state);
            outgoing.abort(id);
        }
        table.onDisk(disk -> {}, stored);
    }

    @Override
    public void present(NodeRecord record) {
        if (!table.isEmpty() || !Advert.allIn(record).isEmpty()) {
            scanSoon();
        }
    }

    @Override
    public void departed(NodeRecord record) {
        present(record);
    }

    /** Also keeps the adverts out of the goodbye. */
    public void stop() {
        stopped = true;
        outgoing.stop();
        table.flush();
        advertiser.publish(List.of());
    }

    private List<HandoutState> ownOnOffer() {
        long nowMillis = table.nowMillis();
        return table.all().stream()
                .filter(state -> state.isOwn && state.isOnOffer(nowMillis))
                .toList();
    }

    private Sent describe(HandoutState state) {
        HandoutHeader header = state.header;
        return new Sent(
                header.id,
                new Terms(header.audience, header.lifetimeMillis / 1000, state.localId, state.user),
                HandoutHeader.detailsIn(state.body),
                state.remainingMillis(table.nowMillis()) / 1000,
                new LinkedHashMap<>(state.results),
                outgoing.activeRecipients(header.id),
                outgoing.recipientBytes(header.id));
    }

    private List<String> ownGroups() {
        return profiles.groupsOf(env.context().self());
    }

    private List<NodeRecord> others() {
        return env.lsdb().allReachable().stream()
                .filter(record -> !record.id().equals(table.self()))
                .toList();
    }

    private void scanSoon() {
        timer.within(SCAN_DELAY_MICROS);
    }

    private void scan() {
        if (stopped || !table.isLoaded()) {
            return;
        }
        long nowMillis = table.nowMillis();
        table.expire(nowMillis);
        List<Long> ownItems = Advert.itemsOf(List.of(table.self()), ownGroups());
        Set<HandoutId> toAnswer = new LinkedHashSet<>();
        for (NodeRecord record : others()) {
            for (Advert advert : Advert.allIn(record)) {
                if (readAdvert(record, advert, ownItems)) {
                    toAnswer.add(advert.id());
                }
            }
        }
        pushToEarlierReleases();
        advertiser.publish(ownAdverts(toAnswer, nowMillis));
        long requestMicros = requests.sendDue(ownGroups(), incoming::isArriving);
        if (requestMicros != Long.MAX_VALUE) {
            timer.within(Math.max(SCAN_DELAY_MICROS, requestMicros));
        }
        if (!table.isEmpty()) {
            timer.within(IDLE_SCAN_INTERVAL_MICROS);
            if (env.since(checkpointMicros) >= CHECKPOINT_INTERVAL_MICROS) {
                checkpointMicros = env.now();
                table.onDisk(HandoutStore::checkpoint, () -> {});
            }
        }
    }

    /** Returns whether the advert calls for one in answer, about a handout that this node no longer advertises. */
    private boolean readAdvert(NodeRecord record, Advert advert, List<Long> ownItems) {
        HandoutState state = table.find(advert.id());
        if (state != null && state.isWithdrawn()) {
            return advert.has(Advert.HOLDS);
        } else if (state != null) {
            compare(state, record, advert);
        } else if (table.finished.containsKey(advert.id())) {
            return advert.has(Advert.SENDER) && advert.has(Advert.HOLDS) && table.hasReceived(advert.id());
        } else if (advert.has(Advert.HOLDS | Advert.WITHDRAWN)
                && advert.mayBeFor(ownItems)
                && !table.ignored.contains(advert.id())) {
            requests.consider(record.shortId(), advert, !advert.has(Advert.WITHDRAWN));
        }
        return false;
    }

    private void compare(HandoutState state, NodeRecord record, Advert advert) {
        Audience audience = state.header.audience;
        if (state.isOwn
                && advert.has(Advert.RECEIVED)
                && (!audience.isNamedOnly() || audience.named().contains(record.id()))) {
            table.setResult(state, record.id(), Outcome.DONE);
        }
        // While the sender is present it collects the receipts itself.
        boolean collects = state.isOwn || env.lsdb().reachable(state.header.sender.shortId()) == null;
        int digest = advert.receiptsDigest();
        boolean hasNewReceipts = collects
                && digest != 0
                && !state.mergedDigests.contains(digest)
                && digest != SignedReceipt.digest(state.receipts.values());
        if (hasNewReceipts || (advert.has(Advert.WITHDRAWN) && !state.isOwn)) {
            requests.consider(record.shortId(), advert, false);
        }
    }

    private List<Advert> ownAdverts(Set<HandoutId> toAnswer, long nowMillis) {
        List<Advert> adverts = new ArrayList<>();
        for (HandoutState state : table.all()) {
            boolean answers = toAnswer.remove(state.id());
            if (answers || (state.remainingMillis(nowMillis) > 0 && !state.isComplete())) {
                adverts.add(state.advert(table.hasReceived(state.id())));
            }
        }
        toAnswer.forEach(id -> adverts.add(new Advert(id, Advert.RECEIVED, 0, 0)));
        return adverts;
    }

    private void pushToEarlierReleases() {
        List<HandoutState> held =
                ownOnOffer().stream().filter(state -> state.hasContent).toList();
        for (NodeRecord record : held.isEmpty() ? List.<NodeRecord>of() : others()) {
            if (!NeighbourDiscovery.takesHandouts(record)) {
                held.stream()
                        .filter(state -> !state.isSettledFor(record.id()))
                        .filter(state ->
                                state.header.audience.includes(record.id(), profiles.groupsOf(record.shortId())))
                        // Such a node would take a new copy each time, if its "done" could not be noted.
                        .filter(state -> table.canNoteResult(state, record.id()))
                        .forEach(state -> outgoing.push(state, record.id()));
            }
        }
    }

    /** A node that gets no content gets the status, which shows it why. */
    private void onRequest(NodeRecord from, Decoder in) {
        HandoutState state = table.find(new HandoutId(in.i64()));
        boolean wantsContent = (in.u8() & HandoutRequests.WANTS_CONTENT) != 0;
        List<String> groups = HandoutHeader.readGroups(in);
        if (state == null || stopped) {
            return;
        }
        long nowMillis = table.nowMillis();
        if (wantsContent
                && state.hasContent
                && state.isOnOffer(nowMillis)
                && state.header.audience.includes(from.id(), groups)) {
            outgoing.serve(state, from.id());
        } else if (statusBudget.hasTokens()) {
            Part part = state.status(nowMillis).partFor(from.shortId(), env.context());
            statusBudget.tryConsume(part.size());
            env.forwarding().sendTwice(from.shortId(), part);
        } else {
            env.context().count(Counter.DROPPED_ANSWER_BUDGET);
        }
    }

    private void onStatus(NodeId from, HandoutStatus status) {
        HandoutId id = status.header().id;
        HandoutState state = table.find(id);
        if (state == null) {
            if (requests.isWanted(id)
                    && !incoming.isArriving(id)
                    && status.header().hasValidSignature(env.context())) {
                learnOf(from, status);
            }
        } else if (!state.isWithdrawn() && state.header.encoded.equals(status.header().encoded)) {
            if (status.isValidWithdrawal(env.context())) {
                table.withdraw(state, status.withdrawal());
                outgoing.abort(id);
            } else {
                table.merge(state, status.receipts());
            }
        }
    }

    /** A recipient that hears of the withdrawal first keeps it, against holders that have not heard. */
    private void learnOf(NodeId from, HandoutStatus status) {
        HandoutHeader header = status.header();
        boolean isForThisNode =
                !header.sender.equals(table.self()) && header.audience.includes(table.self(), ownGroups());
        boolean isWithdrawn = isForThisNode && status.isValidWithdrawal(env.context());
        // If recipients renewed each other's expired withdrawals, they would keep them for ever.
        boolean hasExpired = status.remainingMillis() == 0 && !from.equals(header.sender);
        if (!isForThisNode || (isWithdrawn && hasExpired)) {
            table.ignored.add(header.id);
        } else if (isWithdrawn) {
            // A sender withdraws an expired handout with no time left, and that must still outlast the stale holders.
            long keptMillis = status.remainingMillis() > 0 ? status.remainingMillis() : header.lifetimeMillis;
            HandoutState state = new HandoutState(header, table.self(), Octets.EMPTY, table.nowMillis() + keptMillis);
            state.withdrawal = status.withdrawal();
            table.add(state);
            table.withdraw(state, status.withdrawal());
        }
    }
}

package org.laptop.cerebro.daemon.bus.files;

import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.Variant;
import org.laptop.cerebro.api.dbus.export.Call;
import org.laptop.cerebro.daemon.bus.Dictionaries;
import org.laptop.cerebro.daemon.bus.Errors;
import org.laptop.cerebro.daemon.bus.Ids;
import org.laptop.cerebro.daemon.bus.MeshAccess;
import org.laptop.cerebro.daemon.bus.ServiceLimits;
import org.laptop.cerebro.daemon.bus.access.FairShare;
import org.laptop.cerebro.daemon.bus.access.Owners;
import org.laptop.cerebro.daemon.bus.nodes.NodeObjects;
import org.laptop.cerebro.daemon.bus.profile.OwnProfile;
import org.laptop.cerebro.daemon.storage.CachedNode;
import org.laptop.cerebro.daemon.storage.FileQuotas;
import org.laptop.cerebro.daemon.storage.Storage;
import org.laptop.cerebro.mesh.Audience;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.Groups;
import org.laptop.cerebro.mesh.Handouts;
import org.laptop.cerebro.mesh.Outcome;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Refusal;
import org.laptop.cerebro.mesh.identity.NodeId;

/** This node's handouts as its users see them: who may send one more, whom each waits for, and their withdrawal. */
final class Outbox {
    private record Known(NodeId id, List<String> groups) {}

    private final Owners owners;
    private final OwnProfile own;
    private final NodeObjects nodes;
    private final MeshAccess mesh;
    private final Storage storage;
    private final FileQuotas quotas;
    private final FairShare waiting = new FairShare(ServiceLimits.STARTING_FILES);

    Outbox(Owners owners, OwnProfile own, NodeObjects nodes, MeshAccess mesh, Storage storage, FileQuotas quotas) {
        this.owners = owners;
        this.own = own;
        this.nodes = nodes;
        this.mesh = mesh;
        this.storage = storage;
        this.quotas = quotas;
    }

    Audience audienceOf(List<String> recipients, List<String> groups) {
        Audience audience = new Audience(
                recipients.stream().map(Ids::node).toList(),
                groups.stream().map(Groups::name).toList());
        Refusal.requireAtMost(audience.named().size(), Limits.HANDOUT_NAMED, "nodes that a handout names");
        Refusal.requireAtMost(audience.groups().size(), Groups.PER_NODE, "groups of a handout");
        if (audience.named().contains(own.id())) {
            throw new Refusal(Refusal.Reason.UNKNOWN_NODE, "node " + own.id() + " is not another node");
        }
        return audience;
    }

    /** Checks a new handout before its content is written, and finds its recipients. Completes on the bus thread. */
    CompletableFuture<Recipients> address(Audience audience, long keepSeconds, long uid, long size) {
        return all().thenCompose(sent -> {
                    requireRoom(sent, uid, size);
                    return known();
                })
                .thenCombine(mesh.ask(node -> node.handouts().present(audience)), (known, present) -> {
                    Set<NodeId> ids = known.stream().map(Known::id).collect(Collectors.toSet());
                    for (NodeId node : audience.named()) {
                        if (!ids.contains(node) && !present.contains(node)) {
                            throw Errors.unknownNode(node);
                        }
                    }
                    Set<NodeId> absent = expected(audience, known);
                    present.forEach(absent::remove);
                    Recipients.Keeping keeping = new Recipients.Keeping(audience, keepSeconds, List.copyOf(absent));
                    return new Recipients(present, audience.isEveryone(), keeping);
                });
    }

    void list(Call call) {
        withOwn(call, this::describeAll, call::reply);
    }

    void withdraw(Call call) {
        String id = call.arguments().string(0);
        Function<List<Handouts.Sent>, CompletableFuture<Boolean>> withdraw = sent -> {
            Handouts.Sent found = sent.stream()
                    .filter(each -> idOf(each).equals(id))
                    .findFirst()
                    .orElseThrow(() -> BusError.invalidArgs("your outbox has no handout with that ID"));
            CompletableFuture<Boolean> stored = new CompletableFuture<>();
            mesh.tell(node -> node.handouts().withdraw(found.id(), () -> stored.complete(true)));
            return stored;
        };
        withOwn(call, withdraw, stored -> call.reply());
    }

    /** Runs {@code work} on the handouts that are open to the caller. It may wait for the disk, so calls are counted. */
    private <T> void withOwn(Call call, Function<List<Handouts.Sent>, CompletableFuture<T>> work, Consumer<T> reply) {
        call.withCaller(user -> {
            waiting.takeOne(user.uid(), "calls on the outbox");
            CompletableFuture<T> result = all().thenCompose(sent -> work.apply(sent.stream()
                    .filter(each -> user.uid() == 0 || each.terms().user() == user.uid())
                    .toList()));
            call.then(result.whenComplete((done, failure) -> waiting.giveBack(user.uid(), 1)), reply);
        });
    }

    private CompletableFuture<List<Handouts.Sent>> all() {
        CompletableFuture<List<Handouts.Sent>> found = new CompletableFuture<>();
        mesh.tell(node -> node.handouts().listOutbox(sent -> mesh.loop().execute(() -> found.complete(sent))));
        return found;
    }

    /** The other nodes: those present, and then the cached ones from the one seen last. */
    private CompletableFuture<List<Known>> known() {
        return storage.cachedNodes().exceptionally(unreadable -> List.of()).thenApplyAsync(this::known, mesh.loop());
    }

    private List<Known> known(List<CachedNode> cached) {
        Map<NodeId, Known> byId = new LinkedHashMap<>();
        for (NodeId id : nodes.ids()) {
            nodes.find(id).ifPresent(node -> byId.put(id, new Known(id, Groups.of(node.profile()))));
        }
        cached.stream()
                .sorted(Comparator.comparingLong(node -> node.unseenSeconds().orElse(Long.MAX_VALUE)))
                .forEach(node -> byId.putIfAbsent(node.id(), new Known(node.id(), node.groups())));
        byId.remove(own.id());
        return List.copyOf(byId.values());
    }

    private static Set<NodeId> expected(Audience audience, List<Known> known) {
        Set<NodeId> expected = new LinkedHashSet<>(audience.named());
        known.stream()
                .filter(node -> audience.includes(node.id, node.groups))
                .limit(ServiceLimits.LISTED_WAITING)
                .forEach(node -> expected.add(node.id));
        return expected;
    }

    /** As for open transfers, a user's first is bound only by the limits, and so are root's and the daemon user's. */
    private void requireRoom(List<Handouts.Sent> sent, long uid, long size) {
        if (sent.size() >= Limits.HANDOUTS) {
            throw BusError.limitsExceeded("the outbox is full: the limit is " + Limits.HANDOUTS + " handouts");
        }
        List<Handouts.Sent> usersOwn =
                sent.stream().filter(each -> each.terms().user() == uid).toList();
        boolean fits = FairShare.allows(usersOwn.size(), 1, (long) Limits.HANDOUTS - sent.size())
                && FairShare.allows(bytesOf(usersOwn), size, quotas.transfersBytes() - bytesOf(sent));
        if (!fits && !usersOwn.isEmpty() && !owners.runsTheDaemon(uid)) {
            throw BusError.limitsExceeded("the user's handouts fill its share of the outbox: some must be withdrawn");
        }
    }

    /** Reads the cache only if a handout has recipients that it does not name. */
    private CompletableFuture<List<Map<String, Variant>>> describeAll(List<Handouts.Sent> sent) {
        boolean allNamed =
                sent.stream().allMatch(each -> each.terms().audience().isNamedOnly());
        CompletableFuture<List<Known>> others = allNamed ? CompletableFuture.completedFuture(List.of()) : known();
        return others.thenApply(
                known -> sent.stream().map(each -> describe(each, known)).toList());
    }

    private Map<String, Variant> describe(Handouts.Sent sent, List<Known> known) {
        Map<String, String> recipients = new LinkedHashMap<>();
        expected(sent.terms().audience(), known)
                .forEach(node -> recipients.put(node.toString(), TransferObject.WAITING));
        sent.results().forEach((node, outcome) -> recipients.put(node.toString(), TransferObject.describe(outcome)));
        sent.active().stream()
                .filter(node -> !Outcome.DONE.equals(sent.results().get(node)))
                .forEach(node -> recipients.put(node.toString(), TransferObject.State.ACTIVE.busName()));
        long done =
                sent.results().values().stream().filter(Outcome.DONE::equals).count();
        FileDetails file = sent.details();
        TransferObject.State state =
                done > 0 && done == recipients.size() ? TransferObject.State.DONE : TransferObject.State.ACTIVE;
        return Map.ofEntries(
                Map.entry("Id", Variant.of(idOf(sent))),
                Map.entry("Groups", new Variant("as", sent.terms().audience().groups())),
                Map.entry("RemainingSeconds", new Variant("t", sent.remainingSeconds())),
                Map.entry("Name", Variant.of(file.name())),
                Map.entry("Size", new Variant("t", file.size())),
                Map.entry("Source", Variant.of(own.id().toString())),
                Map.entry("Activity", Variant.of("")),
                Map.entry("Metadata", new Variant("a{sv}", Dictionaries.toBus(file.metadata()))),
                Map.entry("State", Variant.of(state.busName())),
                Map.entry("Error", Variant.of("")),
                Map.entry("Transferred", new Variant("t", file.size() * done / Math.max(1, recipients.size()))),
                Map.entry("Sha256", Variant.of(file.sha256().toString())),
                Map.entry("Method", Variant.of("")),
                Map.entry("Recipients", new Variant("a{ss}", recipients)),
                Map.entry(
                        "RecipientBytes",
                        new Variant("a{st}", TransferObject.ofActive(sent.recipientBytes(), recipients))));
    }

    private static String idOf(Handouts.Sent sent) {
        return HexFormat.of().toHexDigits(sent.terms().localId());
    }

    private static long bytesOf(List<Handouts.Sent> handouts) {
        return handouts.stream().mapToLong(each -> each.details().size()).sum();
    }
}

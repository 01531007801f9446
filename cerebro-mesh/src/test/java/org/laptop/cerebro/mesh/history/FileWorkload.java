package org.laptop.cerebro.mesh.history;

import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.Dictionary;
import org.laptop.cerebro.mesh.FileDetails;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Topology;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Refusal;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.identity.Sha256;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Yardstick;

/** Sends and cancels files, on disks that may be slow or full. {@link FileChecker} checks what comes of it. */
final class FileWorkload implements Workload {
    private static final String TYPE = "org.example.Album";

    /** What a seed's files are like. */
    private enum Style {
        /** Small, on quick disks. */
        QUICK,
        /** Small, on disks so slow that faults hit them half way. */
        SLOW,
        /** Some have more generations than a node can hold half received. */
        LARGE,
        /** One burst of more files than a node has slots for. */
        CROSSING
    }

    private static final List<Style> STYLES = List.of(
            Style.QUICK, Style.QUICK, Style.SLOW, Style.SLOW, Style.SLOW, Style.SLOW, Style.LARGE, Style.CROSSING);

    private final History history;
    private final RandomGenerator random;
    private final FileChecker checker;
    private final int stepsAFile;
    private final Style style;

    /** Null if all files go to inboxes. */
    private final ActivityId aid;

    /** Null if that activity is public. */
    private final SecretKey secret;

    private long crowdAt;

    FileWorkload(History history) {
        this.history = history;
        this.random = history.newRandom();
        this.stepsAFile = random.nextInt(100, 400);
        this.style = History.pick(random, STYLES);
        this.checker = new FileChecker(history, (style == Style.SLOW ? 100 : 45) * SECOND);
        this.crowdAt = style == Style.CROSSING ? random.nextLong(30 * SECOND) : Long.MAX_VALUE;
        this.aid = random.nextInt(3) == 0 ? ActivityId.random(random) : null;
        this.secret = random.nextBoolean() ? SecretKey.random(random) : null;
        // At the default cost, so few nodes would never broadcast a file.
        int broadcastCost = History.pick(random, List.of(0, 1, Yardstick.BROADCAST_COST));
        history.nodes().forEach(node -> node.antenna(Simulation.MESH).useBroadcastCost(broadcastCost));
        if (style == Style.LARGE && broadcastCost != Yardstick.BROADCAST_COST) {
            // These would take minutes at a radio's rate for broadcasts.
            history.nodes().forEach(node -> node.antenna(Simulation.MESH).throttle(50));
        }
        history.trace("files are %s, and a broadcast costs %d", style, broadcastCost);
        history.nodes().forEach(this::chooseDisk);
    }

    @Override
    public void started(Incarnation daemon) {
        if (aid != null && random.nextInt(5) > 0) {
            checker.joined(daemon);
            daemon.node().run(mesh -> {
                if (secret == null) {
                    mesh.activities().share(aid, TYPE, Dictionary.EMPTY);
                } else {
                    mesh.activities().sharePrivate(aid, TYPE, Dictionary.EMPTY, secret.bytes());
                }
            });
        }
    }

    @Override
    public void observe(Incarnation daemon, MeshEvent event) {
        checker.observe(daemon, event);
    }

    @Override
    public void ended(Incarnation daemon) {
        checker.ended(daemon);
    }

    @Override
    public void step() {
        if (history.now() >= crowdAt) {
            crowdAt = Long.MAX_VALUE;
            sendCrossingFiles();
        }
        if (random.nextInt(stepsAFile) == 0) {
            sendOne(History.pick(random, history.current()));
        }
    }

    @Override
    public boolean isSettled() {
        return checker.isSettled();
    }

    @Override
    public void verify() {
        checker.verify();
    }

    private void chooseDisk(SimNode node) {
        int dice = random.nextInt(40);
        if (dice == 0) {
            node.disk().refuseOver(random.nextInt(200_000));
            checker.mayRunOutOfRoom(node);
        } else if (dice == 1) {
            node.disk().fillUpAfter(random.nextInt(500_000));
            checker.mayRunOutOfRoom(node);
        } else if (style == Style.SLOW) {
            node.disk().slowDownTo(random.nextLong(400 * MILLISECOND));
        } else if (dice < 10) {
            node.disk().slowDownTo(random.nextLong(20 * MILLISECOND));
        }
    }

    private void sendOne(Incarnation sender) {
        List<SimNode> present = present(sender);
        List<SimNode> named = random.nextBoolean()
                ? List.of()
                : present.stream().filter(node -> random.nextInt(3) == 0).toList();
        int dice = random.nextInt(10);
        int size = dice == 0 ? 0 : random.nextInt(dice < 7 ? 80_000 : style == Style.LARGE ? 3_000_000 : 400_000);
        SentFile file = send(sender, random.nextBoolean() ? aid : null, named, size);
        if (file != null && random.nextInt(5) == 0) {
            history.world().after(random.nextLong(random.nextBoolean() ? SECOND / 10 : 3 * SECOND), () -> cancel(file));
        }
    }

    /**
     * Sends more files than a node takes at once, both ways along the longest route, to its ends or their neighbours.
     */
    private void sendCrossingFiles() {
        List<SimNode> route = longestRoute();
        int inset = route.size() > 2 ? random.nextInt(2) : 0;
        int last = route.size() - 1;
        for (int left = random.nextInt(Limits.INCOMING_FILES, 90); left > 0 && last > 0; left--) {
            send(history.current(route.get(0)), null, List.of(route.get(last - inset)), random.nextInt(4000));
            send(history.current(route.get(last)), null, List.of(route.get(inset)), random.nextInt(4000));
        }
    }

    private List<SimNode> longestRoute() {
        List<SimNode> longest = List.of();
        for (Incarnation daemon : history.current()) {
            for (Topology.Route route : daemon.isUsable() ? daemon.sees().routes() : List.<Topology.Route>of()) {
                List<SimNode> nodes = new ArrayList<>(List.of(daemon.node()));
                route.relays().forEach(node -> nodes.add(history.node(node)));
                nodes.add(history.node(route.to()));
                longest = nodes.size() > longest.size() ? nodes : longest;
            }
        }
        return longest;
    }

    /** Null if the sender cannot send now, is no member, or lacks a named recipient. */
    private SentFile send(Incarnation sender, ActivityId activity, List<SimNode> named, int size) {
        if (!sender.isUsable()) {
            return null;
        }
        List<NodeId> recipients;
        try {
            recipients = sender.node()
                    .ask(mesh -> mesh.transfers()
                            .recipients(
                                    activity, named.stream().map(SimNode::id).toList()));
        } catch (Refusal absent) {
            return null;
        }
        boolean open = named.isEmpty() && (activity == null || secret == null);
        Octets content = open ? Octets.random(random, size) : Secret.random(random, size);
        FileDetails details =
                new FileDetails(activity, open ? "book" : Secret.MARK, size, Dictionary.EMPTY, Sha256.of(content));
        SentFile file =
                new SentFile(sender, recipients.stream().map(history::node).toList(), details, content, history.now());
        sender.node().run(mesh -> {
            file.id =
                    mesh.transfers().send(details, sender.node().disk().outgoing(content), recipients, named.isEmpty());
            history.trace("%s goes to %s", file, file.recipients);
            checker.add(file);
        });
        return file;
    }

    private void cancel(SentFile file) {
        List<Incarnation> open = file.openAt();
        Incarnation daemon = open.isEmpty() ? null : History.pick(random, open);
        if (daemon != null && daemon.isUsable()) {
            history.trace("%s cancels %s", daemon, file);
            file.cancelledBy.add(daemon.node());
            daemon.node().run(mesh -> mesh.transfers().cancel(file.id));
        }
    }

    private List<SimNode> present(Incarnation daemon) {
        return daemon.sees().present().stream().map(history::node).toList();
    }
}

package org.laptop.cerebro.mesh.sim;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.Dictionary;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.MeshOutput;
import org.laptop.cerebro.mesh.Profile;
import org.laptop.cerebro.mesh.Value;
import org.laptop.cerebro.mesh.base.Incoming;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.bridge.Bridges;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.SecretKey;
import org.laptop.cerebro.mesh.node.DatagramGate;
import org.laptop.cerebro.mesh.node.MeshNode;
import org.laptop.cerebro.mesh.runtime.Micros;

/** One simulated laptop: the real protocol, a clock of its own, and a disk that outlives restarts. */
public final class SimNode implements MeshOutput {
    private static final long DISK_DELAY = Micros.MILLISECOND;

    private static final int SOCKET_FRAMES = 200;

    private final Simulation world;
    private final String name;
    private final Map<String, Antenna> antennas = new LinkedHashMap<>();
    private final Map<NodeId, Profile> cache = new HashMap<>();
    private final SimDisk disk;
    private final SimHandouts handouts;
    private Identity identity;
    private Profile profile;
    private Consumer<MeshEvent> reaction = event -> {};
    private Consumer<MeshEvent> watcher = event -> {};
    private Predicate<ActivityId> room = aid -> true;
    private Observer observer;
    private Mesh mesh;
    private List<Incoming> socketBuffer;
    private DatagramGate.Keys keys = new DatagramGate.Keys(null, null);
    private DatagramGate gate;
    private long epoch;
    private long clockOffset;
    private long wakeAt = Mesh.NEVER;
    private boolean asleep;

    SimNode(Simulation world, String name) {
        this.world = world;
        this.name = name;
        this.disk = new SimDisk(world, this);
        this.identity = new Identity(Octets.random(world.random(), Identity.SEED_BYTES));
        this.handouts = new SimHandouts(world, disk, id().low() >> 20);
        this.observer = new Observer(id());
        this.profile = Profile.of(
                new Dictionary(Map.of("nick", new Value.Text(name), "color", new Value.Text("#FF2B34,#005FE4"))));
    }

    public NodeId id() {
        return identity.id();
    }

    public Identity identity() {
        return identity;
    }

    public SimDisk disk() {
        return disk;
    }

    public SimHandouts handouts() {
        return handouts;
    }

    public Profile profile() {
        return profile;
    }

    public Observer sees() {
        return observer;
    }

    public boolean isAwake() {
        return mesh != null && !asleep;
    }

    boolean hasRadioOn() {
        return mesh != null && (!asleep || socketBuffer != null);
    }

    public Antenna antenna(String medium) {
        if (!antennas.containsKey(medium)) {
            antennas.put(medium, world.radio().newAntenna(this, medium));
            setUp(medium, true);
        }
        return antennas.get(medium);
    }

    public long count(String counter) {
        Map<String, Long> statistics = mesh.statistics();
        gate.addStatistics(statistics);
        return statistics.get(counter);
    }

    /** For the starts that follow. Null leaves the mesh open, or the node without bridges. */
    public void useKeys(SecretKey meshKey, SecretKey bridgeKey) {
        keys = new DatagramGate.Keys(meshKey, bridgeKey);
    }

    /** A program on this node. It acts just after each event, as over a bus. */
    public void reactWith(Consumer<MeshEvent> program) {
        reaction = program;
    }

    /** Sees every event as it is reported, which is within a round: it may not call the mesh. */
    public void watchWith(Consumer<MeshEvent> listener) {
        watcher = listener;
    }

    /** Takes an interface down, or brings it up again, on a node that is awake. */
    public void setUp(String medium, boolean up) {
        run(up ? running -> running.attach(antenna(medium).medium) : running -> running.detach(medium));
    }

    /** Stands for a program that reads slowly. After a no, the test must resume delivery. */
    public void hasRoomWhen(Predicate<ActivityId> test) {
        room = test;
    }

    @Override
    public boolean hasRoomFor(ActivityId aid) {
        return room.test(aid);
    }

    public void start() {
        observer = new Observer(id());
        disk.restart();
        asleep = false;
        clockOffset = world.random().nextLong(-1L << 50, 1L << 50);
        SplittableRandom random = world.random().split();
        gate = new DatagramGate(
                keys,
                random,
                this,
                clock(),
                output -> new MeshNode(world.signer(identity), ++epoch, random, world.signatures(), output, clock()));
        mesh = gate.mesh();
        run(started -> {
            started.transfers().useStore(disk);
            started.handouts().useStore(handouts);
            started.announce(profile.announced(List.of()));
            antennas.values().forEach(antenna -> started.attach(antenna.medium));
            world.internet().started(this, gate);
        });
    }

    public void stop() {
        run(Mesh::stop);
    }

    public void kill() {
        mesh = null;
        antennas.values().forEach(antenna -> antenna.queue.clear());
    }

    public void install(Identity key) {
        identity = key;
    }

    /** Deletes all stored state but the key. */
    public void loseState() {
        epoch = 0;
        cache.clear();
    }

    /**
     * With {@code clockRuns} it is as under SIGSTOP, and frames wait in the socket. Without, it is a suspended laptop,
     * whose monotonic clock stops.
     */
    public void sleep(long duration, boolean clockRuns) {
        asleep = true;
        List<Incoming> waiting = new ArrayList<>();
        socketBuffer = clockRuns ? waiting : null;
        Mesh sleeper = mesh;
        world.after(duration, () -> {
            if (mesh == sleeper) {
                asleep = false;
                clockOffset -= clockRuns ? 0 : duration;
                wakeAt = Mesh.NEVER;
                run(woken -> waiting.forEach(gate::receive));
            }
        });
    }

    public void setProfile(String key, Value value) {
        profile = Profile.of(profile.values().with(new Dictionary(Map.of(key, value))));
        run(running -> running.announce(profile.announced(List.of())));
    }

    /** One round, if the node is running. */
    public void run(Consumer<Mesh> command) {
        if (!isAwake()) {
            return;
        }
        Mesh driven = mesh;
        DatagramGate around = gate;
        around.advanceTo(clock());
        try {
            command.accept(driven);
        } finally {
            wakeBy(around.flush());
        }
    }

    public <T> T ask(Function<Mesh, T> question) {
        List<T> answer = new ArrayList<>();
        run(running -> answer.add(question.apply(running)));
        return answer.get(0);
    }

    public void hear(Incoming datagram) {
        if (asleep && socketBuffer != null && socketBuffer.size() < SOCKET_FRAMES) {
            socketBuffer.add(datagram);
        }
        run(running -> gate.receive(datagram));
    }

    @Override
    public void transmit(Outgoing datagram) {
        if (Bridges.owns(datagram.medium())) {
            world.internet().send(this, (Outgoing.Unicast) datagram);
        } else {
            world.radio().send(antennas.get(datagram.medium()), datagram);
        }
    }

    @Override
    public void report(MeshEvent event) {
        observer.see(world.now(), event);
        watcher.accept(event);
        if (event instanceof MeshEvent.CachedProfileWanted wanted) {
            world.after(
                    DISK_DELAY,
                    () -> run(running -> running.supplyCachedProfile(wanted.node(), cache.get(wanted.node()))));
        } else if (event instanceof MeshEvent.ProfileKnown known) {
            if (known.fetched()) {
                cache.put(known.owner().id(), known.profile());
            }
        } else if (event instanceof MeshEvent.EpochRaised raised) {
            epoch = raised.epoch();
        } else if (event instanceof MeshEvent.Stopped) {
            mesh = null;
            if (!observer.events(MeshEvent.KeyShared.class).isEmpty()) {
                identity = new Identity(Octets.random(world.random(), Identity.SEED_BYTES));
                world.after(DISK_DELAY, this::start);
            }
        } else if (!(event instanceof MeshEvent.TopologyChanged)) {
            world.after(0, () -> reaction.accept(event));
        }
    }

    Collection<Antenna> antennas() {
        return antennas.values();
    }

    private long clock() {
        return world.now() + clockOffset;
    }

    private void wakeBy(long deadline) {
        long at = deadline == Mesh.NEVER ? Mesh.NEVER : deadline - clockOffset;
        if (at < wakeAt) {
            wakeAt = at;
            world.after(at - world.now(), () -> {
                if (wakeAt == at) {
                    wakeAt = Mesh.NEVER;
                    run(woken -> {});
                }
            });
        }
    }

    @Override
    public String toString() {
        return name;
    }
}

package org.laptop.cerebro.daemon.bus;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.laptop.cerebro.api.client.Route;
import org.laptop.cerebro.api.dbus.BusAddress;
import org.laptop.cerebro.daemon.bus.service.BusService;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;
import org.laptop.cerebro.daemon.storage.FileQuotas;
import org.laptop.cerebro.daemon.storage.FileStorage;
import org.laptop.cerebro.daemon.storage.Storage;
import org.laptop.cerebro.mesh.Dictionary;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.Profile;
import org.laptop.cerebro.mesh.Topology;
import org.laptop.cerebro.mesh.Value;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.PublicKey;

/**
 * A program with the daemon's bus objects, and in place of the protocol a made-up mesh with the most nodes and hops and
 * the longest nicknames. Each line of input is how many links that mesh has from then on.
 */
final class StagedMesh implements Topology {
    private final List<PublicKey> keys;
    private final List<NodeId> nodes;
    private volatile int links;

    private StagedMesh(Random random) {
        keys = Stream.generate(() -> new PublicKey(Octets.random(random, PublicKey.BYTES)))
                .limit(Limits.NODES - 1)
                .toList();
        nodes = keys.stream().map(PublicKey::id).toList();
    }

    /** Has the launcher run this program in place of the daemon, under the daemon's heap cap. */
    static LabDaemon start(Lab lab) {
        String classPath = Dist.ROOT.resolve("lib/cerebro-daemon.jar") + ":" + Dist.ROOT.resolveSibling("test-classes");
        return lab.daemon("ana")
                .withEnvironment("CEREBRO_JAVA_OPTS", "-cp " + classPath + " " + StagedMesh.class.getName())
                .start();
    }

    static void setLinks(LabDaemon daemon, int links) {
        daemon.process().type(links + "\n");
        Lab.await().until(() -> daemon.process().out().contains(links + "\n"));
    }

    public static void main(String[] arguments) throws IOException {
        List<String> given = List.of(arguments);
        BusAddress address = new BusAddress(given.get(given.indexOf("--address") + 1));
        Random random = new Random(1);
        Storage storage = Storage.open(Path.of(given.get(given.indexOf("--state-dir") + 1)), random);
        BusService bus = new BusService(
                new BusService.Settings(address, "staged", "ana", List.of(), false, false, false),
                storage,
                new FileStorage(storage, new FileQuotas(0, 0, 0, 0, 0, 0, OptionalLong.empty()), Runnable::run),
                command -> {},
                System.err::println);
        bus.start();

        StagedMesh mesh = new StagedMesh(random);
        Profile profile =
                Profile.of(new Dictionary(Map.of(Profile.NICK, new Value.Text("n".repeat(Limits.NAME_BYTES)))));
        bus.onEvent(new MeshEvent.TopologyChanged(mesh, mesh.nodes, List.of()));
        mesh.keys.forEach(key -> bus.onEvent(new MeshEvent.ProfileKnown(key, profile, false)));

        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))
                .lines()
                .forEach(line -> {
                    mesh.links = Integer.parseInt(line);
                    bus.onEvent(new MeshEvent.TopologyChanged(mesh, List.of(), List.of()));
                    System.out.println(line);
                });
    }

    /** A chain, with all other nodes at its end. */
    @Override
    public List<Route> routes() {
        return IntStream.range(0, nodes.size())
                .mapToObj(at -> {
                    int relays = Math.min(at, Limits.HOPS - 1);
                    return new Route(nodes.get(at), relays + 1, nodes.subList(0, relays));
                })
                .toList();
    }

    @Override
    public List<Route> alternatives(int limit, int maxRows) {
        return routes();
    }

    @Override
    public List<Route> alternativesTo(NodeId to, int limit, int maxRows) {
        return routes().stream().filter(route -> route.to().equals(to)).toList();
    }

    @Override
    public List<Edge> edges() {
        return IntStream.range(0, links)
                .mapToObj(at -> new Edge(
                        nodes.get(at % nodes.size()), nodes.get((at + 1 + at / nodes.size()) % nodes.size()), 1))
                .toList();
    }
}

package org.laptop.cerebro.mesh.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.laptop.cerebro.mesh.activity.Chat;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.sim.BulkFlow;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;

/** Windows that follow the path: rate, queues and fairness. Rates are of the payload, in Mbit/s. */
@Tag("slow")
class TunnelWindowTest extends TunnelScenario {
    private static final long SEED = Long.getLong("seed", 1);

    /** More than a slow path carries in a test. */
    private static final Octets ENDLESS = Octets.wrap(new byte[8 * MIB]);

    /** The time includes the handshake and slow start, which take about ten round trips. */
    @ParameterizedTest(name = "{0} Mbit/s, {1} ms, {2} lost on each hop, {3} MB, upload: {4}")
    @CsvSource({
        "20, 20, 0.02, 2, true, 11",
        "20, 300, 0.02, 10, false, 7.5",
        "20, 600, 0.02, 10, true, 5",
        "5, 300, 0.05, 3, true, 2",
        "1, 20, 0, 1, false, 0.65",
        "1, 600, 0.02, 1, false, 0.45",
        "100, 50, 0, 5, false, 35"
    })
    void aTransferFillsThePath(
            double megabits, int rttMillis, double loss, int megabytes, boolean upload, double leastMegabits) {
        twoHops(megabits, rttMillis);
        world.radio().lossOfAllFrames(loss);
        Octets content = random(megabytes * 1_000_000);
        server = socket -> socket.send(upload ? Octets.EMPTY : content).finish();

        FakeSocket client = open().send(upload ? content : Octets.EMPTY).finish();
        long micros = world.await(
                "the transfer", MINUTE, () -> served.containsKey(gateway) && reader(client, upload).finished);

        assertThat(reader(client, upload).bytes().equals(content)).isTrue();
        assertThat(content.size() * 8.0 / micros).isGreaterThan(leastMegabits);
    }

    @ParameterizedTest(name = "{0} Mbit/s, {1} ms")
    @CsvSource({"1, 4, 170", "5, 300, 70"})
    void aDownloadKeepsTheQueueShort(double megabits, int rttMillis, int mostQueueMillis) {
        twoHops(megabits, rttMillis);
        server = socket -> socket.send(ENDLESS);
        open();
        world.runFor(6 * SECOND);

        // A ping has no priority, so it waits in the same queue.
        List<Long> rtts = new ArrayList<>();
        for (int sent = 0; sent < 50; sent++) {
            laptop.run(mesh -> mesh.ping(gateway.id(), rtt -> rtts.add(rtt.orElse(MINUTE))));
            world.runFor(210 * MILLISECOND);
        }

        Collections.sort(rtts);
        assertThat(rtts.get(rtts.size() * 9 / 10)).isLessThan((rttMillis + mostQueueMillis) * MILLISECOND);
    }

    @ParameterizedTest(name = "{0} Mbit/s, {1} ms, upload: {2}")
    @CsvSource({"1, 4, false", "2, 300, false", "2, 4, true"})
    void laptopsThatStartOneAfterAnotherShareALinkFairly(double megabits, int rttMillis, boolean upload) {
        world = new Simulation(SEED);
        List<SimNode> nodes = world.add(5);
        List<SimNode> laptops = nodes.subList(0, 3);
        laptops.forEach(each -> wire(each, nodes.get(3), 100));
        wire(nodes.get(3), nodes.get(4), megabits);
        world.radio().delay(rttMillis * MILLISECOND / 4, 0);
        begin();
        server = socket -> socket.send(upload ? Octets.EMPTY : ENDLESS);
        List<FakeSocket> clients = new ArrayList<>();
        for (SimNode each : laptops) {
            clients.add(open(each, SITE).send(upload ? ENDLESS : Octets.EMPTY));
            world.runFor(3300 * MILLISECOND);
        }
        world.runFor(10 * SECOND);

        List<Double> rates = megabitsOver(10 * SECOND, upload ? served.get(gateway) : clients);

        assertFair(rates, 0.7 * megabits);
    }

    @Test
    void theWindowFollowsAPathThatGetsLongerAndSlowerAndThenFaster() {
        twoHops(5, 20);
        server = socket -> socket.send(ENDLESS).send(ENDLESS);
        List<FakeSocket> download = List.of(open());
        world.runFor(2 * SECOND);

        world.radio().delay(75 * MILLISECOND, 0);
        gateway.antenna("n1 to n2").throttle(1);
        world.runFor(65 * SECOND);
        assertThat(megabitsOver(5 * SECOND, download).get(0)).isGreaterThan(0.65);
        gateway.antenna("n1 to n2").throttle(5);
        world.runFor(6 * SECOND);
        assertThat(megabitsOver(5 * SECOND, download).get(0)).isGreaterThan(3.3);
    }

    @Test
    void aPathThatReordersCausesFewRetransmissions() {
        twoHops(10, 200);
        world.radio().delay(50 * MILLISECOND, 5 * MILLISECOND);
        server = socket -> socket.send(random(4 * MIB)).finish();
        FakeSocket socket = open();

        world.await("the page", 8 * SECOND, () -> socket.finished);

        assertThat(gateway.count("segments_repaired")).isLessThan(200);
    }

    @Test
    void downloadsAndAChatShareASlowWifi() {
        world = new Simulation(SEED);
        world.useCheapSignatures();
        List<SimNode> nodes = world.add(5);
        List<SimNode> laptops = nodes.subList(0, 4);
        // The laptops hear only the gateway, so that no route goes through another.
        laptops.forEach(each -> world.wifi().link(each, nodes.get(4), -87));
        begin();
        Chat chat = Chat.among(world, List.of(gateway, laptop));
        server = socket -> socket.send(ENDLESS);
        List<FakeSocket> downloads = new ArrayList<>();
        for (SimNode each : laptops) {
            downloads.add(open(each, SITE));
            world.runFor(SECOND);
        }
        world.runFor(10 * SECOND);

        List<Double> rates = megabitsOver(10 * SECOND, downloads);
        chat.push(gateway, Octets.utf8("hello"));

        world.await(
                "the message",
                50 * MILLISECOND,
                () -> !chat.received(laptop, gateway).isEmpty());
        assertFair(rates, 2);
        assertThat(world.nodes()).allMatch(node -> node.count("links_lost") == 0);
    }

    @Test
    void aDownloadIsNotStarvedByTcpInADeepQueue() {
        world = new Simulation(SEED);
        world.wifi().room(world.add(2));
        begin();
        server = socket -> socket.send(ENDLESS);
        List<FakeSocket> download = List.of(open());
        world.runFor(SECOND);
        BulkFlow tcp = world.wifi().bulkFlow(gateway, laptop, 300);
        world.runFor(8 * SECOND);

        long before = tcp.bytes();
        double megabits = megabitsOver(5 * SECOND, download).get(0);

        double tcpMegabits = (tcp.bytes() - before) * 8.0 / (5 * SECOND);
        // 32 segments beside 300 larger ones. A window that gave way would get an eighth of that.
        assertThat(megabits).isGreaterThan(tcpMegabits / 20);
    }

    private void twoHops(double megabits, int rttMillis) {
        world = new Simulation(SEED);
        List<SimNode> nodes = world.add(3);
        wire(nodes.get(0), nodes.get(1), megabits);
        wire(nodes.get(1), nodes.get(2), megabits);
        world.radio().delay(rttMillis * MILLISECOND / 4, 0);
        begin();
    }

    private void wire(SimNode one, SimNode other, double megabits) {
        world.useCheapSignatures();
        String medium = one + " to " + other;
        world.link(one, other, medium, 1, 1);
        one.antenna(medium).throttle(megabits);
        other.antenna(medium).throttle(megabits);
    }

    /** Each gets at least half of an equal share. */
    private static void assertFair(List<Double> rates, double leastTotal) {
        double total = rates.stream().mapToDouble(Double::doubleValue).sum();
        assertThat(total).isGreaterThan(leastTotal);
        assertThat(rates).allMatch(rate -> rate > total / rates.size() / 2);
    }

    private FakeSocket reader(FakeSocket client, boolean upload) {
        return upload ? served.get(gateway).get(0) : client;
    }

    private List<Double> megabitsOver(long micros, List<FakeSocket> sockets) {
        List<Integer> before = sockets.stream().map(FakeSocket::size).toList();
        world.runFor(micros);
        return IntStream.range(0, sockets.size())
                .mapToObj(at -> (sockets.get(at).size() - before.get(at)) * 8.0 / micros)
                .toList();
    }
}

package org.laptop.cerebro.mesh.benchmark;

import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.activity.Chat;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.link.AirTime;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Yardstick;

/** Messages of 100 bytes from random members, one at a time. */
public final class ChatBenchmarks {
    private static final int MESSAGE_BYTES = 100;
    private static final int MESSAGES = 600;

    /** Air times are in microseconds. A unicast copy is the bare message in one UDP datagram, never lost. */
    public record Result(double withinASecond, double airForEach, double airOfUnicastCopies) {}

    private ChatBenchmarks() {}

    /** A message a second, and their air time beyond that of the idle room. */
    public static Result inRoom(int size, double loss, long seed) {
        Simulation world = PresenceBenchmarks.steadyRoom(size, loss, seed);
        Chat chat = Chat.among(world, world.nodes());
        world.runFor(6 * MINUTE);
        double idleASecond = size * PresenceBenchmarks.idleAir(world, 3 * MINUTE);
        long airBefore = world.radio().airTime();
        long start = world.now();
        List<Long> delays = delays(world, chat, MESSAGES, SECOND);
        world.runFor(5 * MINUTE);
        double air = world.radio().airTime() - airBefore - idleASecond * (world.now() - start) / SECOND;
        return new Result(
                (double) delays.stream().filter(delay -> delay <= SECOND).count() / (MESSAGES * (size - 1)),
                air / MESSAGES,
                (size - 1) * Yardstick.ofUnicast(AirTime.IP_HEADER_BYTES + MESSAGE_BYTES));
    }

    /** How long each delivery took, shortest first. */
    public static List<Long> delays(Simulation world, Chat chat, int count, long gap) {
        Map<Octets, Long> pushedAt = new HashMap<>();
        for (int i = 0; i < count; i++) {
            Octets message = Octets.random(world.random(), MESSAGE_BYTES);
            pushedAt.put(message, world.now());
            chat.push(world.nodes().get(world.random().nextInt(world.nodes().size())), message);
            world.runFor(gap);
        }
        world.runFor(MINUTE);
        return world.nodes().stream()
                .flatMap(node -> node.sees().log().stream())
                .filter(seen -> seen.event() instanceof MeshEvent.DataReceived)
                .map(seen -> seen.at() - pushedAt.get(((MeshEvent.DataReceived) seen.event()).data()))
                .sorted()
                .toList();
    }
}

package org.laptop.cerebro.mesh.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.mesh.runtime.Micros.MILLISECOND;
import static org.laptop.cerebro.mesh.runtime.Micros.MINUTE;
import static org.laptop.cerebro.mesh.runtime.Micros.SECOND;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.activity.Chat;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.sim.Seeded;
import org.laptop.cerebro.mesh.sim.SimNode;
import org.laptop.cerebro.mesh.sim.Simulation;
import org.laptop.cerebro.mesh.sim.Wifi;

/** Two nodes chat over a link that fails, while a third stays in reach of both. */
class DetourCheckTest {
    private final Map<Octets, Long> pushedAt = new HashMap<>();
    private Simulation world;
    private Wifi wifi;
    private SimNode home;
    private SimNode relay;
    private SimNode walker;
    private Chat chat;

    @Seeded(4)
    void chatNeverStallsForTwoSecondsOnAWalkOutOfRange(long seed) {
        for (int firstMetres : new int[] {20, 120}) {
            meet(seed, dbmAt(firstMetres), 4);

            for (int metres = firstMetres; metres < 255; metres += 2) {
                wifi.link(home, walker, dbmAt(metres));
                talk(1);
            }

            assertThat(worstDelay()).as("from %s m", firstMetres).isLessThan(2 * SECOND);
            assertThat(world.nodes()).allMatch(node -> node.sees().departures().isEmpty());
        }
    }

    @Seeded(3)
    void aLinkThatBreaksIsAvoidedBeforeItIsDropped(long seed) {
        meet(seed, Wifi.STRONG_DBM, 0);

        world.radio().block((from, to) -> from != relay && to != relay);
        talk(1);
        world.runFor(300 * MILLISECOND);

        assertThat(total("links_lost")).isZero();
        assertThat(List.of(home.sees().routeTo(walker.id()), walker.sees().routeTo(home.id())))
                .allMatch(route -> route.relays().equals(List.of(relay.id())));
        assertThat(worstDelay()).isLessThan(1500 * MILLISECOND);
    }

    @Seeded(3)
    void anAvoidedLinkIsUsedAgainOnceItLosesNothing(long seed) {
        meet(seed, Wifi.STRONG_DBM, 0);
        world.radio().block((from, to) -> from != relay && to != relay);
        talk(1);
        world.await("the detour", SECOND, () -> home.sees().routeTo(walker.id()).distance() == 2.0);

        world.radio().heal();

        world.await("the link", MINUTE, () -> home.sees().routeTo(walker.id()).distance() == 1.0);
        assertThat(total("links_lost")).isZero();
    }

    @Seeded(3)
    void aBusyReceiverIsNoReasonForADetour(long seed) {
        meet(seed, Wifi.STRONG_DBM, 0);
        long published = total("records_published");

        for (int i = 0; i < 5; i++) {
            walker.sleep(1200 * MILLISECOND, true);
            chat.push(home, Octets.random(world.random(), 100));
            world.runFor(3 * SECOND);
        }

        assertThat(total("detour_checks")).isPositive();
        assertThat(total("records_published")).isEqualTo(published);
    }

    private void meet(long seed, double directDbm, double fadingHertz) {
        world = new Simulation(seed);
        world.useCheapSignatures();
        home = world.add(1).get(0);
        relay = world.add(1).get(0);
        walker = world.add(1).get(0);
        wifi = world.wifi().fading(fadingHertz).link(home, relay, -65).link(relay, walker, -65);
        wifi.link(home, walker, directDbm);
        chat = Chat.among(world.meet(), world.nodes());
        world.runFor(SECOND);
        pushedAt.clear();
    }

    /** Each says something once a second. */
    private void talk(int seconds) {
        for (int i = 0; i < 2 * seconds; i++) {
            Octets message = Octets.random(world.random(), 100);
            pushedAt.put(message, world.now());
            chat.push(i % 2 == 0 ? home : walker, message);
            world.runFor(SECOND / 2);
        }
    }

    private long worstDelay() {
        world.runFor(5 * SECOND);
        List<Long> delays = world.nodes().stream()
                .flatMap(node -> node.sees().log().stream())
                .filter(seen -> seen.event() instanceof MeshEvent.DataReceived)
                .map(seen -> seen.at() - pushedAt.get(((MeshEvent.DataReceived) seen.event()).data()))
                .toList();
        assertThat(delays).hasSize(2 * pushedAt.size());
        return delays.stream().max(Long::compare).orElseThrow();
    }

    private long total(String counter) {
        return world.nodes().stream().mapToLong(node -> node.count(counter)).sum();
    }

    /** Indoors at 2.4 GHz. */
    private static double dbmAt(int metres) {
        return -24 - 30 * Math.log10(metres);
    }
}

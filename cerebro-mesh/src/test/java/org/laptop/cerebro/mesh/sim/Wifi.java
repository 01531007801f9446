package org.laptop.cerebro.mesh.sim;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.base.Outgoing;

/**
 * An 802.11g channel, for the nodes that a test links by signal level. Unlike on the plain {@link Radio}, rates and loss
 * follow from that level, frames collide, and signals fade. Two stations without a link are hidden from each other. The
 * radio's taps, partitions, delays and extra loss apply here too.
 */
public final class Wifi {
    /** Enough for 54 Mbit/s, which needs about -71 dBm. Nothing arrives below -90. */
    public static final double STRONG_DBM = -55;

    /** A frame on the air, with the stations that sent during any of it. */
    private record Transmission(WifiStation from, WifiRate rate, long end, List<WifiStation> overlapping) {}

    private final EventQueue events;
    private final Radio radio;
    private final RandomGenerator random;
    private final Map<Antenna, WifiStation> stations = new LinkedHashMap<>();
    private final List<Transmission> onAir = new ArrayList<>();
    private WifiRate groupRate = WifiRate.of(1);
    private double fadingHz;
    private int learningFrames;
    private long groupHoldMicros;
    private long groupMicros;
    private long unicastMicros;

    Wifi(EventQueue events, Radio radio, RandomGenerator random) {
        this.events = events;
        this.radio = radio;
        this.random = random;
    }

    /** The rate of broadcasts: 1, as by default, 2, or one of 802.11g's from 6 to 54. */
    public Wifi groupMegabits(int megabits) {
        groupRate = WifiRate.of(megabits);
        return retune();
    }

    /** The pace of Rayleigh fading: 2 for people who move about a room, 4 for a walk. */
    public Wifi fading(double hertz) {
        fadingHz = hertz;
        return retune();
    }

    /** Rate control starts at the lowest rate, and needs this many frames on a link to reach the best. */
    public Wifi learnRatesOver(int frames) {
        learningFrames = frames;
        return this;
    }

    /** Delivers broadcasts only at multiples of this time, as an access point with sleeping clients does. */
    public Wifi holdGroupFrames(long periodMicros) {
        groupHoldMicros = periodMicros;
        return this;
    }

    /** Links every pair of them strongly. */
    public Wifi room(List<SimNode> nodes) {
        for (int i = 0; i < nodes.size(); i++) {
            for (int j = 0; j < i; j++) {
                link(nodes.get(i), nodes.get(j), STRONG_DBM);
            }
        }
        return this;
    }

    /** Sets or changes the mean signal level in both directions. */
    public Wifi link(SimNode a, SimNode b, double dbm) {
        WifiStation first = station(a);
        WifiStation second = station(b);
        if (!first.paths.containsKey(second)) {
            Fading fading = new Fading(random);
            first.paths.put(second, new WifiPath(fading));
            second.paths.put(first, new WifiPath(fading));
        }
        first.paths.get(second).meanDbm = dbm;
        second.paths.get(first).meanDbm = dbm;
        tune(first, second);
        tune(second, first);
        return this;
    }

    /** Starts a download between two linked nodes, which need not be running. Its window waits in the sender's queue. */
    public BulkFlow bulkFlow(SimNode from, SimNode to, int windowFrames) {
        return new BulkFlow(events, station(from), station(to), windowFrames);
    }

    /** The time for which broadcasts were on the air. */
    public long groupMicros() {
        return groupMicros;
    }

    /** The time for which unicast frames were on the air, with their retries and ACKs, and those of bulk flows. */
    public long unicastMicros() {
        return unicastMicros;
    }

    void send(Antenna from, Outgoing frame) {
        WifiStation to = frame instanceof Outgoing.Unicast unicast ? stations.get(radio.antennaAt(unicast.to())) : null;
        WifiStation.Packet packet = new WifiStation.Packet(
                to, Radio.ipBytes(frame), hearer -> deliver(from, hearer.antenna, frame), () -> {});
        if (stations.get(from).offer(packet, frame.highPriority())) {
            radio.noteSent(from, frame);
        } else {
            radio.noteOverflow();
        }
    }

    private void deliver(Antenna from, Antenna to, Outgoing frame) {
        if (!(frame instanceof Outgoing.Broadcast broadcast)) {
            if (!to.blocksUnicast) {
                radio.deliver(from, to, frame);
            }
        } else if (Radio.passesFilters(from, to, broadcast)) {
            long at = groupHoldMicros == 0 ? events.now() : (events.now() / groupHoldMicros + 1) * groupHoldMicros;
            events.at(at, () -> radio.deliver(from, to, frame));
        }
    }

    private WifiStation station(SimNode node) {
        return stations.computeIfAbsent(node.antenna(Simulation.MESH), antenna -> {
            antenna.wifi = this;
            antenna.appearAs(Medium.Kind.RADIO);
            return new WifiStation(antenna, events, random, this::transmit);
        });
    }

    private Wifi retune() {
        stations.values().forEach(from -> from.paths.keySet().forEach(to -> tune(from, to)));
        return this;
    }

    private void tune(WifiStation from, WifiStation to) {
        WifiPath path = from.paths.get(to);
        path.tune(fadingHz > 0);
        double share = groupRate.meanDelivery(path.meanDbm - WifiPath.NOISE_DBM, fadingHz > 0);
        from.antenna.hearers.compute(to.antenna, (same, old) -> share > 0 ? share : null);
    }

    private void transmit(WifiStation from) {
        WifiStation.Packet packet = from.current;
        WifiPath path = from.paths.get(packet.to());
        WifiRate rate = path == null ? groupRate : path.rate(from.retries, learningFrames);
        long micros = rate.frameMicros(packet.ipBytes());
        if (packet.to() == null) {
            groupMicros += micros;
        } else {
            micros += WifiStation.SIFS_MICROS + rate.ackMicros();
            unicastMicros += micros;
        }
        if (path != null && from.retries == 0) {
            path.framesSent++;
        }
        Transmission sent = new Transmission(from, rate, events.now() + micros, new ArrayList<>());
        for (Transmission other : onAir) {
            other.overlapping.add(from);
            sent.overlapping.add(other.from);
        }
        onAir.add(sent);
        radio.noteAirTime(from.antenna, micros);
        from.antenna.busy += micros;
        from.deferUntil(sent.end);
        for (WifiStation hearer : from.paths.keySet()) {
            if (levelDbm(from, hearer) >= WifiPath.NOISE_DBM + WifiRate.PREAMBLE_DB) {
                hearer.antenna.busy += micros;
                hearer.deferUntil(sent.end);
            }
        }
        events.at(sent.end, () -> finish(sent, packet));
    }

    private void finish(Transmission sent, WifiStation.Packet packet) {
        onAir.removeIf(each -> each == sent);
        WifiStation from = sent.from;
        List<WifiStation> hearers = packet.to() == null ? List.copyOf(from.paths.keySet()) : List.of(packet.to());
        List<WifiStation> reached = hearers.stream()
                .filter(to -> arrives(sent, to, packet.ipBytes()))
                .toList();
        boolean duplicate = from.arrived;
        from.arrived |= !reached.isEmpty();
        from.finishTry(
                packet.to() == null || (!reached.isEmpty() && !radio.isBlocked(packet.to().antenna, from.antenna)));
        if (!duplicate) {
            reached.forEach(packet.onArrival());
        }
    }

    private boolean arrives(Transmission sent, WifiStation to, int ipBytes) {
        if (sent.overlapping.contains(to) || radio.isBlocked(sent.from.antenna, to.antenna)) {
            return false;
        }
        double noise = milliwatts(WifiPath.NOISE_DBM);
        for (WifiStation other : sent.overlapping.stream().distinct().toList()) {
            noise += milliwatts(levelDbm(other, to));
        }
        double snrDb = levelDbm(sent.from, to) - 10 * StrictMath.log10(noise);
        return random.nextDouble() < sent.rate.delivery(snrDb, ipBytes) * (1 - radio.tryLoss());
    }

    private double levelDbm(WifiStation from, WifiStation to) {
        WifiPath path = from.paths.get(to);
        if (path == null) {
            return Double.NEGATIVE_INFINITY;
        }
        return path.meanDbm + (fadingHz > 0 ? path.fading.gainDb(fadingHz * events.now() / 1e6) : 0);
    }

    private static double milliwatts(double dbm) {
        return StrictMath.pow(10, dbm / 10);
    }
}

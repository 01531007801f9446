package org.laptop.cerebro.mesh.link;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Family;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Outgoing;
import org.laptop.cerebro.mesh.base.Part;
import org.laptop.cerebro.mesh.base.PartType;
import org.laptop.cerebro.mesh.base.TrafficClass;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.Counter;

/** Collects what one round sends, and packs it into frames. Parts of one class for one receiver keep their order. */
public final class FramePacker {
    /** Repeating must save this factor, as the loss is only an estimate and one request can repair several losses. */
    private static final double REPEAT_MARGIN = 1.5;

    /** The share of a unicast's air time that is charged as work to the frame that caused it. Tuned, not derived. */
    private static final double UNICAST_WORK_SHARE = 0.25;

    /** A broadcast is never retried, so to fewer than this many it saves less than its repairs cost, however fast. */
    private static final int MIN_BROADCAST_RECEIVERS = 4;

    /** Told of each round's traffic, which decides what is worth measuring. Beacons and repeats are left out. */
    public interface TrafficListener {
        default void onUnicast(Contact to, int frames, int bytes) {}

        /** Traffic that went by broadcast, or might have if that were cheaper. */
        default void onGroupTraffic(String medium, long airMicros) {}
    }

    private record Alone(String medium, @Nullable Contact to, List<Part> fragments) {}

    private final Context context;
    private final Media media;
    private final Map<String, List<Part>> broadcasts = new LinkedHashMap<>();
    private final Map<Contact, List<Part>> unicasts = new LinkedHashMap<>();
    private final List<Alone> alone = new ArrayList<>();
    private final Map<PartType, Long> bytesByType = new EnumMap<>(PartType.class);
    private TrafficListener traffic = new TrafficListener() {};

    FramePacker(Context context, Media media) {
        this.context = context;
        this.media = media;
    }

    public void onTraffic(TrafficListener listener) {
        traffic = listener;
    }

    public void send(Contact to, Part part) {
        // A fixed price, so that a measurement that a stranger has skewed cannot raise that stranger's budget.
        long unicastMicros = (long) (AirTime.FAST_UNICAST.of(part.size()) * UNICAST_WORK_SHARE);
        context.chargeWork(to.address() == null ? AirTime.SLOW_BROADCAST.of(part.size()) : unicastMicros, true);
        enqueue(unicasts.computeIfAbsent(to, absent -> new ArrayList<>()), part);
    }

    /** Sends a second copy in frames of its own, so that one lost frame cannot take both copies. */
    public void sendDuplicate(Contact to, Part part) {
        sendAlone(to.medium(), to, part);
    }

    /** Sends a part in frames of its own, after the round's other frames. With no receiver it is broadcast. */
    public void sendAlone(String medium, @Nullable Contact to, Part part) {
        List<Part> fragments = new ArrayList<>();
        enqueue(fragments, part);
        alone.add(new Alone(medium, to, fragments));
    }

    public void broadcast(String medium, Part part) {
        enqueue(broadcasts.computeIfAbsent(medium, absent -> new ArrayList<>()), part);
    }

    /** Sends by one broadcast or by a unicast each, whichever takes less air time. Others may overhear it. */
    public void multicast(Collection<Hop> hops, Part part) {
        multicastWithRepeat(hops, part, 0);
    }

    /** As {@link #multicast}, plus an extra broadcast if that costs less than the repairs expected at this loss rate. */
    public void multicastWithRepeat(Collection<Hop> hops, Part part, double loss) {
        int bytes = Frame.HEADER_BYTES + part.size();
        Map<String, List<Hop>> byMedium = hops.stream()
                .collect(Collectors.groupingBy(hop -> hop.contact().medium(), LinkedHashMap::new, Collectors.toList()));
        byMedium.forEach((medium, targets) -> {
            long broadcastMicros = media.broadcastAirTime(medium).of(bytes);
            boolean broadcast = broadcastIsCheaper(targets, bytes, broadcastMicros);
            if (broadcast) {
                broadcast(medium, part);
            } else if (targets.size() >= MIN_BROADCAST_RECEIVERS) {
                traffic.onGroupTraffic(medium, oneByOneMicros(targets, bytes));
            }
            double repairMicros = 0;
            for (Hop hop : targets) {
                if (!broadcast || (!hop.hearsWell() && hop.contact().address() != null)) {
                    send(hop.contact(), part);
                }
                repairMicros += loss * (hop.unicast().of(0) + hop.unicast().of(bytes));
            }
            if (repairMicros > REPEAT_MARGIN * broadcastMicros) {
                sendAlone(medium, null, part);
            }
        });
    }

    public void flush() {
        broadcasts.forEach((medium, parts) -> packAndReport(medium, null, parts));
        unicasts.forEach((contact, parts) -> packAndReport(contact.medium(), contact, parts));
        alone.forEach(each -> pack(each.medium, each.to, each.fragments));
        alone.clear();
        broadcasts.clear();
        unicasts.clear();
    }

    public void addStatistics(Map<String, Long> statistics) {
        for (PartType type : EnumSet.complementOf(EnumSet.of(PartType.TO, PartType.FRAGMENT, PartType.TICKET))) {
            statistics.put(type.name().toLowerCase(Locale.ROOT) + "_bytes_sent", bytesByType.getOrDefault(type, 0L));
        }
    }

    private static boolean broadcastIsCheaper(List<Hop> targets, int bytes, long broadcastMicros) {
        int hearers = 0;
        for (Hop hop : targets) {
            if (hop.contact().address() == null) {
                return true;
            }
            hearers += hop.hearsWell() ? 1 : 0;
        }
        return hearers >= MIN_BROADCAST_RECEIVERS && broadcastMicros < oneByOneMicros(targets, bytes);
    }

    /** What a broadcast would save. Those who hear badly get a copy either way. */
    private static long oneByOneMicros(List<Hop> targets, int bytes) {
        long micros = 0;
        for (Hop hop : targets) {
            micros += hop.hearsWell() ? hop.unicast().of(bytes) : 0;
        }
        return micros;
    }

    private void packAndReport(String medium, @Nullable Contact to, List<Part> parts) {
        pack(medium, to, parts);
        int bytes = 0;
        for (Part part : parts) {
            bytes += part.code() == PartType.BEACON.code() ? 0 : part.size();
        }
        int frames = 1 + bytes / Frame.PAYLOAD_BYTES;
        if (to != null && to.address() != null) {
            traffic.onUnicast(to, frames, bytes);
        } else if (bytes > 0 && media.has(medium)) {
            traffic.onGroupTraffic(
                    medium, frames * media.broadcastAirTime(medium).of(bytes / frames));
        }
    }

    private void enqueue(List<Part> queue, Part part) {
        PartType type = PartType.of(part.code());
        if (type != null) {
            bytesByType.merge(type, (long) part.size(), Long::sum);
        }
        queue.addAll(Fragments.split(part));
    }

    /** Splits the parts by priority. Control parts join interactive ones only if all of them fit one frame. */
    private void pack(String medium, @Nullable Contact to, List<Part> parts) {
        boolean hasInteractive = false;
        int lightBytes = 0;
        for (Part part : parts) {
            hasInteractive |= part.trafficClass() == TrafficClass.INTERACTIVE;
            lightBytes += part.trafficClass() == TrafficClass.BULK ? 0 : part.size();
        }
        if (!hasInteractive) {
            pack(medium, to, parts, false);
            return;
        }
        boolean withControl = lightBytes <= Frame.PAYLOAD_BYTES;
        Map<Boolean, List<Part>> byPriority = new LinkedHashMap<>();
        for (Part part : parts) {
            boolean high = part.trafficClass() == TrafficClass.INTERACTIVE
                    || (withControl && part.trafficClass() == TrafficClass.CONTROL);
            byPriority.computeIfAbsent(high, absent -> new ArrayList<>()).add(part);
        }
        byPriority.forEach((high, alike) -> pack(medium, to, alike, high));
    }

    private void pack(String medium, @Nullable Contact to, List<Part> parts, boolean highPriority) {
        boolean hasBeacon = to == null && parts.stream().anyMatch(part -> part.code() == PartType.BEACON.code());
        Encoder frame = Frame.start(context.self(), to);
        for (Part part : parts) {
            if (frame.size() + part.size() > Limits.FRAME_BYTES) {
                transmit(medium, to, frame.done(), hasBeacon, highPriority);
                frame = Frame.start(context.self(), to);
            }
            part.write(frame);
        }
        transmit(medium, to, frame.done(), hasBeacon, highPriority);
    }

    private void transmit(String medium, @Nullable Contact to, Octets frame, boolean hasBeacon, boolean highPriority) {
        if (!media.has(medium)) {
            return;
        }
        InetSocketAddress address = to == null ? null : to.address();
        if (address == null) {
            for (Family family : media.familiesOn(medium).families(hasBeacon)) {
                context.count(Counter.BROADCAST_FRAMES_SENT);
                context.count(Counter.BROADCAST_BYTES_SENT, frame.size());
                context.transmit(new Outgoing.Broadcast(medium, family, frame, highPriority));
            }
        } else {
            context.count(Counter.UNICAST_FRAMES_SENT);
            context.count(Counter.UNICAST_BYTES_SENT, frame.size());
            context.transmit(new Outgoing.Unicast(medium, address, frame, highPriority));
        }
    }
}

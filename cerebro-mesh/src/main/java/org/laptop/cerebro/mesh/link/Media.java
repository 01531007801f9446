package org.laptop.cerebro.mesh.link;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.laptop.cerebro.mesh.runtime.Micros;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** The interfaces in use, and the families that a broadcast on each must go out in. */
public final class Media {
    /** Longer than a run of lost beacons, so that the second family does not come and go. */
    private static final long SECOND_FAMILY_HOLD = Micros.MINUTE;

    private record Use(String medium, Family family) {}

    private final Scheduler clock;
    private final Map<String, Medium> byName = new LinkedHashMap<>();

    /** When a node last said that it cannot hear a family. */
    private final Map<Use, Long> missedAt = new HashMap<>();

    public Media(Scheduler clock) {
        this.clock = clock;
    }

    public void attach(Medium medium) {
        byName.put(medium.name(), medium);
    }

    public void detach(String name) {
        byName.remove(name);
        missedAt.keySet().removeIf(use -> use.medium.equals(name));
    }

    public Collection<Medium> all() {
        return byName.values();
    }

    public Optional<Medium> find(String name) {
        return Optional.ofNullable(byName.get(name));
    }

    boolean has(String name) {
        return byName.containsKey(name);
    }

    /** Takes note of the families that a node on this medium can hear. */
    public void heardFrom(String name, Set<Family> hears) {
        if (hears.size() == 1 && has(name)) {
            missedAt.put(new Use(name, hears.iterator().next().other()), clock.now());
        }
    }

    /** One family if all neighbours hear it. A greeting also goes in the primary one, for nodes that are not yet known. */
    List<Family> broadcastFamilies(String name, boolean greeting) {
        Medium medium = byName.get(name);
        if (medium == null) {
            return List.of();
        }
        Family second = medium.primary().other();
        if (!isMissed(name, medium.primary()) || !medium.sends().contains(second)) {
            return List.of(medium.primary());
        }
        return greeting || isMissed(name, second) ? List.of(second, medium.primary()) : List.of(second);
    }

    private boolean isMissed(String name, Family family) {
        return !missedAt.isEmpty()
                && clock.since(missedAt.getOrDefault(new Use(name, family), Micros.LONG_AGO)) < SECOND_FAMILY_HOLD;
    }
}

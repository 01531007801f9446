package org.laptop.cerebro.mesh.link;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.laptop.cerebro.mesh.base.Medium;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/** The interfaces in use, each with its choice of IP families and the measured speed of its broadcasts. */
public final class Media {
    private final Scheduler clock;
    private final Map<String, FamilyChoice> byName = new LinkedHashMap<>();
    private final Map<String, CapacityEstimator> broadcasts = new HashMap<>();

    Media(Scheduler clock) {
        this.clock = clock;
    }

    public void attach(Medium medium) {
        byName.compute(
                medium.name(), (name, old) -> old == null ? new FamilyChoice(clock, medium) : old.reconfigure(medium));
        AirTime assumed = medium.kind() == Medium.Kind.RADIO ? AirTime.SLOW_BROADCAST : AirTime.FAST_BROADCAST;
        broadcasts.putIfAbsent(medium.name(), CapacityEstimator.ofBroadcasts(assumed));
    }

    public void detach(String name) {
        byName.remove(name);
        broadcasts.remove(name);
    }

    public List<Medium> all() {
        return byName.values().stream().map(FamilyChoice::medium).toList();
    }

    public Optional<Medium> find(String name) {
        return Optional.ofNullable(byName.get(name)).map(FamilyChoice::medium);
    }

    /** The medium must be attached. */
    public CapacityEstimator broadcastsOn(String name) {
        return requireNonNull(broadcasts.get(name));
    }

    /** Until it is measured, even a wire counts as a slow radio here: small messages gain little by a broadcast. */
    public AirTime broadcastAirTime(String name) {
        CapacityEstimator estimator = broadcasts.get(name);
        return estimator != null && estimator.isMeasured() ? estimator.airTime() : AirTime.SLOW_BROADCAST;
    }

    boolean has(String name) {
        return byName.containsKey(name);
    }

    /** The medium must be attached. */
    public FamilyChoice familiesOn(String name) {
        return requireNonNull(byName.get(name));
    }
}

package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.laptop.cerebro.daemon.lab.Addressing;
import org.laptop.cerebro.daemon.lab.ChildProcess;
import org.laptop.cerebro.daemon.lab.Internet;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Wifi;
import org.laptop.cerebro.daemon.lab.WifiMeter;

/** Measures the Wi-Fi model itself, without Cerebro. */
final class WifiModel {
    private static final List<Double> RATES = List.of(1.0, 2.0, 5.5, 6.0, 9.0, 11.0, 12.0, 18.0, 24.0, 54.0);
    private static final Duration FLOOD = Duration.ofSeconds(3);
    private static final long STALL_MILLIS = 400;

    /** Few enough that FQ-CoDel drops none at 1 Mbit/s. */
    private static final int FRAMES_IN_A_BURST = 10;

    private static final int BURSTS = 4;
    private static final long DRAINING_MILLIS = 60;
    private static final double STEP_DB = 0.25;

    private WifiModel() {}

    /** TCP's rate near and far, which should be a real card's. Fails unless a model that was stopped is called starved. */
    static void measure(Report report) throws InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Wifi> room = Room.onWifi(lab, 2, Wifi.Settings.at(1));
            Wifi wifi = room.radio();
            Tcp tcp = new Tcp(room, room.host(1));
            for (int metres : List.of(2, 80)) {
                wifi.linkAll(room.host(1), Wifi.dbmAt(metres));
                // Minstrel learns the link first.
                tcp.flood(room.host(0), Duration.ofSeconds(1)).getAsDouble();
                WifiMeter meter = wifi.meter();
                double megabits = tcp.flood(room.host(0), FLOOD).getAsDouble();
                meter.read();
                report.about(metres + " m").add("TCP", megabits, "Mbit/s");
            }
            WifiMeter meter = wifi.meter();
            wifi.process().signal("STOP");
            Thread.sleep(STALL_MILLIS);
            wifi.process().signal("CONT");
            assertThatThrownBy(meter::read, "a model that was stopped is called starved")
                    .isInstanceOf(WifiMeter.Starved.class);
        }
    }

    /** For each rate, the weakest signal at which nine in ten full broadcasts are heard. */
    static void measureRange(Report report) throws InterruptedException {
        try (Lab lab = new Lab()) {
            Room<Wifi> room = Room.onWifi(lab, 2, Wifi.Settings.at(1).with(Addressing.IPV4_ONLY));
            ChildProcess shouter = Internet.scriptAsRoot(room.host(0), "traffic.py", "shout");
            for (double megabits : RATES) {
                room.radio().broadcastAt(megabits);
                double unheard = -100;
                double heard = -68;
                WifiMeter.Reading used = shout(room, shouter, heard);
                while (heard - unheard > STEP_DB) {
                    double dbm = (heard + unheard) / 2;
                    WifiMeter.Reading probe = shout(room, shouter, dbm);
                    if (probe.groupFramesHeard() >= 0.9 * probe.groupFrames()) {
                        heard = dbm;
                    } else {
                        unheard = dbm;
                    }
                }
                Report figures = report.about(Figure.rounded(megabits) + " Mbit/s");
                figures.add("air time of a frame", 1e3 * used.airSeconds() / used.groupFrames(), "ms");
                figures.add("weakest signal", heard, "dBm");
                figures.add("range", Wifi.metresAt(heard), "m");
            }
        }
    }

    private static WifiMeter.Reading shout(Room<Wifi> room, ChildProcess shouter, double dbm)
            throws InterruptedException {
        room.radio().linkAll(room.host(1), dbm);
        WifiMeter meter = room.radio().meter();
        for (int burst = 1; burst <= BURSTS; burst++) {
            int sent = burst * FRAMES_IN_A_BURST;
            shouter.type(FRAMES_IN_A_BURST + "\n");
            Lab.await()
                    .pollInterval(Duration.ofMillis(20))
                    .until(() -> meter.soFar().groupFrames() >= sent);
        }
        // The last frames are still in the hardware's queue.
        Thread.sleep(DRAINING_MILLIS);
        return meter.read();
    }
}

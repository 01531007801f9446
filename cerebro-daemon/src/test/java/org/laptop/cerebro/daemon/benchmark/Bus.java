package org.laptop.cerebro.daemon.benchmark;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusAddress;
import org.laptop.cerebro.api.dbus.BusDriver;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.Member;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** A bare connection to a daemon's bus, for the calls that the typed client does not make. It ends with that bus. */
final class Bus {
    private final Connection connection;

    Bus(String address) throws IOException {
        connection = Connection.open(new BusAddress(address));
    }

    Body call(String interfaceName, String method, Body arguments) {
        return Connection.result(
                connection.call(LabDaemon.NAME, new Member(LabDaemon.PATH, interfaceName, method), arguments));
    }

    /** The least that a call can take, as the bus answers it itself. */
    Body getId() {
        return Connection.result(connection.call(
                BusDriver.NAME, new Member("/org/freedesktop/DBus", BusDriver.NAME, "GetId"), Body.EMPTY));
    }

    /** Completes when a daemon next takes its name. */
    CompletableFuture<Void> nameTaken() {
        CompletableFuture<Void> taken = new CompletableFuture<>();
        Connection.result(connection.driver().watchOwner(LabDaemon.NAME, change -> {
            if (!change.newOwner().isEmpty()) {
                taken.complete(null);
            }
        }));
        return taken.orTimeout(Lab.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }
}

package org.laptop.cerebro.tools.desktop.agent;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import org.laptop.cerebro.api.dbus.Arguments;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusAddress;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.MatchRule;
import org.laptop.cerebro.api.dbus.Member;
import org.laptop.cerebro.api.dbus.Signal;
import org.laptop.cerebro.api.dbus.Variant;

/**
 * A client of org.freedesktop.Notifications on the session bus. It calls the server by its unique name and hears no
 * other, since IDs mean nothing to the next server, and any connection can send it a signal.
 */
final class NotificationServer implements AutoCloseable {
    /** Called on the executor, which must be the thread that makes the calls. */
    interface Listener {
        void actionInvoked(int id, NotificationAction action);

        void closed(int id);

        /** With {@code lost}, the server that was in use has gone, and its notifications with it. */
        void serverChanged(boolean lost);

        void sessionEnded();
    }

    /** For {@link #show}: no notification is to be replaced. */
    static final int NEW = 0;

    private static final String NAME = "org.freedesktop.Notifications";
    private static final String PATH = "/org/freedesktop/Notifications";
    private static final String APPLICATION = "Cerebro";

    /** The name of both the menu entry and the icon. */
    private static final String DESKTOP_ID = "org.laptop.Cerebro";

    private static final int NEVER_EXPIRES = 0;
    private static final int SERVERS_TIMEOUT = -1;

    private final Connection bus;
    private String owner = "";
    private Set<String> capabilities = Set.of();

    NotificationServer(Map<String, String> environment) throws IOException {
        bus = Connection.open(BusAddress.user(environment));
    }

    void listen(Listener listener, Executor executor) throws IOException {
        bus.onEnd(cause -> executor.execute(listener::sessionEnded));
        bus.onSignal(signal -> executor.execute(() -> dispatch(signal, listener)));
        try {
            Connection.result(bus.driver().addMatch(MatchRule.signalsFrom(NAME).with("interface", NAME)));
            Connection.result(bus.driver()
                    .watchOwner(
                            NAME,
                            change -> executor.execute(() -> {
                                boolean lost =
                                        !owner.isEmpty() && change.oldOwner().equals(owner);
                                owner = lost ? "" : owner;
                                listener.serverChanged(lost);
                            })));
        } catch (BusError failure) {
            throw asIoException(failure);
        }
    }

    /** Finds the server, unless it is known. With {@code activate}, the bus may start one. */
    void connect(boolean activate) throws IOException {
        if (!owner.isEmpty()) {
            return;
        }
        try {
            String found = findOwner(activate);
            Body reply = Connection.result(bus.call(found, method("GetCapabilities"), Body.EMPTY));
            capabilities = Set.copyOf(reply.read("as").strings(0));
            owner = found;
        } catch (BusError failure) {
            throw asIoException(failure);
        }
    }

    Set<String> capabilities() {
        return capabilities;
    }

    /** Returns its ID, which is never {@link #NEW}. */
    int show(int replaced, Notification notification) throws IOException {
        List<String> actions = new ArrayList<>();
        notification.actions().forEach((key, label) -> actions.addAll(List.of(key, label)));
        Body arguments = Body.of(
                "susssasa{sv}i",
                APPLICATION,
                replaced,
                DESKTOP_ID,
                notification.summary(),
                notification.body(),
                actions,
                // Unless it is transient, a server with a history may keep an expired one open, and so this process
                // too.
                Map.of("desktop-entry", Variant.of(DESKTOP_ID), "transient", new Variant("b", !notification.stays())),
                notification.stays() ? NEVER_EXPIRES : SERVERS_TIMEOUT);
        try {
            return Connection.result(bus.call(knownOwner(), method("Notify"), arguments))
                    .read("u")
                    .int32(0);
        } catch (BusError failure) {
            throw asIoException(failure);
        }
    }

    void withdraw(int id) {
        try {
            Connection.result(bus.call(knownOwner(), method("CloseNotification"), Body.of("u", id)));
        } catch (BusError | IOException gone) {
            // The server or the notification has gone already.
        }
    }

    @Override
    public void close() {
        bus.close();
    }

    private String findOwner(boolean activate) {
        try {
            return Connection.result(bus.driver().ownerOf(NAME));
        } catch (BusError none) {
            if (!activate) {
                throw none;
            }
            Connection.result(bus.driver().startService(NAME));
            return Connection.result(bus.driver().ownerOf(NAME));
        }
    }

    private String knownOwner() throws IOException {
        if (owner.isEmpty()) {
            throw new IOException("the notification server has gone");
        }
        return owner;
    }

    private void dispatch(Signal signal, Listener listener) {
        if (!signal.sender().equals(owner)) {
            return;
        }
        Body body = signal.body();
        if (signal.member().equals(method("ActionInvoked")) && body.signature().equals("us")) {
            Arguments invoked = body.read("us");
            NotificationAction.of(invoked.string(1))
                    .ifPresent(action -> listener.actionInvoked(invoked.int32(0), action));
        } else if (signal.member().equals(method("NotificationClosed"))
                && body.signature().equals("uu")) {
            listener.closed(body.read("uu").int32(0));
        }
    }

    private static Member method(String name) {
        return new Member(PATH, NAME, name);
    }

    private static IOException asIoException(BusError failure) {
        return new IOException(failure.getMessage(), failure);
    }
}

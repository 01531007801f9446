package org.laptop.cerebro.tools.ctl.command;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that go before or after any command. */
public final class CommonOptions {
    @Option(names = "--system", scope = ScopeType.INHERIT, description = "Use the system bus (the default).")
    boolean system;

    @Option(names = "--user", scope = ScopeType.INHERIT, description = "Use the user's session bus.")
    boolean user;

    @Option(
            names = "--address",
            paramLabel = "ADDRESS",
            scope = ScopeType.INHERIT,
            description = "Use the bus at this D-Bus address.")
    @Nullable
    String address;

    @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print JSON.")
    boolean json;

    Cerebro connect() {
        if (Stream.of(system, user, address != null).filter(given -> given).count() > 1) {
            throw Failure.usage("give only one of --system, --user and --address");
        }
        if (address != null) {
            return Cerebro.connect(address);
        }
        return user ? Cerebro.user() : Cerebro.system();
    }

    public boolean isSystemBus() {
        return !user && address == null;
    }

    /** Equal for two commands that use the same bus. */
    String busIdentity() {
        return busName() + " "
                + (address != null ? "" : System.getenv(user ? "DBUS_SESSION_BUS_ADDRESS" : "DBUS_SYSTEM_BUS_ADDRESS"));
    }

    public String busName() {
        if (address != null) {
            return "the bus at " + address;
        }
        return user ? "the user bus" : "the system bus";
    }
}

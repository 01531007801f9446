package org.laptop.cerebro.api.client;

import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusDriver;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.MatchRule;
import org.laptop.cerebro.api.dbus.Member;

/**
 * Tracks the owner of the daemon's bus name, and calls it by its unique name. So no other connection can answer, and a
 * call meant for one run of the daemon never reaches the next.
 */
final class DaemonProxy {
    static final String NAME = "org.laptop.Cerebro";
    static final String PATH = "/org/laptop/Cerebro";
    static final String PROPERTIES = "org.freedesktop.DBus.Properties";
    static final Member PROPERTIES_CHANGED = new Member(PATH, PROPERTIES, "PropertiesChanged");

    private static final String OWN_ERROR = "org.laptop.Cerebro.Error.";
    private static final String NOT_RUNNING = "cerebrod is not running";

    /** Methods that the bus's policy (an administrator's, or the first release's) may restrict to owners. */
    private static final Set<String> OWNER_METHODS = Set.of("get_inbox", "set_personal_info", "unset_personal_info");

    /** Half of the 128 unanswered calls that a system bus allows a connection, which leaves room for the rest. */
    private static final int PIPELINE_CALLS = 64;

    /** A call takes one more permit per this many bytes, which keeps a full pipeline within the daemon's limit. */
    private static final int PIPELINE_BYTES_PER_CALL = 128 << 10;

    private final Connection connection;
    private final Semaphore pipeline = new Semaphore(PIPELINE_CALLS, true);

    /** The unique name of the daemon: "" if it is not running, and null until the bus has answered. */
    private final AtomicReference<@Nullable String> owner = new AtomicReference<>();

    private volatile boolean autoStart = true;

    DaemonProxy(Connection connection) {
        this.connection = connection;
    }

    /** Subscribes to the daemon's signals. Changes of owner are reported on the bus thread, in order with them. */
    void watch(Consumer<BusDriver.OwnerChange> listener) {
        BusDriver driver = connection.driver();
        try {
            Connection.result(driver.watchOwner(NAME, change -> {
                owner.set(change.newOwner());
                listener.accept(change);
            }));
            Connection.result(driver.addMatch(MatchRule.signalsFrom(NAME).with("interface", NAME)));
            Connection.result(driver.addMatch(
                    MatchRule.signalsFrom(NAME).with("path", PATH).with("member", PROPERTIES_CHANGED.name())));
            // If a NameOwnerChanged came first, keep its value: it is at least as recent as this reply.
            owner.compareAndSet(null, askOwner());
        } catch (BusError error) {
            throw translated(error.name(), error);
        }
    }

    boolean is(String uniqueName) {
        return !uniqueName.isEmpty() && uniqueName.equals(owner.get());
    }

    boolean isRunning() {
        String known = owner.get();
        return known != null && !known.isEmpty();
    }

    void setAutoStart(boolean allowed) {
        autoStart = allowed;
    }

    /** The unique name of the running daemon. If there is none, the bus may get the chance to start one. */
    String instance() {
        if (!isRunning() && autoStart) {
            activate();
        }
        String known = owner.get();
        if (known == null || known.isEmpty()) {
            throw new CerebroException.NotRunning(BusError.SERVICE_UNKNOWN, NOT_RUNNING);
        }
        return known;
    }

    private void activate() {
        try {
            call(NAME, new Member(PATH, Connection.PEER, "Ping"), "");
        } catch (CerebroException.NoBus | CerebroException.NotRunning plain) {
            throw plain;
        } catch (CerebroException failure) {
            // The bus and systemd have many errors for a service that is disabled, masked or broken.
            throw isRunning()
                    ? failure
                    : new CerebroException.NotRunning(
                            failure.errorName(), NOT_RUNNING + ", and was not started: " + failure.getMessage());
        }
    }

    static Member method(String name) {
        return new Member(PATH, NAME, name);
    }

    Body call(String method, String signature, Object... arguments) {
        return call(instance(), method(method), signature, arguments);
    }

    Body call(String instance, Member method, String signature, Object... arguments) {
        return await(instance, method, () -> connection.call(instance, method, Body.of(signature, arguments)));
    }

    Receipt callPipelined(String instance, Member method, String signature, Object... arguments) {
        return begin(instance, method, signature, arguments)::await;
    }

    /** Sends a call as soon as the pipeline has room. */
    @SuppressWarnings("FutureReturnValueIgnored") // The reply reports the failure.
    PendingReply begin(String instance, Member method, String signature, Object... arguments) {
        Body body = Body.of(signature, arguments);
        int permits = (int) Math.min(PIPELINE_CALLS, 1 + body.size() / PIPELINE_BYTES_PER_CALL);
        // Every call ends within its timeout, so this wait ends too.
        pipeline.acquireUninterruptibly(permits);
        CompletableFuture<Body> reply = connection.call(instance, method, body);
        reply.whenComplete((answer, failure) -> pipeline.release(permits));
        return () -> await(instance, method, () -> reply);
    }

    private Body await(String instance, Member method, Supplier<CompletableFuture<Body>> reply) {
        try {
            return Connection.result(reply.get());
        } catch (BusError error) {
            if (error.isFromBus() && error.name().equals(BusError.ACCESS_DENIED)) {
                throw refusedByPolicy(method);
            }
            // The bus says NoReply both for a daemon that is slow and for one that died.
            boolean died = error.name().equals(BusError.NO_REPLY) && hasGone(instance);
            throw translated(died ? BusError.SERVICE_UNKNOWN : error.name(), error);
        }
    }

    /** Replaces the bus's message: dbus-daemon's is 350 characters on match rules, and dbus-broker's has no cause. */
    private static CerebroException refusedByPolicy(Member method) {
        return new CerebroException.AccessDenied(
                BusError.ACCESS_DENIED,
                "the bus's policy refuses you " + method.name() + ": have an administrator "
                        + (OWNER_METHODS.contains(method.name()) ? "add you to the group netdev, or " : "")
                        + "check Cerebro's rules in dbus-1/system.d");
    }

    /** Retries for as long as the daemon answers Timeout, or until the thread is interrupted. */
    static Body retryOnTimeout(Supplier<Body> call) {
        while (true) {
            try {
                return call.get();
            } catch (CerebroException.Timeout timeout) {
                if (Thread.currentThread().isInterrupted()) {
                    throw timeout;
                }
            }
        }
    }

    private boolean hasGone(String instance) {
        try {
            return !is(instance) || !askOwner().equals(instance);
        } catch (BusError unknown) {
            return false;
        }
    }

    private String askOwner() {
        try {
            return Connection.result(connection.driver().ownerOf(NAME));
        } catch (BusError error) {
            if (error.name().equals(BusError.NAME_HAS_NO_OWNER)) {
                return "";
            }
            throw error;
        }
    }

    static CerebroException.UnknownActivity unknownActivity(String message) {
        return new CerebroException.UnknownActivity(OWN_ERROR + "UnknownActivity", message);
    }

    private static CerebroException translated(String kind, BusError error) {
        String name = error.name();
        String message = error.getMessage();
        return switch (kind) {
            case BusError.DISCONNECTED -> new CerebroException.NoBus(name, message);
            case BusError.SERVICE_UNKNOWN, BusError.NAME_HAS_NO_OWNER ->
                new CerebroException.NotRunning(name, NOT_RUNNING);
            case BusError.INVALID_ARGS -> new CerebroException.InvalidArgs(name, message);
            case BusError.ACCESS_DENIED -> new CerebroException.AccessDenied(name, message);
            case BusError.LIMITS_EXCEEDED -> new CerebroException.LimitsExceeded(name, message);
            case BusError.IO_ERROR -> new CerebroException.IoError(name, message);
            case BusError.TIMEOUT -> new CerebroException.Timeout(name, message);
            case BusError.NOT_SUPPORTED -> new CerebroException.NotSupported(name, message);
            case BusError.UNKNOWN_METHOD, BusError.UNKNOWN_PROPERTY ->
                new CerebroException.NotSupported(name, "this machine's cerebrod is too old: " + message);
            case BusError.UNKNOWN_OBJECT -> new CerebroException.UnknownTransfer(name, "the transfer has been closed");
            case OWN_ERROR + "UnknownNode" -> new CerebroException.UnknownNode(name, message);
            case OWN_ERROR + "UnknownActivity" -> new CerebroException.UnknownActivity(name, message);
            case OWN_ERROR + "AlreadyRegistered" -> new CerebroException.AlreadyRegistered(name, message);
            case OWN_ERROR + "NotShared" -> new CerebroException.NotShared(name, message);
            default -> new CerebroException(name, message);
        };
    }
}

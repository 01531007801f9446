package org.laptop.cerebro.api.dbus;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.freedesktop.dbus.connections.transports.AbstractTransport;
import org.freedesktop.dbus.connections.transports.TransportBuilder;
import org.freedesktop.dbus.exceptions.AuthenticationException;
import org.freedesktop.dbus.exceptions.DBusException;

/** Opens an authenticated socket to a bus, trying each entry of its address once. */
final class BusDialer {
    private static final int SASL_LINE_BYTES = 256;

    /** Which way of authenticating is tried first. If the bus refuses it, the other is tried. */
    enum Preference {
        /** dbus-java's transport, which knows every SASL mechanism. */
        LIBRARY,
        /** EXTERNAL alone. dbus-java's transport opens every jar and builds a collator, which slows a short program. */
        QUICK
    }

    private BusDialer() {}

    static SocketChannel dial(BusAddress address, Preference preference) throws IOException {
        List<String> failures = new ArrayList<>();
        for (String entry : address.entries()) {
            try {
                return dialWithTimeout(BusAddress.socketOf(entry), preference);
            } catch (IOException failure) {
                failures.add(entry + ": " + failure.getMessage());
            }
        }
        throw new IOException(
                failures.isEmpty()
                        ? "the bus address is empty"
                        : "cannot connect to the bus at " + String.join("; nor at ", failures));
    }

    /** dbus-java authenticates without a timeout, so it runs on a thread that can be interrupted. */
    private static SocketChannel dialWithTimeout(String socket, Preference preference) throws IOException {
        FutureTask<SocketChannel> attempt = new FutureTask<>(() -> authenticate(socket, preference));
        EventLoop.daemonThread("bus-dial", attempt).start();
        try {
            return attempt.get(BusLimits.CONNECT_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException failure) {
            Throwable cause = BusError.unwrap(failure);
            throw new IOException(requireNonNullElse(cause.getMessage(), cause.toString()), failure);
        } catch (TimeoutException late) {
            throw new IOException("it does not answer", late);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted", interrupted);
        } finally {
            attempt.cancel(true);
        }
    }

    private static SocketChannel authenticate(String socket, Preference preference) throws IOException, DBusException {
        if (preference == Preference.QUICK) {
            try {
                return authenticateWithoutUid(socket);
            } catch (Refused refused) {
                // The bus may take another mechanism.
            }
        }
        // The path is set apart from parsing, as dbus-java would split it at a comma.
        TransportBuilder builder = TransportBuilder.create(
                org.freedesktop.dbus.connections.BusAddress.of("unix:path=/").addParameter("path", socket));
        // By default dbus-java retries for 10 s, and claims to be root for a user with no passwd entry.
        builder.configure().withAutoConnect(false).configureSasl().withSaslUid(Credentials.ownUid());
        AbstractTransport transport = builder.build();
        try {
            return transport.connect();
        } catch (AuthenticationException refused) {
            transport.close();
            return authenticateWithoutUid(socket);
        }
    }

    /**
     * In a user namespace our UID differs from the one that the bus sees. If SASL EXTERNAL claims no UID, the bus takes
     * it from the socket's credentials. sd-bus authenticates in that way, but dbus-java cannot.
     */
    private static SocketChannel authenticateWithoutUid(String socket) throws IOException {
        SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket));
        try {
            exchange(channel, "\0AUTH EXTERNAL", "DATA");
            exchange(channel, "DATA", "OK");
            channel.write(StandardCharsets.US_ASCII.encode("BEGIN\r\n"));
            return channel;
        } catch (IOException failure) {
            channel.close();
            throw failure;
        }
    }

    /** The bus sends one line for each of ours, so reading cannot take bytes from what follows. */
    private static void exchange(SocketChannel channel, String line, String expected) throws IOException {
        channel.write(StandardCharsets.US_ASCII.encode(line + "\r\n"));
        ByteBuffer bytes = ByteBuffer.allocate(SASL_LINE_BYTES);
        String answer = "";
        while (!answer.endsWith("\r\n") && channel.read(bytes) > 0) {
            answer = new String(bytes.array(), 0, bytes.position(), StandardCharsets.US_ASCII);
        }
        if (!answer.startsWith(expected) || !answer.endsWith("\r\n")) {
            throw new Refused();
        }
    }

    private static final class Refused extends IOException {
        Refused() {
            super("it does not accept this user");
        }
    }
}

package org.laptop.cerebro.mesh.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.laptop.cerebro.mesh.Circuit;
import org.laptop.cerebro.mesh.CircuitEndpoint;
import org.laptop.cerebro.mesh.ConnectReply;
import org.laptop.cerebro.mesh.ConnectTarget;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.identity.Identity;
import org.laptop.cerebro.mesh.identity.SignatureCheck;
import org.laptop.cerebro.mesh.runtime.Context;
import org.laptop.cerebro.mesh.runtime.MemoryQuota;
import org.laptop.cerebro.mesh.runtime.Scheduler;

/**
 * Gives each end of a tunnel whatever messages the other might encrypt. An end may refuse them, but it must not fail in any
 * other way, hold more than a circuit's window, or call an endpoint after its last call.
 */
public final class TunnelFuzzer {
    private static final Identity IDENTITY = new Identity(Octets.wrap(new byte[Identity.SEED_BYTES]));
    private static final ConnectTarget TARGET = new ConnectTarget("site.test", 80);

    private TunnelFuzzer() {}

    /** The input is messages, each behind a byte for its length and a byte for the 64-byte blocks of padding after it. */
    public static void fuzzerTestOneInput(byte[] input) {
        feed(input, true);
        feed(input, false);
    }

    /** Returns the bytes that reached endpoints. */
    static int feed(byte[] input, boolean atGateway) {
        Context context =
                new Context(IDENTITY, new Scheduler(0), new SplittableRandom(1), SignatureCheck.ED25519, null);
        MemoryQuota quota = new MemoryQuota(Limits.ALL_CIRCUIT_GROWTH_BYTES);
        List<Sink> sinks = new ArrayList<>();
        Function<Circuit, CircuitEndpoint> sink = circuit -> {
            sinks.add(new Sink(circuit));
            return sinks.get(sinks.size() - 1);
        };
        Tunnel tunnel = new Tunnel(
                context,
                new Nowhere(),
                atGateway ? target -> new TunnelCircuit(context, quota, target, false, sink) : null);
        if (!atGateway) {
            tunnel.connect(new TunnelCircuit(context, quota, TARGET, true, sink));
        }
        Decoder in = new Decoder(Octets.wrap(input));
        try {
            while (in.remaining() > 0) {
                int length = in.u8();
                Octets padding = Octets.wrap(new byte[64 * in.u8()]);
                tunnel.onMessage(new Encoder().raw(in.raw(length)).raw(padding).done());
                if (atGateway) {
                    sinks.forEach(each -> each.circuit.answer(ConnectReply.CONNECTED));
                }
                context.clock().runDue();
            }
        } catch (Malformed refused) {
            tunnel.abortAll();
        }
        tunnel.end();
        assertThat(tunnel.size()).isZero();
        assertThat(quota.free()).isEqualTo(Limits.ALL_CIRCUIT_GROWTH_BYTES);
        assertThat(sinks).allMatch(each -> each.ended && each.bytes <= Limits.CIRCUIT_WINDOW_BYTES);
        return sinks.stream().mapToInt(each -> each.bytes).sum();
    }

    private static final class Nowhere implements TunnelTransport {
        @Override
        public void send(Octets message) {}

        @Override
        public boolean hasRoom() {
            return true;
        }
    }

    /** An endpoint that never consumes what it receives. */
    private static final class Sink implements CircuitEndpoint {
        final Circuit circuit;
        int bytes;
        boolean ended;

        Sink(Circuit circuit) {
            this.circuit = circuit;
        }

        @Override
        public void answered(ConnectReply reply) {
            assertThat(ended).isFalse();
            ended = reply != ConnectReply.CONNECTED;
        }

        @Override
        public void wantsMore() {
            assertThat(ended).isFalse();
        }

        @Override
        public void received(Octets data) {
            assertThat(ended).isFalse();
            bytes += data.size();
        }

        @Override
        public void finished() {
            assertThat(ended).isFalse();
        }

        @Override
        public void closed(boolean clean) {
            assertThat(ended).isFalse();
            ended = true;
        }
    }
}

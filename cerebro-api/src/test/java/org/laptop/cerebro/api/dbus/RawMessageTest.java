package org.laptop.cerebro.api.dbus;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.HexFormat;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class RawMessageTest {
    @Test
    void aBigEndianMessageIsConvertedAndGetsItsRealSender() {
        // A reply to call 7, from ":2.a", with the one argument 258.
        byte[] bigEndian = HexFormat.of()
                .parseHex("42020001" + "00000004" + "00000009" + "0000001f" + "0501750000000007" + "0701730000000004"
                        + "3a322e6100000000" + "0801670001750000" + "00000102");

        byte[] relayed = RawMessage.parse(bigEndian).from(":2.b").encode();

        assertThat(HexFormat.of().formatHex(relayed))
                .isEqualTo("6c020001" + "04000000" + "09000000" + "1f000000" + "0501750007000000" + "0701730004000000"
                        + "3a322e6200000000" + "0801670001750000" + "02010000");
    }

    @Test
    void aBodyMustBeExactlyTheEncodingOfItsValues() {
        assertThat(Body.parse("b", new byte[] {1, 0, 0, 0}).read("b").bool(0)).isTrue();
        assertThatThrownBy(() -> Body.parse("b", new byte[] {2, 0, 0, 0})).isInstanceOf(BusError.class);
        assertThatThrownBy(() -> Body.parse("y", new byte[] {1, 0})).isInstanceOf(BusError.class);
        assertThatThrownBy(() -> Body.parse("h", new byte[4])).hasMessageContaining("file descriptors");
    }

    /** dbus-daemon checks messages with the code that an activity's libdbus does, and hangs up at a bad one. */
    @Test
    @Timeout(120)
    void libdbusTakesEveryDamagedMessageThatIsNotRefused() throws IOException {
        int accepted = 0;
        try (PrivateBus bus = PrivateBus.start();
                SocketChannel socket = BusDialer.dial(bus.address(), BusDialer.Preference.LIBRARY)) {
            socket.configureBlocking(true);
            Channels.newOutputStream(socket).write(callOfBus("Hello"));
            for (int round = 0; round < 20_000; round++) {
                Optional<byte[]> relayed = RawMessageFuzzer.relayed(RawMessageFuzzer.SAMPLES.damaged(round));
                if (relayed.isPresent()) {
                    accepted++;
                    Channels.newOutputStream(socket).write(relayed.get());
                }
            }
            Channels.newOutputStream(socket).write(callOfBus("StillThere"));

            // The bus names the unknown method in its error.
            StringBuilder answers = new StringBuilder();
            while (answers.indexOf("StillThere") < 0) {
                ByteBuffer piece = ByteBuffer.allocate(4096);
                assertThat(socket.read(piece)).as("what the bus sends").isPositive();
                answers.append(US_ASCII.decode(piece.flip()));
            }
        }
        assertThat(accepted).isBetween(500, 15_000);
    }

    private static byte[] callOfBus(String method) {
        Member member = new Member("/org/freedesktop/DBus", BusDriver.NAME, method);
        return RawMessageFuzzer.bytesOf(
                Header.of(Header.CALL, true).to(BusDriver.NAME).member(member), Body.EMPTY);
    }
}

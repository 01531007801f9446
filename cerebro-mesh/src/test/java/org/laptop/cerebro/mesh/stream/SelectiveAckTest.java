package org.laptop.cerebro.mesh.stream;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.base.Decoder;
import org.laptop.cerebro.mesh.base.Encoder;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Octets;

class SelectiveAckTest {
    @Test
    void aLongBitmapAndTheWindowFollowAllThatAnEarlierReleaseReads() {
        BitSet bits = new BitSet();
        IntStream.of(1, 255, 256, Limits.MAX_STREAM_WINDOW - 1).forEach(bits::set);
        SelectiveAck ack = new SelectiveAck(7, 1000, bits, true, false, 3000);

        Octets encoded = ack.write(new Encoder()).done();

        assertThat(SelectiveAck.read(new Decoder(encoded))).isEqualTo(ack);
        Decoder released = new Decoder(encoded);
        assertThat(List.of(released.varint(), released.varint())).containsExactly(7L, 1000L);
        assertThat(BitSet.valueOf(released.sized(32).array()).stream()).containsExactly(1, 255);
        assertThat(released.u8()).isOne();
    }

    @Test
    void anEarlierReleaseHasTheBasicWindow() {
        Octets encoded =
                new Encoder().varint(7).varint(1000).sized(Octets.EMPTY).u8(0).done();

        assertThat(SelectiveAck.read(new Decoder(encoded)).window()).isEqualTo(256);
    }
}

package org.laptop.cerebro.mesh.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.sim.Seeded;

class HostileMessagesTest {
    private static final String CONNECT = "0600" + "0101" + "0050" + "0161";
    private static final String ANSWER = "0300" + "0201" + "00";
    private static final String FULL_DATA = "0280" + "0301";
    private static final String TINY_DATA = "0300" + "0301" + "ff";

    @Test
    void aSenderGetsNoFurtherThanItsCredit() {
        assertThat(TunnelFuzzer.feed(bytes(CONNECT + FULL_DATA.repeat(17)), true))
                .isEqualTo(Limits.CIRCUIT_WINDOW_BYTES);
        assertThat(TunnelFuzzer.feed(bytes(ANSWER + TINY_DATA.repeat(1000)), false))
                .isEqualTo(256);
    }

    @Seeded
    void noDamagedConversationBreaksEitherEnd(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        String rest = FULL_DATA + TINY_DATA + "0300040100" + "0300070100" + "0300080140" + "0300090100" + "02000501"
                + "02000601";
        for (int round = 0; round < 2000; round++) {
            byte[] input = bytes((round % 2 == 0 ? CONNECT : ANSWER) + rest + CONNECT + rest);
            for (int change = 0; change < 2; change++) {
                input[random.nextInt(input.length)] = (byte) random.nextInt(random.nextBoolean() ? 11 : 256);
            }
            TunnelFuzzer.fuzzerTestOneInput(input);
        }
    }

    private static byte[] bytes(String hex) {
        return HexFormat.of().parseHex(hex);
    }
}

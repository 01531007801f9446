package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;

class PicturesTest {
    static byte[] png(int width, int height) throws IOException {
        ByteArrayOutputStream png = new ByteArrayOutputStream();
        ImageIO.write(new BufferedImage(width, height, BufferedImage.TYPE_BYTE_BINARY), "png", png);
        return png.toByteArray();
    }

    @Test
    void aPictureIsKnownByItsContent() throws IOException {
        assertThat(Pictures.typeOf(png(160, 160))).contains("image/png");
    }

    @Test
    void aSmallFileOfAHugePictureIsRefused() throws IOException {
        byte[] bomb = png(3000, 3000);

        assertThat(bomb.length).isLessThan(WebLimits.PICTURE_BYTES);
        assertThat(Pictures.typeOf(bomb)).isEmpty();
    }

    @Test
    void documentsAndDamagedPicturesAreRefused() throws IOException {
        assertThat(Pictures.typeOf("<svg xmlns='http://www.w3.org/2000/svg'/>".getBytes(UTF_8)))
                .isEmpty();
        assertThat(Pictures.typeOf(Arrays.copyOf(png(8, 8), 12))).isEmpty();
        assertThat(Pictures.typeOf(new byte[0])).isEmpty();
    }
}

package org.laptop.cerebro.tools.view;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A buddy's two colours, each as 0xRRGGBB. */
public record SugarColor(int stroke, int fill) {
    private static final Pattern FORM = Pattern.compile("#(\\p{XDigit}{6}),#(\\p{XDigit}{6})");

    /** A profile may hold anything under "color". */
    public static Optional<SugarColor> parse(String text) {
        Matcher pair = FORM.matcher(text);
        return pair.matches()
                ? Optional.of(new SugarColor(Integer.parseInt(pair.group(1), 16), Integer.parseInt(pair.group(2), 16)))
                : Optional.empty();
    }

    public static String hex(int color) {
        return String.format(Locale.ROOT, "#%06X", color);
    }

    /** Black or white, whichever has more contrast with the fill by WCAG's measure. */
    int textColor() {
        double luminance = 0.2126 * linear(fill >> 16) + 0.7152 * linear(fill >> 8) + 0.0722 * linear(fill);
        return luminance > 0.179 ? 0x000000 : 0xffffff;
    }

    private static double linear(int channel) {
        return Math.pow((channel & 0xff) / 255.0, 2.2);
    }
}

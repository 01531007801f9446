package org.laptop.cerebro.daemon.benchmark;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;

/** One row of the results. The value is a number, after "&gt;" if the measurement gave up there. */
record Figure(String benchmark, String scenario, String series, String value, String unit, Target target) {
    Figure {
        if (!value.matches(">?-?\\d+(\\.\\d+)?([eE][-+]?\\d+)?")) {
            throw new IllegalArgumentException("the value is not a number");
        }
    }

    static Figure parse(String line) {
        String[] fields = line.split("\t", -1);
        if (fields.length != 5 && fields.length != 6) {
            throw new IllegalArgumentException(
                    "a row has 5 or 6 fields, separated by tabs, and this has " + fields.length);
        }
        Target target = fields.length == 6 ? new Target(fields[5]) : Target.NONE;
        return new Figure(fields[0], fields[1], fields[2], fields[3], fields[4], target);
    }

    /** Keeps three digits, or all that are before the point. */
    static String rounded(double value) {
        BigDecimal exact = BigDecimal.valueOf(value);
        return (value >= 100 ? exact.setScale(0, RoundingMode.HALF_UP) : exact.round(new MathContext(3)))
                .stripTrailingZeros()
                .toPlainString();
    }

    double number() {
        return Double.parseDouble(value.replace(">", ""));
    }

    boolean missesTarget() {
        return !target.isMetBy(number());
    }

    List<String> fields() {
        return List.of(benchmark, scenario, series, value, unit, target.text());
    }
}

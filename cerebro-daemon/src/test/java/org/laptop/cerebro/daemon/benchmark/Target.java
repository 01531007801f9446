package org.laptop.cerebro.daemon.benchmark;

/** What a figure should be, such as "&lt;=1.3". Empty for a figure that has no target. */
record Target(String text) {
    static final Target NONE = new Target("");

    Target {
        if (!text.matches("|(<|<=|>=)\\d+(\\.\\d+)?")) {
            throw new IllegalArgumentException("the target is not <, <= or >= and a number");
        }
    }

    static Target below(double bound) {
        return new Target("<" + Figure.rounded(bound));
    }

    static Target atMost(double bound) {
        return new Target("<=" + Figure.rounded(bound));
    }

    static Target atLeast(double bound) {
        return new Target(">=" + Figure.rounded(bound));
    }

    boolean isMetBy(double value) {
        if (text.isEmpty()) {
            return true;
        }
        double bound = Double.parseDouble(text.replaceFirst("[<>]=?", ""));
        return value == bound ? text.contains("=") : text.startsWith("<") == value < bound;
    }
}

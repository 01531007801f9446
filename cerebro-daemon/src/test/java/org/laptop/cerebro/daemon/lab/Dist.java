package org.laptop.cerebro.daemon.lab;

import java.nio.file.Path;

/** The built tree that tests run, as a user would. */
public final class Dist {
    public static final Path ROOT =
            Path.of(System.getProperty("cerebro.dist", "target/dist")).toAbsolutePath();
    public static final String CEREBROD = ROOT.resolve("bin/cerebrod").toString();
    public static final String CEREBROCTL = ROOT.resolve("bin/cerebroctl").toString();

    /** The checkout, for scripts and examples. */
    public static final Path PROJECT = ROOT.resolve("../../..").normalize();

    /** Where packaging/benchmark puts the lab's C++ programs. */
    static final Path NATIVE = PROJECT.resolve("target/lab");

    private Dist() {}
}

package org.laptop.cerebro.tools.ctl;

import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that picocli answers itself. */
final class HelpOptions {
    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(names = "--version", versionHelp = true, description = "Show the version.")
    boolean version;
}

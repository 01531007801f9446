package org.laptop.cerebro.tools.ctl.desktop;

import org.laptop.cerebro.tools.ctl.terminal.Failure;

/**
 * tools.desktop has a jar of its own, which may be missing. picocli loads the types of a command's fields and methods at
 * every start, lambdas included, so a command uses that code only in the body of its run method, after this check.
 */
final class DesktopPackage {
    private static final String RESOURCE = "/org/laptop/cerebro/tools/desktop/text/en.properties";

    private DesktopPackage() {}

    static void require(String command) {
        if (DesktopPackage.class.getResource(RESOURCE) == null) {
            throw Failure.failed(command + " needs the package cerebro-desktop, which is not installed")
                    .hint("To install it: sudo apt install ./cerebro-desktop_*.deb");
        }
    }
}

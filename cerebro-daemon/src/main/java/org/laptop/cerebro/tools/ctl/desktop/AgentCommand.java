package org.laptop.cerebro.tools.ctl.desktop;

import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.Subcommand;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import picocli.CommandLine.Command;

/** The agent waits without a JVM, so the launcher runs agent.bash for it. Only a call that it cannot run comes here. */
@Command(
        name = "agent",
        description = "Show a desktop notification for each file, notice and invitation, until the session ends."
                + " A graphical session starts it by itself. It needs the package cerebro-desktop.")
public final class AgentCommand implements Subcommand {
    @Override
    public void run(CommandContext context) {
        DesktopPackage.require("agent");
        throw Failure.usage("agent takes no option but one of --system, --user and --address");
    }
}

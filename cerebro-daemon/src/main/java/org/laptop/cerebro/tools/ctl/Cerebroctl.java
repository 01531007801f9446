package org.laptop.cerebro.tools.ctl;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.tools.ctl.chat.ActivitiesCommand;
import org.laptop.cerebro.tools.ctl.chat.ChatCommand;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.CommonOptions;
import org.laptop.cerebro.tools.ctl.command.Hints;
import org.laptop.cerebro.tools.ctl.command.Subcommand;
import org.laptop.cerebro.tools.ctl.desktop.AgentCommand;
import org.laptop.cerebro.tools.ctl.desktop.WebCommand;
import org.laptop.cerebro.tools.ctl.files.AnnounceCommand;
import org.laptop.cerebro.tools.ctl.files.DeliveryOptions;
import org.laptop.cerebro.tools.ctl.files.DiscardCommand;
import org.laptop.cerebro.tools.ctl.files.InboxCommand;
import org.laptop.cerebro.tools.ctl.files.OutboxCommand;
import org.laptop.cerebro.tools.ctl.files.ReceiveCommand;
import org.laptop.cerebro.tools.ctl.files.SendCommand;
import org.laptop.cerebro.tools.ctl.files.TransfersCommand;
import org.laptop.cerebro.tools.ctl.group.BlockCommand;
import org.laptop.cerebro.tools.ctl.group.GroupCommand;
import org.laptop.cerebro.tools.ctl.group.UnblockCommand;
import org.laptop.cerebro.tools.ctl.profile.ProfileCommand;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import org.laptop.cerebro.tools.ctl.terminal.Line;
import org.laptop.cerebro.tools.ctl.terminal.Output;
import org.laptop.cerebro.tools.view.RawText;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help;
import picocli.CommandLine.MissingParameterException;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Parses the command line, runs the command, and turns any failure into one message and an exit status. */
@Command(
        name = "cerebroctl",
        description = "Show the Cerebro mesh, and take part in it. With no command, show the status.",
        synopsisSubcommandLabel = "[COMMAND]",
        subcommands = {
            StatusCommand.class,
            NodesCommand.class,
            RoutesCommand.class,
            PingCommand.class,
            GraphCommand.class,
            ProfileCommand.class,
            GroupCommand.class,
            ActivitiesCommand.class,
            ChatCommand.class,
            SendCommand.class,
            AnnounceCommand.class,
            OutboxCommand.class,
            InboxCommand.class,
            ReceiveCommand.class,
            TransfersCommand.class,
            DiscardCommand.class,
            BlockCommand.class,
            UnblockCommand.class,
            MonitorCommand.class,
            WebCommand.class,
            AgentCommand.class,
            KeygenCommand.class,
            DoctorCommand.class,
            HelpCommand.class,
            NodeNamesCommand.class,
            GroupNamesCommand.class
        },
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {
            "0:Success",
            "1:The command failed or was refused",
            "2:The command line is wrong",
            "3:The bus or the daemon is not there",
            "4:No node, activity or transfer, or more than one, has that name"
        })
public final class Cerebroctl {
    @Mixin
    private final CommonOptions options = new CommonOptions();

    @Mixin
    private final HelpOptions helpOptions = new HelpOptions();

    private final CommandContext context;

    Cerebroctl(InputStream in, Output out, Output err) {
        this.context = new CommandContext(options, in, out, err);
    }

    private Cerebroctl() {
        this(System.in, Output.standardOutput(), Output.standardError());
    }

    public static void main(String[] arguments) {
        // The daemon's logging is on the class path. It is slow to start, and would write to standard output.
        System.setProperty("slf4j.provider", "org.slf4j.helpers.NOP_FallbackServiceProvider");
        System.setProperty("slf4j.internal.verbosity", "WARN");
        // picocli would load these by reflection, though no option needs them.
        System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
        System.setProperty("picocli.disable.closures", "true");
        // The JDK would open every jar to look for another.
        System.setProperty("java.nio.channels.spi.SelectorProvider", "sun.nio.ch.EPollSelectorProvider");
        Cerebroctl program = new Cerebroctl();
        try {
            System.exit(program.run(RawText.arguments(arguments)));
        } catch (IOException e) {
            String attempt = "an argument is not UTF-8, and /proc/self/cmdline cannot be read";
            System.exit(program.report(Failure.of(attempt, e)));
        } catch (Failure failure) {
            System.exit(program.report(failure));
        }
    }

    /** The commands and options, from which the build generates the man page and the completion. */
    public static CommandSpec declarations() {
        return new CommandLine(new Cerebroctl()).getCommandSpec();
    }

    /** The arguments are {@link RawText}. */
    int run(String... arguments) {
        CommandLine line = CommandChoice.parserFor(arguments, this, options, helpOptions)
                // A nickname may start with "@", which picocli would take for a file of arguments.
                .setExpandAtFiles(false)
                .registerConverter(String.class, context::decode)
                .registerConverter(Path.class, RawText::path)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setColorScheme(Help.defaultColorScheme(context.out().hasColor() ? Help.Ansi.ON : Help.Ansi.OFF))
                .setParameterExceptionHandler((wrong, given) -> report(usage(wrong)))
                .setExecutionStrategy(this::execute);
        line.getCommandSpec()
                .version("cerebroctl "
                        + requireNonNullElse(Cerebroctl.class.getPackage().getImplementationVersion(), "(unpackaged)"));
        return line.execute(arguments);
    }

    private int execute(ParseResult parsed) {
        Integer helped = CommandLine.executeHelpRequest(parsed);
        if (helped != null) {
            return helped;
        }
        List<CommandLine> chain = parsed.asCommandLineList();
        Object last = chain.get(chain.size() - 1).getCommand();
        try (context) {
            if (chain.size() > 2 && chain.get(1).getCommand() instanceof ProfileCommand profile) {
                profile.requireNoNodeBefore(last);
            }
            if (chain.size() > 2 && chain.get(1).getCommand() instanceof GroupCommand group) {
                group.requireNoGroupBefore();
            }
            Subcommand command = last instanceof Subcommand given ? given : new StatusCommand();
            command.run(context);
            return 0;
        } catch (Failure failure) {
            return report(failure);
        } catch (CerebroException refusal) {
            return report(explained(refusal));
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            return Failure.FAILED;
        }
    }

    private Failure explained(CerebroException refusal) {
        String message = String.valueOf(refusal.getMessage());
        if (refusal instanceof CerebroException.NotRunning) {
            // The rest of the message is the bus's reason for not starting the daemon.
            String cause = message.replaceFirst("^cerebrod is not running", "");
            Failure failure = Failure.notRunning("cerebrod is not running on " + options.busName() + cause);
            return options.isSystemBus() ? failure.hint("To start it: sudo systemctl enable --now cerebro") : failure;
        }
        if (refusal instanceof CerebroException.NoBus) {
            return Failure.notRunning("cerebrod is not running or cannot be reached: " + message);
        }
        boolean unknown =
                refusal instanceof CerebroException.UnknownNode || refusal instanceof CerebroException.UnknownActivity;
        return unknown ? Failure.notFound(message) : Failure.failed(message);
    }

    private static Failure usage(ParameterException wrong) {
        String message = String.valueOf(wrong.getMessage());
        String hint = "See " + wrong.getCommandLine().getCommandSpec().qualifiedName() + " --help.";
        if (wrong instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            String word = unmatched.getUnmatched().get(0);
            message = "\"" + word + "\" is not understood here";
            if (wrong.getCommandLine().getCommand() instanceof ReceiveCommand && !word.startsWith("-")) {
                message += ": receive takes one DIR, and chosen files after --only";
            }
            List<Line> similar = Failure.didYouMean(Hints.instead(word, wrong.getCommandLine()));
            hint = similar.isEmpty() ? hint : similar.get(0) + " " + hint;
        }
        CommandSpec command = wrong.getCommandLine().getCommandSpec();
        if (wrong instanceof MissingParameterException
                && command.mixins().values().stream()
                        .anyMatch(mixin -> mixin.userObject() instanceof DeliveryOptions delivery
                                && delivery.hasSeveralRecipients())) {
            message = command.positionalParameters().get(0).paramLabel()
                    + " goes before --to, which takes every name after it";
        }
        return Failure.usage(message).hint(hint);
    }

    private int report(Failure failure) {
        return failure.report(context.err());
    }
}

package org.laptop.cerebro.tools.ctl;

import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Builds a parser for only the command that is named: picocli takes longer to inspect them all than most take to run. */
final class CommandChoice {
    private CommandChoice() {}

    /** Help, and any first word that is no command, get the whole of {@code program}, whose mixins must be given. */
    static CommandLine parserFor(String[] arguments, Object program, Object... mixins) {
        Command declared = program.getClass().getAnnotation(Command.class);
        CommandSpec root = CommandSpec.wrapWithoutInspection(program).name(declared.name());
        for (Object mixin : mixins) {
            root.addMixin(mixin.getClass().getSimpleName(), CommandSpec.forAnnotatedObject(mixin));
        }
        int at = skipOptions(arguments, root);
        if (at == arguments.length) {
            return new CommandLine(root);
        }
        Optional<Class<?>> chosen = at < arguments.length ? find(declared, arguments[at]) : Optional.empty();
        return chosen.isPresent() ? new CommandLine(root).addSubcommand(chosen.get()) : new CommandLine(program);
    }

    /** The index of the first argument that is neither one of these options nor its value. --help is not skipped. */
    private static int skipOptions(String[] arguments, CommandSpec root) {
        int at = 0;
        while (at < arguments.length) {
            int equals = arguments[at].indexOf('=');
            OptionSpec option = root.optionsMap().get(equals < 0 ? arguments[at] : arguments[at].substring(0, equals));
            if (option == null || option.usageHelp()) {
                break;
            }
            at += equals < 0 ? 1 + option.arity().min() : 1;
        }
        return at;
    }

    private static Optional<Class<?>> find(Command program, String name) {
        for (Class<?> command : program.subcommands()) {
            if (command != HelpCommand.class
                    && command.getAnnotation(Command.class).name().equals(name)) {
                return Optional.of(command);
            }
        }
        return Optional.empty();
    }
}

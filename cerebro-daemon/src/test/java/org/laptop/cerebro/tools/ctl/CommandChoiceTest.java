package org.laptop.cerebro.tools.ctl;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.tools.ctl.command.CommonOptions;

class CommandChoiceTest {
    @ParameterizedTest
    @CsvSource({
        "nodes, nodes",
        "send status --to nodes, send",
        "--json --address ping nodes, nodes",
        "--address=unix:path=/bus profile set a=b, profile",
        "chat --help, chat"
    })
    void onlyTheNamedCommandIsBuilt(String arguments, String command) {
        assertThat(commandsFor(arguments)).containsExactly(command);
    }

    @ParameterizedTest
    @ValueSource(strings = {"--help", "-h nodes", "help nodes", "nodez", "--jsn nodes", "--address", "-- nodes"})
    void helpAndMistakesGetEveryCommand(String arguments) {
        assertThat(commandsFor(arguments))
                .isEqualTo(Cerebroctl.declarations().subcommands().keySet());
    }

    private static Set<String> commandsFor(String arguments) {
        Object program = Cerebroctl.declarations().userObject();
        return CommandChoice.parserFor(arguments.split(" "), program, new CommonOptions(), new HelpOptions())
                .getSubcommands()
                .keySet();
    }
}

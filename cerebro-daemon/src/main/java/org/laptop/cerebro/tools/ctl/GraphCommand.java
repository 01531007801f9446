package org.laptop.cerebro.tools.ctl;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.Subcommand;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import org.laptop.cerebro.tools.view.Dot;
import org.laptop.cerebro.tools.view.MeshMap;
import org.laptop.cerebro.tools.view.NetJson;
import org.laptop.cerebro.tools.view.Svg;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "graph", description = "Write the whole mesh as a picture or as data.")
final class GraphCommand implements Subcommand {
    enum Format {
        DOT,
        NETJSON,
        SVG
    }

    @Option(
            names = "--format",
            paramLabel = "dot|netjson|svg",
            description = "The default is dot, or netjson with --json. svg needs Graphviz.")
    @Nullable
    Format format;

    @Override
    public void run(CommandContext context) throws InterruptedException {
        Format chosen = format != null ? format : context.wantsJson() ? Format.NETJSON : Format.DOT;
        if (context.wantsJson() && chosen != Format.NETJSON) {
            throw Failure.usage("--json means --format netjson, and cannot go with another format");
        }
        Cerebro cerebro = context.cerebro();
        MeshMap map = MeshMap.read(cerebro);
        String document = switch (chosen) {
            case DOT -> Dot.format(map);
            case NETJSON ->
                NetJson.format(map.roster(), map.links(), cerebro.status().version());
            case SVG -> svg(map);
        };
        context.out().printDocument(document);
    }

    private static String svg(MeshMap map) throws InterruptedException {
        try {
            return Svg.format(map);
        } catch (IOException e) {
            throw Failure.failed(String.valueOf(e.getMessage()));
        }
    }
}

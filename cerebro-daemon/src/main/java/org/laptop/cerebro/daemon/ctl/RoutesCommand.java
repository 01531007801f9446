package org.laptop.cerebro.daemon.ctl;

import java.util.List;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.Route;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "routes", description = "Draw the best route to every node as a tree.")
final class RoutesCommand implements Subcommand {
    @Option(
            names = {"-a", "--all"},
            description = "Show up to 16 routes to each node, shortest first.")
    boolean all;

    @Override
    public void run(Session session) {
        Cerebro cerebro = session.cerebro();
        if (session.wantsJson()) {
            List<Route> routes = all ? cerebro.allRoutes() : cerebro.routes();
            session.printJson(routes.stream().map(RoutesCommand::json).toList());
            return;
        }
        Roster roster = Roster.read(cerebro);
        if (roster.others().isEmpty()) {
            session.remark(Line.of("No other nodes."));
        } else {
            session.print(all ? RouteTree.all(roster, cerebro.links()) : RouteTree.best(roster));
        }
    }

    private static Json.Fields json(Route route) {
        return Json.object()
                .with("nick", route.nick())
                .with("distance", route.distance())
                .with("path", route.path());
    }
}

package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.util.Map;
import java.util.function.BiConsumer;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.tools.desktop.http.WebRequest;
import org.laptop.cerebro.tools.desktop.user.UserFailure;
import org.laptop.cerebro.tools.view.Json;

/** Something that the page can ask for, by POST to /api/NAME. */
@FunctionalInterface
interface Action {
    /** The result of an action that has nothing to tell. */
    Object DONE = Map.of();

    /** Returns the response, as {@link Json} writes it. */
    Object run(Cerebro cerebro, WebRequest request) throws IOException, UserFailure, InterruptedException;

    /** An action that is one call, with no result. */
    static Action of(BiConsumer<Cerebro, WebRequest> call) {
        return (cerebro, request) -> {
            call.accept(cerebro, request);
            return DONE;
        };
    }
}

package org.laptop.cerebro.tools.desktop.web;

import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_CONFLICT;
import static java.net.HttpURLConnection.HTTP_OK;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipException;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.tools.desktop.http.LiveSocket;
import org.laptop.cerebro.tools.desktop.http.Response;
import org.laptop.cerebro.tools.desktop.http.Site;
import org.laptop.cerebro.tools.desktop.http.Tokens;
import org.laptop.cerebro.tools.desktop.http.WebRequest;
import org.laptop.cerebro.tools.desktop.text.Catalogue;
import org.laptop.cerebro.tools.desktop.user.UserFailure;
import org.laptop.cerebro.tools.desktop.user.UserSession;
import org.laptop.cerebro.tools.folders.FileErrors;
import org.laptop.cerebro.tools.view.Json;

/** Puts the page's files, feeds and actions at their paths. */
final class PageSite implements Site {
    private static final String API = "/api/";

    /** Sent only to a tab that has the secret. By it, a tab that reconnects knows that it has the same server. */
    private final String hello = Feeds.message("hello", Tokens.next());

    private final WebHost host;
    private final Lifetime lifetime;
    private final Sentences sentences;
    private final Response texts;
    private final PageFiles files = new PageFiles();
    private final PeopleFeed people = new PeopleFeed();
    private final Feeds feeds;
    private final Map<String, Action> actions = new HashMap<>();

    PageSite(WebHost host, UserSession session, Lifetime lifetime, Openings openings, Path uploads) {
        Catalogue catalogue = session.catalogue();
        this.host = host;
        this.lifetime = lifetime;
        this.sentences = new Sentences(catalogue);
        this.texts = Response.json(
                HTTP_OK, Json.oneLine(Map.of("language", catalogue.language(), "texts", catalogue.texts())));
        SentFeed sent = new SentFeed(sentences);
        ReceivedFeed received = new ReceivedFeed(sentences, session);
        this.feeds = new Feeds(host, sentences, List.of(people, sent, received, new MapFeed()));
        actions.putAll(new SendActions(sent, openings, uploads).byName());
        actions.putAll(new InboxActions(session, received).byName());
        actions.putAll(LaptopActions.byName());
        actions.put("opened", (cerebro, request) -> openings.take(request.parameter("opening")));
        feeds.listen();
    }

    @Override
    public Response get(WebRequest request) {
        String path = request.path();
        if (path.startsWith(Pictures.PATH)) {
            return people.pictures.get(path);
        }
        return path.equals("/texts.json") ? texts : files.get(path);
    }

    @Override
    public Response post(WebRequest request) {
        Action action =
                request.path().startsWith(API) ? actions.get(request.path().substring(API.length())) : null;
        if (action == null) {
            return Response.NOT_FOUND;
        }
        lifetime.hold();
        try {
            return Response.json(HTTP_OK, Json.oneLine(action.run(host.cerebro(), request)));
        } catch (IOException | UserFailure | ActionFailure | CerebroException failure) {
            return Response.json(HTTP_CONFLICT, Json.oneLine(explain(failure)));
        } catch (IllegalArgumentException wrong) {
            return Response.json(
                    HTTP_BAD_REQUEST,
                    Json.oneLine(sentences.error("page.error.invalid", String.valueOf(wrong.getMessage()))));
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            return Response.json(HTTP_CONFLICT, Json.oneLine(sentences.error("page.error.failed")));
        } finally {
            lifetime.release();
        }
    }

    private Json.Fields explain(Exception failure) {
        if (failure instanceof CerebroException refusal) {
            return sentences.refusal(refusal);
        } else if (failure instanceof UserFailure) {
            return Json.object().with("error", String.valueOf(failure.getMessage()));
        } else if (failure instanceof ActionFailure refused) {
            return sentences.error(refused.key);
        }
        String key = failure instanceof ZipException ? "page.error.folder-too-large" : "page.error.file";
        return sentences.error(key, FileErrors.reason(failure));
    }

    @Override
    public void opened(LiveSocket tab) {
        lifetime.tabOpened();
        tab.send("hello", hello);
    }

    @Override
    public void received(LiveSocket tab, String message) {
        feeds.watch(tab, List.of(message.split(" ", -1)));
    }

    @Override
    public void closed(LiveSocket tab) {
        feeds.remove(tab);
        lifetime.release();
    }
}

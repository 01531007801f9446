package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.laptop.cerebro.tools.desktop.http.LoopbackServer;
import org.laptop.cerebro.tools.desktop.http.Tokens;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.RawText;
import org.laptop.cerebro.tools.view.Text;

/** The addresses that have been given out, each with the files that its command line named. */
final class Openings {
    /** {@code name} is what recipients see. */
    record Chosen(Path path, String name) {}

    private record Opening(List<Json.Fields> files, Optional<Path> redirect) {}

    private final RedirectFiles redirects;
    private final UnaryOperator<String> decodeName;
    private final Map<String, Opening> waiting = new LinkedHashMap<>();
    private final Map<String, Chosen> chosen = new LinkedHashMap<>();

    Openings(RedirectFiles redirects, UnaryOperator<String> decodeName) {
        this.redirects = redirects;
        this.decodeName = decodeName;
    }

    /** Returns the address, followed by the path of its redirect file if one was asked for. */
    synchronized List<String> add(LoopbackServer server, OpenRequest request) throws IOException {
        String id = Tokens.next();
        boolean needsId = request.forBrowser() || !request.files().isEmpty();
        String address = server.origin() + "/#key=" + server.secret() + "&view=" + request.view();
        if (!needsId) {
            return List.of(address);
        }
        address += "&opening=" + id;
        Optional<Path> redirect = request.forBrowser() ? Optional.of(redirects.write(address)) : Optional.empty();
        if (waiting.size() == WebLimits.OPENINGS) {
            take(waiting.keySet().iterator().next());
        }
        waiting.put(id, new Opening(request.files().stream().map(this::choose).toList(), redirect));
        return Stream.concat(Stream.of(address), redirect.map(RawText::of).stream())
                .toList();
    }

    /** A tab has used an address. Returns its files, the first time. */
    synchronized List<Json.Fields> take(String id) {
        Opening opening = waiting.remove(id);
        if (opening == null) {
            return List.of();
        }
        opening.redirect.ifPresent(RedirectFiles::delete);
        return opening.files;
    }

    synchronized Chosen chosen(String id) {
        return Optional.ofNullable(chosen.get(id)).orElseThrow(() -> new ActionFailure("page.error.gone"));
    }

    synchronized void clear() {
        List.copyOf(waiting.keySet()).forEach(this::take);
    }

    private Json.Fields choose(Path path) {
        if (chosen.size() == WebLimits.CHOSEN_FILES) {
            chosen.remove(chosen.keySet().iterator().next());
        }
        String id = Tokens.next();
        String name = path.getFileName() == null ? "" : decodeName.apply(RawText.of(path.getFileName()));
        chosen.put(id, new Chosen(path, name));
        Json.Fields json = Json.object().with("id", id).with("name", Text.safe(name));
        return Files.isDirectory(path)
                ? json.with("kind", "folder")
                : json.with("kind", "file").with("size", path.toFile().length());
    }
}

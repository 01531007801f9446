package org.laptop.cerebro.tools.desktop.agent;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.tools.desktop.agent.NewsItem.Kind;
import org.laptop.cerebro.tools.desktop.user.UserFailure;
import org.laptop.cerebro.tools.desktop.user.UserSession;
import org.laptop.cerebro.tools.view.Text;

/**
 * Carries out an action, which may take long.
 *
 * @param cerebroctl the command that reaches the same daemon
 */
record ActionRunner(Cerebro cerebro, UserSession session, List<String> cerebroctl) {
    /** Returns what to tell the user of the outcome, if anything. */
    Optional<NewsItem> run(NotificationAction action, NewsItem item) throws InterruptedException {
        return switch (action) {
            case SAVE, SAVE_ALL -> Optional.of(save(item));
            case ALWAYS_SAVE -> Optional.of(alwaysSave(item));
            case OPEN -> open(item.kind().canBeSaved() ? save(item) : item);
            case DISCARD -> discard(item);
            case SHOW_FOLDER -> showFolder(item);
            case SHOW_PAGE, DEFAULT -> start(item, List.of(), "web", "--view", "received");
            case JOIN ->
                start(
                        item,
                        List.of("x-terminal-emulator", "-e"),
                        "chat",
                        requireNonNull(item.values().get("aid")));
        };
    }

    private NewsItem save(NewsItem item) throws InterruptedException {
        try {
            Optional<Transfer> transfer = find(item);
            Optional<Path> copy =
                    transfer.isPresent() ? session.downloads().save(cerebro, transfer.get()) : Optional.empty();
            return copy.map(item::savedAs).orElseGet(() -> item.as(Kind.TAKEN, "problem", ""));
        } catch (UserFailure failure) {
            return unsaved(item, failure);
        } catch (CerebroException.NotRunning | CerebroException.NoBus away) {
            return item.as(Kind.UNSAVED, "problem", session.catalogue().text("agent.daemonAway"));
        } catch (CerebroException refusal) {
            return unsaved(item, refusal);
        }
    }

    private NewsItem alwaysSave(NewsItem item) throws InterruptedException {
        try {
            session.alwaysSave().add(item.from());
        } catch (UserFailure failure) {
            return unsaved(item, failure);
        }
        return save(item);
    }

    /** What could be a program is shown in its folder. Unless the file itself opened, the user is told where it is. */
    private Optional<NewsItem> open(NewsItem item) throws InterruptedException {
        Path copy = item.copy();
        if (copy == null) {
            return Optional.of(item);
        }
        if (SafeToOpen.test(copy) && started(UserSession.openCommand(copy))) {
            return Optional.empty();
        }
        started(UserSession.openCommand(copy.resolveSibling("")));
        return Optional.of(item);
    }

    private Optional<NewsItem> showFolder(NewsItem item) throws InterruptedException {
        return started(UserSession.openCommand(requireNonNull(item.copy()).resolveSibling("")))
                ? Optional.empty()
                : Optional.of(item.as(Kind.UNSTARTED, "program", "xdg-open"));
    }

    /** A file that could not be discarded is still listed, and so is shown again. */
    private Optional<NewsItem> discard(NewsItem item) {
        try {
            find(item).ifPresent(Transfer::close);
        } catch (CerebroException failure) {
            AgentLog.warn("cannot discard a file: " + failure.getMessage());
        }
        return Optional.empty();
    }

    /** A transfer belongs to one run of the daemon, whereas its ID and its notification outlast a restart. */
    private Optional<Transfer> find(NewsItem item) {
        return cerebro.inbox().stream()
                .filter(transfer -> transfer.id().equals(item.key()))
                .findFirst();
    }

    private Optional<NewsItem> start(NewsItem item, List<String> wrapper, String... arguments)
            throws InterruptedException {
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(cerebroctl);
        command.addAll(List.of(arguments));
        return started(command)
                ? Optional.empty()
                : Optional.of(item.as(Kind.UNSTARTED, "program", Text.safe(command.get(0))));
    }

    private boolean started(List<String> command) throws InterruptedException {
        try {
            return session.starts(command);
        } catch (IOException failure) {
            AgentLog.warn("cannot start " + command.get(0) + ": " + failure.getMessage());
            return false;
        }
    }

    private static NewsItem unsaved(NewsItem item, Exception failure) {
        return item.as(Kind.UNSAVED, "problem", Text.safe(String.valueOf(failure.getMessage())));
    }
}

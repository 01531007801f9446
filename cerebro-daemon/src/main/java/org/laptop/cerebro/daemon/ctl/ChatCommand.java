package org.laptop.cerebro.daemon.ctl;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.Activity;
import org.laptop.cerebro.api.client.ActivityId;
import org.laptop.cerebro.api.client.ActivityInfo;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Invitation;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Value;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "chat", description = "Send each line of input to a chat, and show what others send.")
final class ChatCommand implements Subcommand {
    static final String TYPE = "org.laptop.Cerebro.Chat";

    /** The same everywhere, so that people who start at once, or out of range, still end up together. */
    static final ActivityId LOBBY = new ActivityId("c4a7".repeat(10));

    /** The daemon's limit on a message. Reading stops there, so that input with no newline cannot fill memory. */
    private static final int LINE_BYTES = 1 << 20;

    /** Five minutes, at 20 s each. */
    private static final int PUSH_TRIES = 15;

    @Parameters(
            arity = "0..1",
            paramLabel = "AID",
            description = "The activity to join, or the start of its aid. The default is the lobby, open to all.")
    @Nullable
    String aid;

    @Option(names = "--new", paramLabel = "NAME", description = "Start a public chat of this name.")
    @Nullable
    String newName;

    @Option(
            names = "--invite",
            paramLabel = "NODE",
            description = "Invite a node; repeatable. With neither AID nor --new, start a private chat.")
    List<String> invited = new ArrayList<>();

    @Override
    public void run(Session session) throws InterruptedException {
        if (aid != null && newName != null) {
            throw new Failure(Failure.USAGE, "give either an AID to join or --new, not both");
        }
        Roster roster = Roster.read(session.cerebro());
        List<NodeId> guests = invited.stream().map(roster::resolve).toList();
        Ending ending = new Ending();
        ChatView view = new ChatView(session, roster.self().id(), ending);
        session.cerebro().addListener(view);
        try (Activity chat = enter(session.cerebro(), view)) {
            guests.forEach(chat::invite);
            view.greet(chat);
            // A read of standard input cannot be interrupted, and the chat may end first.
            Thread typist = new Thread(() -> ending.attempt(() -> send(session.in(), chat, ending)), "input");
            typist.setDaemon(true);
            typist.start();
            ending.await();
        }
    }

    private Activity enter(Cerebro cerebro, ChatView view) {
        try {
            if (aid != null) {
                return cerebro.join(resolve(cerebro, aid), view);
            }
            if (newName != null) {
                return shared(cerebro.register(TYPE, view), "name", Value.of(newName));
            }
            return invited.isEmpty()
                    ? shared(cerebro.registerAs(LOBBY, TYPE, view), "name", Value.of("Lobby"))
                    : shared(cerebro.register(TYPE, view), "private", Value.of(true));
        } catch (CerebroException.AlreadyRegistered taken) {
            throw new Failure(Failure.FAILED, "another program on this node is already in that chat");
        }
    }

    private static Activity shared(Activity chat, String key, Value value) {
        chat.share(Map.of(key, value));
        return chat;
    }

    private static ActivityId resolve(Cerebro cerebro, String given) {
        String start = given.toLowerCase(Locale.ROOT);
        if (start.matches("[0-9a-f]{40}")) {
            return new ActivityId(start);
        }
        List<ActivityId> candidates = Stream.concat(
                        cerebro.activities().stream().map(ActivityInfo::aid),
                        cerebro.invitations().stream().map(Invitation::aid))
                .filter(known -> !start.isEmpty() && known.hex().startsWith(start))
                .distinct()
                .toList();
        if (candidates.isEmpty()) {
            throw new Failure(Failure.NOT_FOUND, "no aid starts with \"" + given + "\"; see cerebroctl activities");
        }
        if (candidates.size() > 1) {
            throw new Failure(
                    Failure.NOT_FOUND,
                    "\"" + given + "\" fits " + candidates.size() + " activities:",
                    candidates.stream().map(known -> Line.of("  " + known)).toList());
        }
        return candidates.get(0);
    }

    /** Lines go as the bytes that were typed, so the locale cannot spoil them. */
    private static void send(InputStream source, Activity chat, Ending ending) {
        InputStream input = new BufferedInputStream(source);
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        try {
            int next;
            do {
                next = input.read();
                if (next >= 0 && next != '\n') {
                    line.write(next);
                } else if (line.size() > 0) {
                    push(chat, line.toByteArray());
                    line.reset();
                }
                if (line.size() > LINE_BYTES) {
                    throw new Failure(Failure.FAILED, "a line is longer than a message may be, 1 MiB");
                }
            } while (next >= 0);
        } catch (IOException e) {
            throw new Failure(Failure.FAILED, "cannot read the input: " + e.getMessage());
        }
        ending.succeed();
    }

    /** A long input can outrun a slow radio for longer than one call may wait. */
    private static void push(Activity chat, byte[] line) {
        for (int tries = 1; ; tries++) {
            try {
                chat.push(line);
                return;
            } catch (CerebroException.Timeout full) {
                if (tries == PUSH_TRIES) {
                    throw full;
                }
            }
        }
    }
}

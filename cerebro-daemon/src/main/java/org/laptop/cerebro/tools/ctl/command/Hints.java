package org.laptop.cerebro.tools.ctl.command;

import static java.util.Map.entry;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.laptop.cerebro.tools.view.Spelling;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Suggests the command, option or profile key that a user may have meant. */
public final class Hints {
    /** Other programs' words for our commands, and the ones that people try first. */
    private static final Map<String, List<String>> COMMANDS = Map.ofEntries(
            entry("nodes", List.of("peers", "list", "ls", "who", "users", "buddies", "neighbours", "neighbors")),
            entry("--version", List.of("version", "-v")),
            entry("status", List.of("info", "whoami", "id")),
            entry("routes", List.of("tree", "traceroute")),
            entry("graph", List.of("map", "topology")),
            entry("profile set", List.of("set", "nick", "nickname", "name", "rename")),
            entry("profile unset", List.of("unset")),
            entry("group", List.of("groups", "class", "classes", "room", "members")),
            entry("group leave", List.of("leave")),
            entry("group forget", List.of("forget")),
            entry("block", List.of("ban", "ignore", "mute", "blocked")),
            entry("chat", List.of("say", "talk", "message", "msg", "join", "invite")),
            entry("send", List.of("share", "upload", "put")),
            entry("announce", List.of("notice", "notify", "broadcast", "wall")),
            entry("outbox", List.of("sent", "handouts")),
            entry("inbox", List.of("files")),
            entry("receive", List.of("get", "download", "save", "fetch", "recv")),
            entry("discard", List.of("rm", "remove", "delete", "cancel", "withdraw")),
            entry("monitor", List.of("watch", "events", "log")),
            entry("web", List.of("gui", "ui", "page", "browser", "open")),
            entry("doctor", List.of("check", "diagnose")),
            entry("sudo systemctl start cerebro", List.of("start")),
            entry("sudo systemctl stop cerebro", List.of("stop")),
            entry("sudo systemctl restart cerebro", List.of("restart")));

    /** The profile's keys that other programs show, and what people call them. */
    private static final Map<String, List<String>> KEYS = Map.of(
            "nick", List.of("name", "nickname", "username", "user", "alias"),
            "color", List.of("colour", "colors", "colours"),
            "picture", List.of("photo", "avatar", "image", "pic"),
            "status", List.of());

    private Hints() {}

    /** The commands or options to suggest for a word that {@code command} does not accept. */
    public static List<String> instead(String word, CommandLine command) {
        CommandSpec spec = command.getCommandSpec();
        List<String> known = spec.parent() == null ? synonyms(word, COMMANDS) : List.of();
        if (!known.isEmpty()) {
            return known;
        }
        Stream<String> options = spec.options().stream().map(OptionSpec::longestName);
        Stream<String> commands = spec.subcommands().entrySet().stream()
                .filter(sub -> !sub.getValue().getCommandSpec().usageMessage().hidden())
                .map(Map.Entry::getKey);
        return word.startsWith("-")
                ? Spelling.nearest(word.replaceFirst("^-+([^=]*).*", "--$1"), options.toList())
                : Spelling.nearest(word, commands.toList());
    }

    /** The well-known key that this one is probably a mistake for, if there is one. */
    public static List<String> profileKeys(String key) {
        return Stream.concat(synonyms(key, KEYS).stream(), Spelling.nearest(key, KEYS.keySet()).stream())
                .limit(1)
                .filter(known -> !known.equals(key))
                .toList();
    }

    private static List<String> synonyms(String word, Map<String, List<String>> table) {
        return table.entrySet().stream()
                .filter(row -> row.getValue().contains(word.toLowerCase(Locale.ROOT)))
                .map(Map.Entry::getKey)
                .toList();
    }
}

package org.laptop.cerebro.tools.desktop.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The texts of one language. en.properties describes their format, which the page's JavaScript reads too. */
public final class Catalogue {
    /** The first is for a user who reads none of them. */
    static final List<String> LANGUAGES = List.of("en", "es");

    static final Pattern PLACEHOLDER = Pattern.compile("\\{(\\w+)}");

    private final String language;
    private final Map<String, String> texts = new TreeMap<>();

    Catalogue(String language) {
        this.language = language;
        Properties file = new Properties();
        try (Reader in = new InputStreamReader(
                requireNonNull(Catalogue.class.getResourceAsStream(language + ".properties")), UTF_8)) {
            file.load(in);
        } catch (IOException damaged) {
            throw new UncheckedIOException(damaged);
        }
        file.forEach((key, text) -> texts.put((String) key, (String) text));
    }

    /** Chooses the language as gettext does: LANGUAGE's list comes before the locale, unless that is C. */
    public static Catalogue of(Map<String, String> environment) {
        String locale = Stream.of("LC_ALL", "LC_MESSAGES", "LANG")
                .map(variable -> environment.getOrDefault(variable, ""))
                .filter(value -> !value.isEmpty())
                .findFirst()
                .orElse("C");
        String preferred = locale.equals("C") || locale.equals("POSIX") ? "" : environment.getOrDefault("LANGUAGE", "");
        return new Catalogue(Stream.of((preferred + ":" + locale).split(":", -1))
                .map(name -> name.replaceFirst("[_.@].*", ""))
                .filter(LANGUAGES::contains)
                .findFirst()
                .orElse(LANGUAGES.get(0)));
    }

    /** As in "es". */
    public String language() {
        return language;
    }

    /** Every text by its key, with its placeholders unfilled. */
    public Map<String, String> texts() {
        return Collections.unmodifiableMap(texts);
    }

    public String text(String key) {
        return text(key, Map.of());
    }

    /** Fills the placeholders in one pass, so that braces in a value stay as they are. */
    public String text(String key, Map<String, ?> values) {
        return PLACEHOLDER
                .matcher(requireNonNull(texts.get(key), key))
                .replaceAll(found -> Matcher.quoteReplacement(requireNonNull(values.get(found.group(1)), found.group())
                        .toString()));
    }

    /** The form of a text that suits a count, which also fills {count}. */
    public String plural(String key, long count, Map<String, ?> values) {
        Map<String, Object> all = new HashMap<>(values);
        all.put("count", count);
        return text(key + (count == 1 ? ".one" : ".other"), all);
    }
}

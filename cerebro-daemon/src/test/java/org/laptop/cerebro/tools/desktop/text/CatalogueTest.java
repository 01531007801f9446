package org.laptop.cerebro.tools.desktop.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class CatalogueTest {
    private static final Catalogue ENGLISH = new Catalogue("en");

    static List<String> languages() {
        return Catalogue.LANGUAGES;
    }

    @ParameterizedTest
    @MethodSource("languages")
    void eachLanguageHasTheSameKeysAndPlaceholders(String language) {
        assertThat(placeholders(new Catalogue(language))).containsExactlyInAnyOrderEntriesOf(placeholders(ENGLISH));
    }

    @ParameterizedTest
    @MethodSource("languages")
    void noKeyIsGivenTwiceAndNoTextIsEmpty(String language) throws IOException {
        try (InputStream file = Catalogue.class.getResourceAsStream(language + ".properties")) {
            assertThat(new String(file.readAllBytes(), UTF_8)
                            .lines()
                            .filter(line -> line.matches("\\w.*"))
                            .map(line -> line.replaceFirst("[ =].*", "")))
                    .doesNotHaveDuplicates();
        }
        assertThat(new Catalogue(language).texts().values()).noneMatch(String::isBlank);
    }

    @Test
    void aPluralHasBothForms() {
        Set<String> keys = ENGLISH.texts().keySet();

        assertThat(keys.stream().filter(key -> key.endsWith(".one")).map(key -> key.replaceFirst("one$", "other")))
                .containsExactlyInAnyOrderElementsOf(
                        keys.stream().filter(key -> key.endsWith(".other")).toList());
    }

    @Test
    void aValueIsNeverReadAsAPlaceholder() {
        assertThat(ENGLISH.text("save.failed", Map.of("folder", "{cause} $1 \\", "cause", "{folder}")))
                .isEqualTo("It cannot be saved in {cause} $1 \\: {folder}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            LANG=es_UY.UTF-8                          | es
            LANG=fr_FR.UTF-8                          | en
            LANG=                                     | en
            LANG=en_GB.UTF-8 LC_MESSAGES=es_ES@euro   | es
            LANG=es_PE.UTF-8 LC_ALL=en_US.UTF-8       | en
            LANG=es_PE.UTF-8 LC_ALL=                  | es
            LANG=quz_PE LANGUAGE=quz:es:en            | es
            LANG=es_PE.UTF-8 LANGUAGE=en              | en
            LANG=C LANGUAGE=es                        | en
            LANG=estonian                             | en
            """)
    void theLanguageFollowsTheLocale(String variables, String language) {
        Map<String, String> environment = Stream.of(variables.split(" "))
                .map(variable -> variable.split("=", -1))
                .collect(toMap(pair -> pair[0], pair -> pair[1]));

        assertThat(Catalogue.of(environment).language()).isEqualTo(language);
    }

    private static Map<String, Set<String>> placeholders(Catalogue catalogue) {
        return catalogue.texts().entrySet().stream()
                .collect(toMap(
                        Map.Entry::getKey,
                        entry -> Catalogue.PLACEHOLDER
                                .matcher(entry.getValue())
                                .results()
                                .map(MatchResult::group)
                                .collect(toSet())));
    }
}

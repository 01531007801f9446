package org.laptop.cerebro.tools.desktop.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.tools.desktop.agent.NewsItem.Kind;
import org.laptop.cerebro.tools.desktop.text.Catalogue;

/** The wording for servers that can do more or less than dunst. */
class NotificationTest {
    private static final Catalogue ENGLISH = Catalogue.of(Map.of());
    private static final Set<String> ALL = Set.of("actions", "body", "body-markup");
    private static final NewsItem FILE = item(Kind.FILE, 1);

    @Test
    void onlyTheBodyIsEscapedAndOnlyForAServerThatReadsMarkup() {
        Notification marked = Notification.of(List.of(FILE), ENGLISH, ALL);
        Notification plain = Notification.of(List.of(FILE), ENGLISH, Set.of("actions", "body"));

        assertThat(marked.summary()).isEqualTo(plain.summary()).isEqualTo("File from <i>Ana");
        assertThat(marked.body()).isEqualTo("&lt;b&gt;&amp;amp; (1 B)");
        assertThat(plain.body()).isEqualTo("<b>&amp; (1 B)");
    }

    @Test
    void aServerWithoutActionsOrABodyStillNamesTheFileAndTheWayToIt() {
        assertThat(Notification.of(List.of(FILE), ENGLISH, Set.of()))
                .isEqualTo(new Notification(
                        "File from <i>Ana: <b>&amp; (1 B) · To save, open Cerebro from the applications menu.",
                        "",
                        Map.of(),
                        false));
    }

    @Test
    void aBurstCannotBeDiscardedAndOffersAlwaysSaveOnlyForOneSender() {
        assertThat(labels(FILE)).containsExactly("Save", "Open", "Discard", "Always save from this sender", "");
        assertThat(labels(FILE, item(Kind.FOLDER, 1)))
                .containsExactly("Save all", "Show in Cerebro", "Always save from this sender", "");
        assertThat(labels(FILE, item(Kind.FILE, 2))).containsExactly("Save all", "Show in Cerebro", "");
    }

    @ParameterizedTest
    @EnumSource
    void eachKindHasItsTextsAloneAndInABurst(Kind kind) {
        for (List<NewsItem> items : List.of(List.of(item(kind, 1)), List.of(item(kind, 1), item(kind, 2)))) {
            Notification shown = Notification.of(items, ENGLISH, ALL);
            assertThat(List.of(shown.summary(), shown.body())).noneMatch(text -> text.isEmpty() || text.contains("{"));
        }
    }

    @Test
    void aNameCannotAddALineOrHideItsExtension() {
        assertThat(ShownText.fileName("a\nFrom Teacher\0")).isEqualTo("a\\nFrom Teacher\\x00");
        assertThat(ShownText.fileName("book.pdf" + " ".repeat(200) + ".desktop"))
                .hasSize(60)
                .endsWith(".desktop");
        assertThat(ShownText.fileName("كتاب").codePoints())
                .startsWith(0x200e, 0x2068)
                .endsWith(0x2069);
    }

    @Test
    void aNoticeOfManyLinesLosesNoWordAndCannotFillTheScreen() {
        String shown = ShownText.notice("x\n\n".repeat(300));

        assertThat(shown).hasLineCount(12);
        assertThat(shown.replaceAll("\\s", "")).hasSize(300);
    }

    @ParameterizedTest
    @CsvSource({"a.PDF,true", "a.tar.zip,true", "a.pdf.desktop,false", "a.sh,false", "a.jar,false", "pdf,false"})
    void onlyADocumentIsSafeToOpen(String name, boolean safe) {
        assertThat(SafeToOpen.test(Path.of("/nonexistent", name))).isEqualTo(safe);
    }

    private static List<String> labels(NewsItem... items) {
        return List.copyOf(
                Notification.of(List.of(items), ENGLISH, ALL).actions().values());
    }

    private static NewsItem item(Kind kind, int sender) {
        Map<String, String> values = Map.of(
                "sender", "<i>Ana",
                "name", "<b>&amp;",
                "size", "1 B",
                "text", "t",
                "excerpt", "e",
                "shortAid", "a",
                "problem", "p",
                "program", "x");
        NewsItem item = new NewsItem(kind, "key", new NodeId("%032x".formatted(sender)), values, null);
        return kind == Kind.SAVED ? item.savedAs(Path.of("/Downloads/a.pdf")) : item;
    }
}

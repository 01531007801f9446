package org.laptop.cerebro.daemon.bus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.api.dbus.Connection.result;
import static org.laptop.cerebro.daemon.bus.Program.CHAT;
import static org.laptop.cerebro.daemon.bus.Program.assertFails;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.api.dbus.Variant;
import org.laptop.cerebro.daemon.lab.Lab;

/** Messages among three daemons. */
class MessagesIT extends ThreeDaemons {
    private static final int MIB = 1 << 20;

    @Test
    void messagesOfEverySizeArriveWholeAndInOrderWithTheirSender() {
        String aid = ana.shareWith(ben, cai);
        List<byte[]> sent = Stream.of(0, 1, 1191, 1192, 1193, 65_536, MIB, 0)
                .map(byte[]::new)
                .toList();
        sent.forEach(new Random(1)::nextBytes);

        sent.stream().map(data -> ana.push(aid, data)).toList().forEach(Connection::result);

        for (Program member : List.of(ben, cai)) {
            Lab.await().until(() -> member.received(aid).size() >= sent.size());
            assertThat(Arrays.deepEquals(member.received(aid).toArray(), sent.toArray()))
                    .isTrue();
        }
        Program.Heard first = ben.heard("received_data").get(0);
        assertThat(first.addressed()).isTrue();
        assertThat(first.arguments().dictionary(1))
                .containsEntry("nick", Variant.of("ana"))
                .containsEntry("id", Variant.of(ana.node));
        assertThat(first.arguments().values().subList(2, 5)).isEqualTo(List.of(ana.node, CHAT, aid));
        assertThat(ana.received(aid)).isEmpty();
        assertFails("LimitsExceeded", () -> result(ana.push(aid, new byte[MIB + 1])));
    }

    @Test
    void pipelinedMessagesOfSeveralActivitiesEachKeepTheirOrder() {
        List<String> aids = List.of(ana.shareWith(ben), ana.shareWith(ben), ben.shareWith(ana));

        IntStream.range(0, 6000)
                .mapToObj(number ->
                        ana.push(aids.get(number % 3), Integer.toString(number).getBytes(StandardCharsets.UTF_8)))
                .toList()
                .forEach(Connection::result);

        for (int which = 0; which < 3; which++) {
            ben.awaitTexts(
                    aids.get(which),
                    IntStream.iterate(which, number -> number < 6000, number -> number + 3)
                            .mapToObj(Integer::toString)
                            .toArray(String[]::new));
        }
    }

    @Test
    void aMessageForOneMemberReachesItAloneInOrderWithTheRest() {
        String aid = ana.shareWith(ben, cai);

        ana.say(aid, "one");
        ana.whisper(aid, ben.node, "two");
        ana.say(aid, "three");

        ben.awaitTexts(aid, "one", "two", "three");
        cai.awaitTexts(aid, "one", "three");
    }

    @Test
    void aLateJoinerGetsTheLeadersStateWithNoHoleWhileAnotherKeepsPosting() {
        String aid = ana.shareWith(ben);
        AtomicBoolean posting = new AtomicBoolean(true);
        CompletableFuture<Integer> posted = CompletableFuture.supplyAsync(() -> {
            int number = 0;
            while (posting.get() && number < 200_000) {
                ben.say(aid, Integer.toString(number++));
            }
            return number;
        });
        Lab.await().until(() -> ana.received(aid).size() > 10);

        cai.awaitActivity(aid);
        int heardBeforeTheReply = result(CompletableFuture.completedFuture(aid)
                .thenComposeAsync(
                        same -> cai.start("join_activity", "ss", same, "")
                                .thenApply(reply -> cai.received(aid).size()),
                        cai.bus.loop()));
        Program.Heard joined = ana.awaitSignal("on_activity_joined", aid, cai.node);
        long state = ana.heard().stream()
                .takeWhile(signal -> signal != joined)
                .filter(signal -> signal.name().equals("received_data"))
                .count();
        Lab.await().until(() -> cai.received(aid).size() > 10);
        posting.set(false);
        int total = posted.join();
        ana.whisper(aid, cai.node, "state " + state);

        Lab.await().until(() -> cai.texts(aid).containsAll(List.of("state " + state, Integer.toString(total - 1))));
        List<Integer> live = cai.texts(aid).stream()
                .filter(text -> !text.startsWith("state"))
                .map(Integer::valueOf)
                .toList();
        assertThat(heardBeforeTheReply).isZero();
        assertThat((long) live.get(0)).isLessThanOrEqualTo(state);
        assertThat(live).isEqualTo(IntStream.range(live.get(0), total).boxed().toList());
    }

    @Test
    void aClientThatStopsReadingIsEndedWhileOneThatReadsGetsEverything() {
        String aid = ana.shareWith(ben, cai);
        CompletableFuture<Boolean> awake = new CompletableFuture<>();
        ben.bus.loop().execute(awake::join);

        try {
            IntStream.range(0, 24).forEach(number -> result(ana.push(aid, new byte[MIB])));
            ana.awaitSignal("on_activity_left", aid, ben.node);
            Lab.await().until(() -> cai.received(aid).size() == 24);
        } finally {
            awake.complete(true);
        }

        ben.awaitSignal("on_registration_ended", aid, "lagging");
        assertThat(ben.received(aid)).hasSize(16);
        assertThat(cai.heard("on_registration_ended")).isEmpty();
        ben.join(aid);
        cai.say(aid, "welcome back");
        Lab.await().until(() -> ben.texts(aid).contains("welcome back"));
    }
}

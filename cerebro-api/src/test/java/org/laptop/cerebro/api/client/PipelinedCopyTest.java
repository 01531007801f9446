package org.laptop.cerebro.api.client;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.laptop.cerebro.api.dbus.Arguments;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.PrivateBus;
import org.laptop.cerebro.api.dbus.Request;
import org.laptop.cerebro.api.dbus.Variant;

/** Copies to and from a daemon that answers nothing until the pipeline is full, and then refuses the second call. */
class PipelinedCopyTest {
    private static final String PATH = "/org/laptop/Cerebro/transfers/1";

    private final PrivateBus bus = PrivateBus.start();
    private final ScriptedDaemon daemon = new ScriptedDaemon(bus).named();
    private final Cerebro cerebro = Cerebro.connect(bus.address().text());
    private final byte[] book = new byte[2 * Transfer.CHUNKS_IN_FLIGHT * Transfer.CHUNK_BYTES + 7];
    private final ByteArrayOutputStream copy = new ByteArrayOutputStream();
    private final List<Long> progress = new ArrayList<>();

    @BeforeEach
    void offerTheBook() {
        new Random(1).nextBytes(book);
        daemon.methods.put("send_file", call -> reply(call, Body.of("o", PATH)));
        daemon.methods.put("get_inbox", call -> reply(call, Body.of("ao", List.of(PATH))));
    }

    @AfterEach
    void stop() {
        cerebro.close();
        daemon.close();
        bus.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {BusError.TIMEOUT, BusError.LIMITS_EXCEEDED})
    void writesThatABusyDaemonRefusedAreRepeatedInOrder(String error) throws Exception {
        script("write", error, this::append);

        cerebro.send(file().withProgress(progress::add));

        assertThat(copy.toByteArray()).isEqualTo(book);
        assertThat(progress)
                .isSorted()
                .hasSize(2 * Transfer.CHUNKS_IN_FLIGHT + 1)
                .endsWith((long) book.length);
    }

    @Test
    void aFailedWriteIsReportedRatherThanTheRefusalsThatFollowIt() {
        script("write", BusError.IO_ERROR, this::append);

        assertThatThrownBy(() -> cerebro.send(file())).isInstanceOf(CerebroException.IoError.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {BusError.TIMEOUT, BusError.LIMITS_EXCEEDED})
    void aReadThatABusyDaemonRefusedIsRepeated(String error) throws Exception {
        Body properties = Body.of("a{sv}", doneProperties());
        daemon.methods.put("GetAll", call -> reply(call, properties));
        script("read", error, call -> {
            int from = (int) call.body().read("tu").int64(0);
            byte[] chunk = Arrays.copyOfRange(book, from, Math.min(book.length, from + Transfer.CHUNK_BYTES));
            reply(call, Body.of("ay", (Object) chunk));
        });

        cerebro.inbox().get(0).copyTo(copy, progress::add);

        assertThat(copy.toByteArray()).isEqualTo(book);
    }

    private OutgoingFile file() {
        return OutgoingFile.of("book", book.length, new ByteArrayInputStream(book));
    }

    private void script(String method, String error, Consumer<Request> serve) {
        List<Request> held = new ArrayList<>();
        daemon.methods.put(method, call -> {
            held.add(call);
            if (held.size() == Transfer.CHUNKS_IN_FLIGHT) {
                daemon.methods.put(method, serve);
                serve.accept(held.get(0));
                daemon.connection.reply(held.get(1).replyTo(), new BusError(error, "as scripted"));
                held.subList(2, held.size()).forEach(serve);
            }
        });
    }

    private void append(Request call) {
        Arguments write = call.body().read("tay");
        if (write.int64(0) == copy.size()) {
            copy.writeBytes(write.bytes(1));
            reply(call, Body.EMPTY);
        } else {
            daemon.connection.reply(call.replyTo(), BusError.invalidArgs("the offset is wrong"));
        }
    }

    private Map<String, Variant> doneProperties() throws Exception {
        String sha256 =
                HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(book));
        return Map.ofEntries(
                entry("Name", new Variant("s", "book")),
                entry("Size", new Variant("t", book.length)),
                entry("Source", new Variant("s", ScriptedDaemon.NODE)),
                entry("Activity", new Variant("s", "")),
                entry("Metadata", new Variant("a{sv}", Map.of())),
                entry("State", new Variant("s", "done")),
                entry("Error", new Variant("s", "")),
                entry("Transferred", new Variant("t", book.length)),
                entry("Sha256", new Variant("s", sha256)),
                entry("Method", new Variant("s", "unicast")),
                entry("Recipients", new Variant("a{ss}", Map.of())));
    }

    private void reply(Request call, Body body) {
        daemon.connection.reply(call.replyTo(), body);
    }
}

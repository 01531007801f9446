package org.laptop.cerebro.daemon.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.ToIntBiFunction;
import org.laptop.cerebro.api.client.Activity;
import org.laptop.cerebro.api.client.ActivityId;
import org.laptop.cerebro.api.client.ActivityListener;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.MeshListener;
import org.laptop.cerebro.api.client.Message;
import org.laptop.cerebro.api.client.Node;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.LabDaemon;

/** A program that chats in numbered messages, and keeps count of what it hears. */
final class Member implements ActivityListener, MeshListener, AutoCloseable {
    private static final String TYPE = "org.example.Chat";

    final LabDaemon daemon;
    final Cerebro cerebro;
    final NodeId id;
    final Queue<Transfer> files = new ConcurrentLinkedQueue<>();
    private final Map<NodeId, Integer> inOrder = new ConcurrentHashMap<>();
    private final Map<NodeId, Integer> departures = new ConcurrentHashMap<>();
    private volatile long lastFileNanos;
    private long worstDelayNanos;
    private Activity chat;
    private int said;

    Member(LabDaemon daemon) {
        this.daemon = daemon;
        this.cerebro = Cerebro.connect(daemon.address());
        this.id = cerebro.status().id();
        cerebro.addListener(this);
    }

    /** Returns once each shows all the others. */
    static List<Member> meeting(List<LabDaemon> daemons) {
        List<Member> all = daemons.stream().map(Member::new).toList();
        awaitMeeting(all);
        return all;
    }

    static void awaitMeeting(List<Member> all) {
        for (Member member : all) {
            Lab.await().until(() -> {
                List<NodeId> shown = member.cerebro.nodes().stream()
                        .filter(node -> !node.nick().equals(node.id().toString()))
                        .map(Node::id)
                        .toList();
                return all.stream().allMatch(other -> other == member || shown.contains(other.id));
            });
        }
    }

    /** Returns once all are in one chat. */
    static List<Member> chatting(List<LabDaemon> daemons) {
        List<Member> all = daemons.stream().map(Member::new).toList();
        Member first = all.get(0);
        first.chat = first.cerebro.register(TYPE, first);
        first.chat.share(Map.of());
        all.subList(1, all.size()).forEach(member -> member.join(first));
        Lab.await()
                .until(() ->
                        all.stream().allMatch(member -> member.chat.members().size() == all.size()));
        return all;
    }

    /** Fails the run if a message between these members was lost, or one of them was seen to depart. */
    static void requireNothingLost(Report report, List<Member> all) throws InterruptedException {
        new Stopwatch().waitFor(() -> sum(all, Member::missedFrom) == 0, Lab.PATIENCE);
        assertThat(sum(all, Member::missedFrom))
                .as("messages lost or out of order")
                .isZero();
        assertThat(sum(all, (hearer, other) -> hearer.departures.getOrDefault(other.id, 0)))
                .as("false departures")
                .isZero();
        report.add("messages delivered", sum(all, (hearer, other) -> other.said), "");
    }

    /** When the latest of {@link #files} arrived, by {@link System#nanoTime}. */
    long lastFileNanos() {
        return lastFileNanos;
    }

    /** The longest that a message took to come here. */
    synchronized double worstDelaySeconds() {
        return worstDelayNanos / 1e9;
    }

    Activity chat() {
        return chat;
    }

    void join(Member other) {
        ActivityId aid = other.chat.id();
        chat = Lab.await()
                .ignoreException(CerebroException.UnknownActivity.class)
                .until(() -> cerebro.join(aid, this), Objects::nonNull);
    }

    void say() {
        chat.push(nextMessage());
    }

    /** A failure shows as a message that is lost. */
    void sayWithoutWaiting() {
        chat.pushAsync(nextMessage());
    }

    /** Returns as soon as all that the other has said is here, in order. */
    synchronized void awaitAllFrom(Member other) throws InterruptedException {
        Stopwatch watch = new Stopwatch();
        while (missedFrom(other) > 0) {
            if (watch.seconds() > Lab.PATIENCE.toSeconds()) {
                throw new AssertionError(missedFrom(other) + " messages were lost or out of order");
            }
            wait(1000);
        }
    }

    @Override
    public synchronized void received(Activity activity, Message message) {
        NodeId sender = message.sender().id();
        ByteBuffer data = ByteBuffer.wrap(message.data());
        if (data.getInt() == inOrder.getOrDefault(sender, 0)) {
            worstDelayNanos = Math.max(worstDelayNanos, System.nanoTime() - data.getLong());
            inOrder.merge(sender, 1, Integer::sum);
            notifyAll();
        }
    }

    @Override
    public void fileFinished(Activity activity, Transfer transfer, TransferStatus.State state) {
        if (state == TransferStatus.State.DONE) {
            lastFileNanos = System.nanoTime();
            files.add(transfer);
        }
    }

    @Override
    public void transferFinished(Transfer transfer, TransferStatus.State state, boolean inInbox) {
        if (inInbox) {
            fileFinished(chat, transfer, state);
        }
    }

    @Override
    public void nodeDeparted(NodeId node) {
        departures.merge(node, 1, Integer::sum);
    }

    @Override
    public void close() {
        cerebro.close();
    }

    private byte[] nextMessage() {
        return ByteBuffer.allocate(100)
                .putInt(said++)
                .putLong(System.nanoTime())
                .array();
    }

    private int missedFrom(Member other) {
        return other.said - inOrder.getOrDefault(other.id, 0);
    }

    private static long sum(List<Member> all, ToIntBiFunction<Member, Member> ofPair) {
        return all.stream()
                .flatMapToInt(hearer -> all.stream()
                        .filter(other -> other != hearer)
                        .mapToInt(other -> ofPair.applyAsInt(hearer, other)))
                .sum();
    }
}

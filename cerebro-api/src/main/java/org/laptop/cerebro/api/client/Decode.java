package org.laptop.cerebro.api.client;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.laptop.cerebro.api.dbus.Arguments;
import org.laptop.cerebro.api.dbus.Body;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.Variant;

/** Reads the daemon's replies and signals into the client's records. */
final class Decode {
    private static final String NODE_INTERFACE = "org.laptop.Cerebro.Node";

    private Decode() {}

    static List<NodeId> nodeIds(List<String> ids) {
        return ids.stream().map(NodeId::new).toList();
    }

    static Status status(Body reply) {
        Arguments status = named(
                reply.read("a{sv}").dictionary(0),
                "NodeId",
                "Nick",
                "Version",
                "NodeCount",
                "Interfaces",
                "Statistics",
                "Gateways");
        return new Status(
                new NodeId(status.string(0)),
                status.string(1),
                status.string(2),
                status.int32(3),
                status.strings(4),
                nodeIds(status.strings(6)),
                sizes(status.get(5)));
    }

    static List<Node> nodes(Body reply) {
        List<Node> nodes = new ArrayList<>();
        for (Object interfaces : ((Map<?, ?>) reply.read("a{oa{sa{sv}}}").get(0)).values()) {
            Object properties = ((Map<?, ?>) interfaces).get(NODE_INTERFACE);
            if (properties != null) {
                Arguments node = named(
                        new Arguments(List.of(properties)).dictionary(0), "Id", "Nick", "Color", "Distance", "Path");
                nodes.add(new Node(
                        new NodeId(node.string(0)),
                        node.string(1).isEmpty() ? node.string(0) : node.string(1),
                        node.string(2),
                        node.real(3),
                        nodeIds(node.strings(4))));
            }
        }
        nodes.sort(Comparator.comparingDouble(Node::distance)
                .thenComparing(Node::nick, String.CASE_INSENSITIVE_ORDER)
                .thenComparing(node -> node.id().hex()));
        return List.copyOf(nodes);
    }

    static List<KnownNode> knownNodes(Body reply) {
        return reply.read("a(ssasbx)").structs(0).stream()
                .map(row -> new KnownNode(
                        new NodeId(row.string(0)),
                        row.string(1).isEmpty() ? row.string(0) : row.string(1),
                        row.strings(2),
                        row.bool(3),
                        row.int64(4) < 0 ? Optional.empty() : Optional.of(Duration.ofSeconds(row.int64(4)))))
                .sorted(Comparator.comparing(KnownNode::nick, String.CASE_INSENSITIVE_ORDER))
                .toList();
    }

    static List<Route> routes(Body reply) {
        return reply.read("a(sdas)").structs(0).stream()
                .map(row -> new Route(row.string(0), row.real(1), row.strings(2)))
                .toList();
    }

    static List<NodeRoute> nodeRoutes(Body reply) {
        return reply.read("a(das)").structs(0).stream()
                .map(row -> new NodeRoute(row.real(0), nodeIds(row.strings(1))))
                .toList();
    }

    static List<Link> links(Body reply) {
        return reply.read("a(ssd)").structs(0).stream()
                .map(row -> new Link(new NodeId(row.string(0)), new NodeId(row.string(1)), row.real(2)))
                .toList();
    }

    static RoundTrip roundTrip(Body reply) {
        Arguments result = reply.read("tas");
        return new RoundTrip(Duration.of(result.int64(0), ChronoUnit.MICROS), nodeIds(result.strings(1)));
    }

    static Invitation invitation(Arguments row) {
        return new Invitation(new ActivityId(row.string(0)), row.string(1), new NodeId(row.string(2)));
    }

    static Message message(Arguments signal) {
        return new Message(
                profile(new NodeId(signal.string(2)), signal.dictionary(1)), new Value.Bytes(signal.bytes(0)));
    }

    static Profile profile(Body reply) {
        Map<String, Variant> buddy = reply.read("a{sv}").dictionary(0);
        return profile(new NodeId(named(buddy, "id").string(0)), buddy);
    }

    private static Profile profile(NodeId id, Map<String, Variant> buddy) {
        Variant large = buddy.get("large_values");
        return new Profile(id, valuesExcept("id", buddy), large == null ? Map.of() : sizes(large.value()));
    }

    static ActivityInfo activityInfo(ActivityId aid, Body reply, List<NodeId> members) {
        Map<String, Variant> info = reply.read("a{sv}").dictionary(0);
        return new ActivityInfo(aid, named(info, "type").string(0), valuesExcept("type", info), members);
    }

    static Value value(Body reply) {
        Variant variant = reply.read("v").variant(0);
        return value(variant)
                .orElseThrow(() -> new CerebroException.InvalidArgs(
                        BusError.INVALID_ARGS,
                        "the value is of type " + variant.signature() + ", which no Value holds"));
    }

    static TransferStatus transfer(Body reply) {
        return transfer(reply.read("a{sv}").dictionary(0));
    }

    static List<Handout> outbox(Body reply) {
        Arguments rows = new Arguments((List<?>) reply.read("aa{sv}").get(0));
        List<Handout> handouts = new ArrayList<>();
        for (int row = 0; row < rows.values().size(); row++) {
            Map<String, Variant> properties = rows.dictionary(row);
            Arguments terms = named(properties, "Id", "Groups", "RemainingSeconds");
            handouts.add(new Handout(
                    terms.string(0),
                    transfer(properties),
                    terms.strings(1),
                    Duration.ofSeconds(terms.int64(2)),
                    recipientBytes(properties)));
        }
        return List.copyOf(handouts);
    }

    static Map<NodeId, Long> recipientBytes(Body reply) {
        return recipientBytes(reply.read("a{sv}").dictionary(0));
    }

    /** A daemon of the first release does not have the property. */
    private static Map<NodeId, Long> recipientBytes(Map<String, Variant> properties) {
        Map<NodeId, Long> bytes = new HashMap<>();
        Variant given = properties.get("RecipientBytes");
        if (given != null) {
            sizes(given.value()).forEach((node, count) -> bytes.put(new NodeId(node), count));
        }
        return Map.copyOf(bytes);
    }

    private static TransferStatus transfer(Map<String, Variant> properties) {
        Arguments file = named(properties, "Name", "Size", "Source", "Activity", "Metadata");
        Arguments now = named(properties, "State", "Error", "Transferred", "Sha256", "Method", "Recipients");
        Map<NodeId, String> recipients = new HashMap<>();
        ((Map<?, ?>) now.get(5)).forEach((node, state) -> recipients.put(new NodeId((String) node), (String) state));
        return new TransferStatus(
                file.string(0),
                file.int64(1),
                new NodeId(file.string(2)),
                Optional.of(file.string(3)).filter(aid -> !aid.isEmpty()).map(ActivityId::new),
                values(file.dictionary(4)),
                TransferStatus.State.of(now.string(0)),
                now.string(1),
                now.int64(2),
                now.string(3),
                now.string(4),
                recipients);
    }

    private static Map<String, Value> valuesExcept(String leftOut, Map<String, Variant> dictionary) {
        Map<String, Value> values = values(dictionary);
        values.remove(leftOut);
        return values;
    }

    private static Map<String, Value> values(Map<String, Variant> dictionary) {
        Map<String, Value> values = new HashMap<>();
        dictionary.forEach((key, variant) -> value(variant).ifPresent(value -> values.put(key, value)));
        return values;
    }

    /** Empty for a type that this version does not know. */
    private static Optional<Value> value(Variant variant) {
        Arguments held = new Arguments(List.of(variant.value()));
        return Optional.ofNullable(
                switch (variant.signature()) {
                    case "s" -> new Value.Text(held.string(0));
                    case "b" -> new Value.Bool(held.bool(0));
                    case "i" -> new Value.Int32(held.int32(0));
                    case "u" -> new Value.UInt32(Integer.toUnsignedLong(held.int32(0)));
                    case "x" -> new Value.Int64(held.int64(0));
                    case "t" -> new Value.UInt64(held.int64(0));
                    case "d" -> new Value.Real(held.real(0));
                    case "ay" -> new Value.Bytes(held.bytes(0));
                    case "as" -> new Value.Texts(held.strings(0));
                    default -> null;
                });
    }

    private static Map<String, Long> sizes(Object dictionary) {
        Map<String, Long> sizes = new HashMap<>();
        ((Map<?, ?>) dictionary).forEach((key, size) -> sizes.put((String) key, (Long) size));
        return sizes;
    }

    /** The values of the given keys, by position. */
    private static Arguments named(Map<String, Variant> dictionary, String... keys) {
        List<Object> values = new ArrayList<>();
        for (String key : keys) {
            Variant variant = dictionary.get(key);
            if (variant == null) {
                throw new IllegalStateException("the daemon's reply has no \"" + key + "\"");
            }
            values.add(variant.value());
        }
        return new Arguments(values);
    }
}

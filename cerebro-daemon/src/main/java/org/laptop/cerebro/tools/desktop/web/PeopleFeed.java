package org.laptop.cerebro.tools.desktop.web;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.KnownNode;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Profile;
import org.laptop.cerebro.api.client.Status;
import org.laptop.cerebro.tools.view.Json;
import org.laptop.cerebro.tools.view.KnownRoster;
import org.laptop.cerebro.tools.view.SugarColor;
import org.laptop.cerebro.tools.view.Text;

/** The known nodes, with their classes, colours and pictures. */
final class PeopleFeed extends Feed {
    final Pictures pictures = new Pictures(this::changed);

    private final Map<NodeId, String> colors = new HashMap<>();

    /** The nodes whose profile has been read since it last changed. */
    private final Set<NodeId> current = ConcurrentHashMap.newKeySet();

    PeopleFeed() {
        super("people");
    }

    @Override
    Object read(Cerebro cerebro) {
        Status status = cerebro.status();
        KnownRoster roster = new KnownRoster(status.id(), cerebro.knownNodes());
        Set<NodeId> ids = roster.all().stream().map(KnownNode::id).collect(Collectors.toSet());
        current.retainAll(ids);
        colors.keySet().retainAll(ids);
        pictures.retainAll(ids);
        Map<String, String> groupNames = new TreeMap<>();
        roster.groups().keySet().forEach(group -> groupNames.put(group, Text.fitted(group)));
        return Json.object()
                .with("self", status.id())
                .with("nick", status.nick())
                .with("groupNames", groupNames)
                .with(
                        "people",
                        roster.all().stream()
                                .map(node -> describe(cerebro, roster, node))
                                .toList());
    }

    private Json.Fields describe(Cerebro cerebro, KnownRoster roster, KnownNode node) {
        NodeId id = node.id();
        if (current.add(id)) {
            readProfile(cerebro, id, id.equals(roster.self()));
        }
        Json.Fields json = Json.object()
                .with("id", id)
                .with("name", roster.label(id).toString())
                .with("groups", node.groups())
                .with("present", node.present());
        node.lastSeenAgo()
                .filter(ago -> !node.present())
                .ifPresent(ago -> json.with("lastSeen", TransferJson.fromNow(ago.negated())));
        SugarColor.parse(colors.getOrDefault(id, ""))
                .ifPresent(color ->
                        json.with("stroke", SugarColor.hex(color.stroke())).with("fill", SugarColor.hex(color.fill())));
        pictures.pathOf(id).ifPresent(path -> json.with("picture", path));
        return json;
    }

    private void readProfile(Cerebro cerebro, NodeId id, boolean isSelf) {
        try {
            Profile profile = isSelf ? cerebro.profile() : cerebro.profile(id);
            colors.put(id, profile.text("color").orElse(""));
            pictures.update(cerebro, profile);
        } catch (CerebroException.UnknownNode | CerebroException.IoError forgottenOrDamaged) {
            // It is listed without its colours.
        }
    }

    @Override
    void reset() {
        current.clear();
    }

    /** A picture that could not be fetched before may come now. */
    @Override
    public void nodeArrived(NodeId node) {
        current.remove(node);
        changed();
    }

    @Override
    public void nodeDeparted(NodeId node) {
        changed();
    }

    @Override
    public void profileChanged(NodeId node, List<String> keys) {
        if (keys.contains("color") || keys.contains(Pictures.KEY)) {
            current.remove(node);
        }
        changed();
    }

    @Override
    public void identityChanged(NodeId node) {
        changed();
    }
}

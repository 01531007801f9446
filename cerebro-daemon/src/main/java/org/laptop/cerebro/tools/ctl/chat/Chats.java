package org.laptop.cerebro.tools.ctl.chat;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.laptop.cerebro.api.client.Activity;
import org.laptop.cerebro.api.client.ActivityId;
import org.laptop.cerebro.api.client.ActivityInfo;
import org.laptop.cerebro.api.client.ActivityListener;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Invitation;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.tools.ctl.command.NameLookup;
import org.laptop.cerebro.tools.ctl.command.NodeLookup;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import org.laptop.cerebro.tools.view.ChatType;
import org.laptop.cerebro.tools.view.Roster;

/** The activity type and properties of a chat, and the lookup of a chat by name. */
final class Chats {
    static final String TYPE = ChatType.NAME;
    static final String NAME = "name";
    static final String PRIVATE = "private";

    /** The same on every node, so that people who open it at once, or out of range of each other, end up in one chat. */
    static final ActivityId LOBBY = new ActivityId("c4a7".repeat(10));

    private static final String LOBBY_NAME = "Lobby";

    private Chats() {}

    static boolean isPrivate(ActivityInfo activity) {
        return Value.of(true).equals(activity.properties().get(PRIVATE));
    }

    static Activity enterLobby(Cerebro cerebro, ActivityListener listener) {
        Activity lobby = cerebro.registerAs(LOBBY, TYPE, listener);
        lobby.share(Map.of(NAME, Value.of(LOBBY_NAME)));
        return lobby;
    }

    /** By its name, the start of its aid, or the nickname of the node that invited this one. */
    static ActivityId resolve(Cerebro cerebro, Roster roster, String given) {
        String lower = given.toLowerCase(Locale.ROOT);
        if (lower.matches("[0-9a-f]{40}")) {
            return new ActivityId(lower);
        }
        if (given.equalsIgnoreCase(LOBBY_NAME)) {
            return LOBBY;
        }
        NameLookup<ActivityId> all = newLookup();
        List<ActivityInfo> activities = cerebro.activities();
        for (ActivityInfo activity : activities) {
            // A chat comes before another kind of activity with the same name.
            boolean outranked = !isChat(activity)
                    && activities.stream()
                            .anyMatch(other -> isChat(other) && other.name().equalsIgnoreCase(activity.name()));
            all.add(activity.aid(), activity.aid().hex(), outranked ? "" : activity.name());
        }
        NameLookup<ActivityId> byInviter = newLookup();
        for (Invitation invitation : cerebro.invitations()) {
            ActivityId aid = invitation.aid();
            all.add(aid, aid.hex(), nameOf(cerebro, invitation));
            roster.find(invitation.from()).ifPresent(node -> byInviter.add(aid, aid.hex(), node.nick()));
        }
        if (!all.matchesAny(given) && byInviter.matchesAny(given)) {
            return byInviter.resolve(given);
        }
        if (!all.matchesAny(given) && new NodeLookup(roster).matchesAny(given)) {
            throw Failure.notFound("\"" + given + "\" is a node, not a chat")
                    .suggest(List.of("chat --invite " + given));
        }
        return all.resolve(given);
    }

    /** Only the node's owners may learn the name of a private activity. */
    static String nameOf(Cerebro cerebro, Invitation invitation) {
        try {
            return cerebro.activity(invitation.aid()).name();
        } catch (CerebroException.AccessDenied | CerebroException.UnknownActivity | CerebroException.NotShared e) {
            return "";
        }
    }

    private static NameLookup<ActivityId> newLookup() {
        return new NameLookup<>("activity", "activities", "cerebroctl activities");
    }

    private static boolean isChat(ActivityInfo activity) {
        return activity.type().endsWith("Chat");
    }
}

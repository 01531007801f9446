package org.laptop.cerebro.tools.desktop.agent;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Invitation;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Notice;
import org.laptop.cerebro.api.client.Transfer;
import org.laptop.cerebro.api.client.TransferStatus;
import org.laptop.cerebro.tools.desktop.agent.NewsItem.Kind;
import org.laptop.cerebro.tools.view.ChatType;
import org.laptop.cerebro.tools.view.Roster;
import org.laptop.cerebro.tools.view.Text;

/** One reading of the daemon's inbox and invitations. */
final class InboxNews {
    private static final int SHORT_AID_DIGITS = 8;

    /** Of every file and invitation, known or not. */
    final Set<String> keys = new HashSet<>();

    /** Those that are complete and were not known, oldest first. */
    final List<NewsItem> fresh = new ArrayList<>();

    private final Cerebro cerebro;
    private @Nullable Roster roster;

    private InboxNews(Cerebro cerebro) {
        this.cerebro = cerebro;
    }

    static InboxNews read(Cerebro cerebro, Set<String> known) {
        InboxNews news = new InboxNews(cerebro);
        for (Transfer transfer : cerebro.inbox()) {
            if (news.keys.add(transfer.id()) && !known.contains(transfer.id())) {
                news.describe(transfer).ifPresent(news.fresh::add);
            }
        }
        for (Invitation invitation : cerebro.invitations()) {
            String key = invitation.aid().hex() + "-" + invitation.from().hex();
            if (news.keys.add(key) && !known.contains(key)) {
                news.fresh.add(news.describe(key, invitation));
            }
        }
        return news;
    }

    private Optional<NewsItem> describe(Transfer transfer) {
        TransferStatus status;
        Optional<String> notice;
        try {
            status = transfer.status();
            if (status.state() != TransferStatus.State.DONE) {
                return Optional.empty();
            }
            notice = Notice.isNotice(status) ? Notice.read(transfer) : Optional.empty();
        } catch (CerebroException.UnknownTransfer | CerebroException.IoError takenOrUnreadable) {
            return Optional.empty();
        }
        Map<String, String> values = Map.of(
                "sender", sender(status.source()),
                "name", ShownText.fileName(status.plainName()),
                "size", Text.bytes(status.size()),
                "text", ShownText.notice(notice.orElse("")),
                "excerpt", ShownText.excerpt(notice.orElse("")));
        Kind kind = notice.isPresent() ? Kind.NOTICE : status.isFolder() ? Kind.FOLDER : Kind.FILE;
        return Optional.of(new NewsItem(kind, transfer.id(), status.source(), values, null));
    }

    private NewsItem describe(String key, Invitation invitation) {
        String name;
        try {
            name = cerebro.activity(invitation.aid()).name();
        } catch (CerebroException.UnknownActivity | CerebroException.NotShared | CerebroException.AccessDenied hidden) {
            name = "";
        }
        // A type is a reversed domain name, whose last part is what a person would call it.
        String type = invitation.type().substring(invitation.type().lastIndexOf('.') + 1);
        Map<String, String> values = Map.of(
                "sender", sender(invitation.from()),
                "name", ShownText.fileName(name.isBlank() ? type : name + " (" + type + ")"),
                "aid", invitation.aid().hex(),
                "shortAid", invitation.aid().hex().substring(0, SHORT_AID_DIGITS));
        Kind kind = invitation.type().equals(ChatType.NAME) ? Kind.CHAT : Kind.INVITATION;
        return new NewsItem(kind, key, invitation.from(), values, null);
    }

    /** With the start of its ID if another node may have the same nickname. */
    private String sender(NodeId node) {
        roster = roster != null ? roster : Roster.read(cerebro);
        return ShownText.isolated(roster.label(node, absent -> Roster.lastKnownNick(cerebro, absent))
                .toString());
    }
}

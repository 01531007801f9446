package org.laptop.cerebro.tools.view;

/** The activity type of cerebroctl's chats. */
public final class ChatType {
    public static final String NAME = "org.laptop.Cerebro.Chat";

    private ChatType() {}
}

package org.laptop.cerebro.tools.desktop.user;

/** Something that the user asked for did not happen. The message says why, as a sentence in the user's language. */
public final class UserFailure extends Exception {
    UserFailure(String message) {
        super(message);
    }
}

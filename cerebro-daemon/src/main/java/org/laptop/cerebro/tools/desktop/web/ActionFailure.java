package org.laptop.cerebro.tools.desktop.web;

/** What the page asked for was not done. The message is the catalogue's key for why. */
final class ActionFailure extends RuntimeException {
    final String key;

    ActionFailure(String key) {
        super(key);
        this.key = key;
    }
}

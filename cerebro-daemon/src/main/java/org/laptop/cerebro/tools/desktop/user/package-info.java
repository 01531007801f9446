/** What the page and the agent share of a user's session: downloads, settings, and opening things. */
@NullMarked
package org.laptop.cerebro.tools.desktop.user;

import org.jspecify.annotations.NullMarked;

/** The server of {@code cerebroctl web}: what the page is told, and what it may ask for. */
@NullMarked
package org.laptop.cerebro.tools.desktop.web;

import org.jspecify.annotations.NullMarked;

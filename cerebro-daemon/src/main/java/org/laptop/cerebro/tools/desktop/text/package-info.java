/** The texts of the page and of the notifications, in each language. */
@NullMarked
package org.laptop.cerebro.tools.desktop.text;

import org.jspecify.annotations.NullMarked;

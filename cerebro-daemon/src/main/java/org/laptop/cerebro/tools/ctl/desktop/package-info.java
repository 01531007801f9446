/** The commands whose code is in the package cerebro-desktop. Their declarations ship with cerebroctl. */
@NullMarked
package org.laptop.cerebro.tools.ctl.desktop;

import org.jspecify.annotations.NullMarked;

/** The part of cerebroctl agent that shows notifications and carries out their actions. */
@NullMarked
package org.laptop.cerebro.tools.desktop.agent;

import org.jspecify.annotations.NullMarked;

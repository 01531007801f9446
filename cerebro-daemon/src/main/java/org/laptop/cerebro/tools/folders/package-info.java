/** The user's folders, and saving a received file in one. */
@NullMarked
package org.laptop.cerebro.tools.folders;

import org.jspecify.annotations.NullMarked;

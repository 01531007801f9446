/** An HTTP and WebSocket server for one user's browser, on loopback. It knows nothing of the mesh. */
@NullMarked
package org.laptop.cerebro.tools.desktop.http;

import org.jspecify.annotations.NullMarked;

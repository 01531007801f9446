/** What every client needs to show the mesh: the roster, safe text, colours, rooms, and the DOT, SVG and JSON formats. */
@NullMarked
package org.laptop.cerebro.tools.view;

import org.jspecify.annotations.NullMarked;

// Places a room's members in slots on a hexagonal grid.
import { distance, SPACING } from "./map-geometry.js";
import { byName } from "./roster.js";

/** @typedef {import("./map-geometry.js").Point} Point */
/** @typedef {import("./map-graph.js").Graph} Graph */
/** @typedef {import("./map-graph.js").MeshNode} MeshNode */
/** @typedef {import("./map-layout.js").Body} Body */

/**
 * The points of a hexagonal grid, from the centre outwards. A ring is never cut short, so some may stay empty.
 * @param {number} count how many are needed
 */
function slotsFor(count) {
  const reach = Math.ceil(Math.sqrt(count));
  const range = d3.range(-reach, reach + 1);
  const grid = d3.cross(range, range, (row, column) => ({
    x: (column + (Math.abs(row) % 2) / 2) * SPACING,
    y: (row * SPACING * Math.sqrt(3)) / 2,
    ring: (2 * column + (Math.abs(row) % 2)) ** 2 + 3 * row ** 2,
  }));
  grid.sort((a, b) => a.ring - b.ring);
  return grid.filter((slot) => slot.ring <= grid[count - 1].ring);
}

/** @param {number} count */
export function roomRadius(count) {
  const outermost = slotsFor(count)[count - 1];
  return Math.hypot(outermost.x, outermost.y) + 0.75 * SPACING;
}

/**
 * For each node with a link out of its body, a body that it leads to.
 * @param {Graph} graph
 * @param {Map<string, Body>} bodies
 */
export function exitsOf(graph, bodies) {
  const outer = graph.links.filter((link) => !link.insideRoom).reverse();
  return new Map(
    outer.flatMap(({ a, b }) => [
      [a, bodies.get(b.id)],
      [b, bodies.get(a.id)],
    ]),
  );
}

/**
 * A member keeps its slot. A new one with a link out of the room goes to that side, this laptop to the middle, and the
 * others by name.
 * @param {Body} body
 * @param {Map<MeshNode, Point | undefined>} exits
 * @param {Map<string, Point>} points where to put the result
 */
export function placeMembers(body, exits, points) {
  const slots = slotsFor(body.members.length).map(({ x, y }) => ({ x: body.x + x, y: body.y + y }));
  const free = new Set(
    d3.sort(
      slots.keys(),
      (slot) => slots[slot].y,
      (slot) => slots[slot].x,
    ),
  );
  /** @param {MeshNode} member @param {number | undefined} slot */
  const take = (member, slot) => {
    if (slot !== undefined && free.delete(slot)) {
      body.slots.set(member.id, slot);
      points.set(member.id, slots[slot]);
    }
  };
  const waiting = () => body.members.filter((member) => !body.slots.has(member.id)).sort(byName);
  waiting().forEach((member) => take(member, body.before?.slots.get(member.id)));
  for (const member of waiting()) {
    const target = exits.get(member) ?? (member.via ? undefined : body);
    take(member, target && d3.least(free, (slot) => distance(slots[slot], target)));
  }
  waiting().forEach((member) => take(member, [...free][0]));
}

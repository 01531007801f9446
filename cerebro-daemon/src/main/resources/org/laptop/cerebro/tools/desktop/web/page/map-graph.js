// The mesh as the map's parts use it, and in words.
import { formatList, t } from "./text.js";

/** @typedef {"good" | "fair" | "poor"} Grade */
/** @typedef {Record<Grade, number>} LinkCounts */

/**
 * What the server sends. Nodes come nearest first, so the first is this laptop, and numbers are indices of nodes.
 * @typedef {object} MapData
 * @property {NodeData[]} nodes
 * @property {{members: number[], links: LinkCounts}[]} rooms
 * @property {{a: number, b: number, grade: Grade}[]} links only those that are worth drawing
 */

/**
 * @typedef {object} NodeData
 * @property {string} id
 * @property {string} name
 * @property {string} [stroke]
 * @property {string} [fill]
 * @property {number} parent the last relay on its route, or this laptop
 * @property {boolean} gateway
 * @property {LinkCounts} links all of its links, drawn or not
 */

/**
 * @typedef {object} Placement
 * @property {MeshNode} [via] the node before it on its route; none for this laptop
 * @property {Grade} [grade] of the link from there
 * @property {number} relayed how many nodes this laptop reaches through it
 * @property {Room} [room]
 */

/** @typedef {NodeData & Placement} MeshNode */
/** @typedef {{members: MeshNode[], links: LinkCounts}} Room */
/** @typedef {{a: MeshNode, b: MeshNode, grade: Grade, insideRoom: boolean}} Link */
/** @typedef {{nodes: MeshNode[], rooms: Room[], links: Link[]}} Graph */

/** @type {Grade[]} best first */
export const GRADES = ["good", "fair", "poor"];

/**
 * @param {MapData} data
 * @returns {Graph}
 */
export function graphOf(data) {
  /** @type {MeshNode[]} */
  const nodes = data.nodes.map((node) => ({ ...node, relayed: 0 }));
  for (const node of nodes.slice(1).reverse()) {
    node.via = nodes[node.parent];
    if (node.parent > 0) {
      node.via.relayed += node.relayed + 1;
    }
  }
  const rooms = data.rooms.map(({ members, links }) => ({ members: members.map((index) => nodes[index]), links }));
  rooms.forEach((room) => room.members.forEach((member) => (member.room = room)));
  const links = data.links.map((link) => {
    const [a, b] = [nodes[link.a], nodes[link.b]];
    if (a.via === b || b.via === a) {
      (a.via === b ? a : b).grade = link.grade;
    }
    return { a, b, grade: link.grade, insideRoom: a.room !== undefined && a.room === b.room };
  });
  return { nodes, rooms, links };
}

/**
 * The nodes from this laptop to the given one, both included.
 * @param {MeshNode | undefined} node
 */
export function routeTo(node) {
  const route = [];
  for (let at = node; at; at = at.via) {
    route.unshift(at);
  }
  return route;
}

/**
 * As in "28 good and 1 poor".
 * @param {LinkCounts} counts
 */
export function describeLinks(counts) {
  const parts = GRADES.filter((grade) => counts[grade] > 0).map((grade) =>
    t(`map.links.${grade}`, { count: counts[grade] }),
  );
  return formatList(parts);
}

/** @param {MeshNode} node */
export function describeRoles(node) {
  return [
    node.via ? "" : t("map.self"),
    node.gateway ? t("map.gateway") : "",
    node.relayed > 0 ? t("map.relays", { count: node.relayed }) : "",
  ].filter(Boolean);
}

/** @param {Room} room */
export function describeRoom(room) {
  const links = t("map.links", { counts: describeLinks(room.links) });
  return `${t("map.room", { count: room.members.length })}. ${links}`;
}

// Everyone whom this laptop knows, for all the views.
import { watch } from "./live.js";
import { compareNames } from "./text.js";

/**
 * @typedef {object} Person
 * @property {string} id
 * @property {string} name safe to show, and followed by the start of the ID if another node has it too
 * @property {string[]} groups
 * @property {boolean} present
 * @property {number} [lastSeen] in milliseconds since 1970
 * @property {string} [stroke] Sugar's outline, as #RRGGBB
 * @property {string} [fill]
 * @property {string} [picture] a URL
 */
/** @typedef {{id: string, name: string, members: Person[]}} Group */
/** @typedef {{self: string, nick: string, people: Person[], groupNames: Record<string, string>}} People */

/** @type {Map<string, Person>} */
let byId = new Map();
/** @type {(() => void)[]} */
const listeners = [];

/** It is empty until the server has sent it. */
export const roster = {
  loaded: false,
  self: person(""),
  /** This laptop's whole nickname. */
  nick: "",
  /** @type {Person[]} by name */
  others: [],
  /** @type {Group[]} this laptop's own first, with the other members of each */
  groups: [],
};

/**
 * A node that was never met is called by the start of its ID.
 * @param {string} id
 * @returns {Person}
 */
export function person(id) {
  return byId.get(id) ?? { id, name: id.slice(0, 8), groups: [], present: false };
}

/** @param {() => void} listener */
export function onRosterChange(listener) {
  listeners.push(listener);
}

/**
 * @param {{name: string}} a
 * @param {{name: string}} b
 */
export function byName(a, b) {
  return compareNames(a.name, b.name);
}

watch("people", (/** @type {People} */ data) => {
  byId = new Map(data.people.map((each) => [each.id, each]));
  const self = person(data.self);
  const others = data.people.filter((each) => each !== self).sort(byName);
  /** @type {Map<string, Group>} */
  const groups = new Map(Object.entries(data.groupNames).map(([id, name]) => [id, { id, name, members: [] }]));
  others.forEach((each) => each.groups.forEach((id) => groups.get(id)?.members.push(each)));
  /** @param {Group} group */
  const rank = (group) => (self.groups.includes(group.id) ? 0 : 1);
  const ordered = [...groups.values()].sort((a, b) => rank(a) - rank(b) || byName(a, b));
  Object.assign(roster, { loaded: true, self, nick: data.nick, others, groups: ordered });
  listeners.forEach((listener) => listener());
});

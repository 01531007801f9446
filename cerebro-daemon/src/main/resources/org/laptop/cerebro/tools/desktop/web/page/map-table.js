// The map as tables, room by room: the same facts for a screen reader, or for whoever prefers to read them.
import { html, KeyedList, setText } from "./dom.js";
import { describeLinks, describeRoles, describeRoom, GRADES, routeTo } from "./map-graph.js";
import { byName } from "./roster.js";
import { formatList, t } from "./text.js";

/** @typedef {import("./map-graph.js").MeshNode} MeshNode */
/** @typedef {{id: string, title: string, nodes: MeshNode[]}} Section */

/** More would slow a small laptop. A search finds the rest. */
const MAX_ROWS = 300;

const COLUMNS = ["laptop", "route", "weakest", "links", "role"];

export function mapTables() {
  const list = html("div");
  const tables = new KeyedList(list, table);
  const overflow = html("p", { class: "hint", hidden: true }, t("map.more"));
  return {
    element: html(
      "div",
      { class: "listing", tabindex: 0, role: "region", "aria-label": t("map.list") },
      list,
      overflow,
    ),
    /**
     * @param {import("./map-graph.js").Graph} graph
     * @param {Set<string> | undefined} matchIds what a search found, if there is one
     */
    update(graph, matchIds) {
      const found = graph.nodes.filter((node) => matchIds?.has(node.id) ?? true);
      const shown = found.slice(0, MAX_ROWS).sort(byName);
      const sections = [...graph.rooms, undefined].map((room) => ({
        id: room?.members[0].id ?? "",
        title: room ? describeRoom(room) : t(graph.rooms.length > 0 ? "map.others" : "map.all"),
        nodes: shown.filter((node) => node.room === room),
      }));
      tables.show(sections.filter((section) => section.nodes.length > 0));
      overflow.hidden = found.length <= MAX_ROWS;
    },
  };
}

/** @returns {import("./dom.js").Row<Section>} */
function table() {
  const caption = html("caption");
  const head = html("tr", {}, ...COLUMNS.map((column) => html("th", { scope: "col" }, t(`map.column.${column}`))));
  const body = html("tbody");
  const rows = new KeyedList(body, row);
  return {
    element: html("table", {}, caption, html("thead", {}, head), body),
    update(section) {
      setText(caption, section.title);
      rows.show(section.nodes);
    },
  };
}

/** @returns {import("./dom.js").Row<MeshNode>} */
function row() {
  const name = html("bdi");
  const [route, weakest, links, role] = COLUMNS.slice(1).map(() => html("td"));
  return {
    element: html("tr", {}, html("th", { scope: "row" }, name), route, weakest, links, role),
    update(node) {
      const hops = routeTo(node).slice(1);
      const relays = hops.slice(0, -1).map((relay) => relay.name);
      const direct = node.via ? t("map.direct") : "";
      const grade = GRADES.filter((each) => hops.some((hop) => hop.grade === each)).at(-1);
      setText(name, node.name);
      setText(route, relays.length > 0 ? t("map.through", { names: formatList(relays) }) : direct);
      setText(weakest, grade ? t(`map.link.${grade}`) : "");
      setText(links, describeLinks(node.links));
      setText(role, describeRoles(node).join(". "));
    },
  };
}

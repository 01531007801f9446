// The view Map: the mesh as a picture or as a list, a search, and the route to a chosen node.
import { button } from "./controls.js";
import { html, setText } from "./dom.js";
import { watch } from "./live.js";
import { mapDetails } from "./map-details.js";
import { graphOf } from "./map-graph.js";
import { legend } from "./map-legend.js";
import { mapTables } from "./map-table.js";
import { folded, t } from "./text.js";

/** @typedef {import("./map-graph.js").MeshNode} MeshNode */

/** @type {import("./map-graph.js").Graph | undefined} */
let graph;
/** @type {MeshNode | undefined} */
let chosen;
/** @type {import("./map-picture.js").MapPicture | undefined} */
let picture;
/** @type {Promise<void> | undefined} */
let loading;
/** @type {(() => void) | undefined} */
let stopWatching;
let isShown = false;
let isList = false;

const search = html("input", { type: "search", "aria-label": t("map.search"), placeholder: t("map.search") });
const summary = html("p", { class: "hint", role: "status" });
const zoomButtons = html(
  "div",
  { class: "actions" },
  button("−", () => picture?.zoomOut(), { "aria-label": t("map.zoom-out"), title: t("map.zoom-out") }),
  button("+", () => picture?.zoomIn(), { "aria-label": t("map.zoom-in"), title: t("map.zoom-in") }),
  button(t("map.fit"), () => picture?.fit()),
);
const modeButton = button(t("map.show-list"), () => {
  isList = !isList;
  render();
});
const keys = html("p", { class: "keys", id: "map-keys" }, t("map.keys"));
const surface = html("div", {
  class: "surface",
  tabindex: 0,
  role: "application",
  "aria-label": t("map.picture"),
  "aria-describedby": keys.id,
});
const details = mapDetails();
const figure = html(
  "div",
  { class: "figure" },
  surface,
  html("p", { class: "wait" }, t("map.wait")),
  keys,
  legend(),
  details.element,
);
const tables = mapTables();

/** @returns {import("./main.js").View} */
export function mapView() {
  tables.element.hidden = true;
  search.addEventListener("input", () => chooseMatch(0));
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      chooseMatch(1 + (matches() ?? []).findIndex((node) => node === chosen));
    }
  });
  document.addEventListener("visibilitychange", watchWhileVisible);
  const toolbar = html("div", { class: "map-tools" }, search, summary, zoomButtons, modeButton);
  return {
    element: html("div", {}, toolbar, figure, tables.element),
    show() {
      loading ??= loadPicture();
      isShown = true;
      watchWhileVisible();
      return () => {
        isShown = false;
        watchWhileVisible();
      };
    },
  };
}

async function loadPicture() {
  const { MapPicture } = await import("./map-picture.js");
  picture = new MapPicture(surface, choose);
  render();
}

/** Neither the browser nor the server does any work for a map that nobody sees. */
function watchWhileVisible() {
  if (isShown && !document.hidden) {
    stopWatching ??= watch("map", take, (key) => setText(summary, t(key)));
  } else {
    stopWatching?.();
    stopWatching = undefined;
  }
}

/** @param {import("./map-graph.js").MapData} data */
function take(data) {
  graph = graphOf(data);
  chosen = graph.nodes.find((node) => node.id === chosen?.id) ?? chosen;
  render();
}

/** @param {string} id */
function choose(id) {
  chosen = graph?.nodes.find((node) => node.id === id);
  render();
}

/** What the search finds, the shortest names first, so that Ana comes before Hana. Nothing if there is no search. */
function matches() {
  const words = folded(search.value);
  const found = graph?.nodes.filter((node) => folded(node.name).includes(words) || node.id === words);
  return words ? found?.sort((a, b) => a.name.length - b.name.length) : undefined;
}

/** @param {number} index it wraps around */
function chooseMatch(index) {
  const found = matches() ?? [];
  const id = found.length > 0 ? found[index % found.length].id : "";
  choose(id);
  if (!isList) {
    picture?.reveal(id);
  }
}

function render() {
  figure.hidden = zoomButtons.hidden = isList;
  tables.element.hidden = !isList;
  setText(modeButton, t(isList ? "map.show-picture" : "map.show-list"));
  if (!graph) {
    return;
  }
  const found = matches();
  const matchIds = found && new Set(found.map((node) => node.id));
  const count = t("map.count", { count: graph.nodes.length });
  setText(summary, found ? t("map.found", { found: found.length, all: count }) : count);
  if (isList) {
    tables.update(graph, matchIds);
  } else {
    details.update(graph, chosen);
    picture?.update(graph, chosen?.id ?? "", matchIds);
  }
}

// The map's symbols, and what they mean.
import { html, svg } from "./dom.js";
import { GRADES } from "./map-graph.js";
import { t } from "./text.js";

/** Of radius 1. */
export const SHAPES = {
  laptop: "M1 0A1 1 0 0 1-1 0A1 1 0 0 1 1 0",
  relay: "M-1-1H1V1H-1Z",
  gateway: "M0-1.5.45-.62 1.43-.46.73.24.88 1.21 0 .77-.88 1.21-.73.24-1.43-.46-.45-.62Z",
};

/** @param {SVGElement[]} parts */
function sample(...parts) {
  return svg("svg", { class: "sample", viewBox: "-14 -10 28 20", "aria-hidden": "true" }, ...parts);
}

/** @param {keyof typeof SHAPES} shape */
function marker(shape) {
  return svg("path", { class: "marker", d: SHAPES[shape], transform: "scale(5)" });
}

/** @param {import("./map-graph.js").Grade} grade */
export function linkSample(grade) {
  return sample(svg("path", { class: `link ${grade}`, d: "M-13 0H13" }));
}

export function legend() {
  /** @type {[SVGElement, string][]} */
  const entries = [
    [sample(svg("circle", { class: "ring", r: 8.5 }), marker("laptop")), t("map.self")],
    [sample(marker("relay")), t("map.relay")],
    [sample(marker("gateway")), t("map.gateway")],
  ];
  GRADES.forEach((grade) => entries.push([linkSample(grade), t(`map.link.${grade}`)]));
  return html(
    "ul",
    { class: "legend", "aria-label": t("map.legend") },
    ...entries.map((entry) => html("li", {}, ...entry)),
  );
}

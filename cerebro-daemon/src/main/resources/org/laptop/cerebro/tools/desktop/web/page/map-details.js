// The lines under the map: the chosen node and the route to it, in words.
import { html } from "./dom.js";
import { describeLinks, describeRoles, routeTo } from "./map-graph.js";
import { linkSample } from "./map-legend.js";
import { t } from "./text.js";

/** @typedef {import("./map-graph.js").MeshNode} MeshNode */

export function mapDetails() {
  const element = html("div", { class: "details", role: "status", tabindex: 0 });
  return {
    element,
    /**
     * @param {import("./map-graph.js").Graph} graph
     * @param {MeshNode | undefined} chosen it may have left
     */
    update(graph, chosen) {
      const content = html("div", {}, ...describe(graph, chosen));
      // A screen reader would read it again after every change anywhere in the mesh.
      if (!content.isEqualNode(element.firstChild)) {
        element.replaceChildren(content);
      }
    },
  };
}

/**
 * @param {import("./map-graph.js").Graph} graph
 * @param {MeshNode | undefined} chosen
 */
function describe(graph, chosen) {
  if (chosen && !graph.nodes.includes(chosen)) {
    return [html("p", {}, t("map.left", { name: chosen.name }))];
  }
  if (graph.nodes.length === 1) {
    return [html("p", {}, html("strong", {}, t("map.alone")), " ", html("a", { href: "#laptop" }, t("map.why")))];
  }
  if (!chosen) {
    return [html("p", {}, t("map.choose")), html("p", { class: "hint" }, t("map.explanation"))];
  }
  const facts = [...describeRoles(chosen), t("map.links", { counts: describeLinks(chosen.links) })];
  const heading = html(
    "p",
    {},
    html("strong", {}, html("bdi", {}, chosen.name)),
    " ",
    html("small", {}, facts.join(". ")),
  );
  const hops = routeTo(chosen).slice(1);
  return hops.length > 0 ? [heading, html("p", { class: "hops" }, t("map.route"), ...hops.flatMap(hop))] : [heading];
}

/** @param {MeshNode} node */
function hop(node) {
  // A route and its links are read one after the other, so a link may be missing for a moment.
  const link = node.grade
    ? [linkSample(node.grade), html("span", { class: "visually-hidden" }, ` (${t(`map.link.${node.grade}`)}) `)]
    : [" "];
  return [...link, html("bdi", {}, node.name)];
}

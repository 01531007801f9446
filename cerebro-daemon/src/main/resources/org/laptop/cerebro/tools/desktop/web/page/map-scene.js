// The map's SVG elements. Markers and names keep a readable size at any zoom, so each frame is drawn in screen pixels.
import { colorsOf } from "./avatar.js";
import { setText, svg } from "./dom.js";
import { curveAround, line } from "./map-geometry.js";
import { describeRoom, GRADES, routeTo } from "./map-graph.js";
import { LabelSpace } from "./map-labels.js";
import { SHAPES } from "./map-legend.js";
import { t } from "./text.js";

/** @typedef {import("./map-graph.js").Graph} Graph */
/** @typedef {import("./map-graph.js").MeshNode} MeshNode */
/** @typedef {import("./map-geometry.js").Point} Point */
/** @typedef {{centre: Point, reach: Point}} Ellipse */

/**
 * Where everything is on the screen at one moment.
 * @typedef {object} Frame
 * @property {number} width
 * @property {number} height
 * @property {number} spacing the distance between neighbours in a room
 * @property {Map<string, Point>} points by node ID
 * @property {Ellipse[]} rooms in the graph's order
 */

/** @typedef {{element: SVGElement, marker: SVGElement, tip: SVGElement, name: SVGElement}} Sprite */

/** The space that a ring takes around a marker. */
const RING_PIXELS = 5;

/** With less space than this for each node, lines are thin and rooms have no caption. */
const FAR_SPACING_PIXELS = 22;

/** From far away, the names of more nodes than this would bury the map's shape, and only the important ones are shown. */
const MAX_NAMED_FROM_AFAR = 150;

export class Scene {
  #rooms = svg("g");
  #route = svg("path", { class: "route" });
  #links = [true, false].flatMap((insideRoom) =>
    GRADES.map((grade) => ({
      insideRoom,
      grade,
      path: svg("path", { class: `link ${grade}${insideRoom ? " inside" : ""}` }),
    })),
  );
  #selfRing = svg("circle", { class: "ring" });
  #chosenRing = svg("circle", { class: "ring chosen" });
  #markers = svg("g");
  #names = svg("g", { class: "names" });
  #captions = svg("g", { class: "captions" });
  /** @type {Map<string, Sprite>} */
  #sprites = new Map();
  /** @type {Graph} */
  #graph = { nodes: [], rooms: [], links: [] };
  /** @type {MeshNode[]} */
  #chosenRoute = [];
  /** @type {Set<MeshNode>} those whose names matter most, in order */
  #important = new Set();
  /** @type {MeshNode[]} */
  #namingOrder = [];

  element = svg(
    "svg",
    { "aria-hidden": "true" },
    this.#rooms,
    this.#route,
    ...this.#links.map(({ path }) => path),
    this.#markers,
    this.#selfRing,
    this.#chosenRing,
    this.#captions,
    this.#names,
  );

  /** @param {Graph} graph */
  setGraph(graph) {
    const present = new Set(graph.nodes.map((node) => node.id));
    for (const [id, sprite] of this.#sprites) {
      if (!present.has(id)) {
        this.#sprites.delete(id);
        fadeOut(sprite);
      }
    }
    const isFirst = this.#sprites.size === 0;
    graph.nodes.forEach((node) => dress(this.#sprites.get(node.id) ?? this.#addSprite(node.id, isFirst), node));
    this.#rooms.replaceChildren(
      ...graph.rooms.map((room) => svg("ellipse", { class: "room" }, svg("title", {}, describeRoom(room)))),
    );
    this.#captions.replaceChildren(...graph.rooms.map(() => svg("text")));
    this.#graph = graph;
  }

  /**
   * Call it after each new graph too.
   * @param {string} chosenId
   * @param {Set<string> | undefined} matchIds what a search found, if there is one
   */
  highlight(chosenId, matchIds) {
    const { nodes } = this.#graph;
    this.#chosenRoute = routeTo(nodes.find((node) => node.id === chosenId));
    const matches = nodes.filter((node) => matchIds?.has(node.id));
    const gateways = nodes.filter((node) => node.gateway);
    this.#important = new Set([...this.#chosenRoute.slice(-1), ...nodes.slice(0, 1), ...this.#chosenRoute, ...matches]);
    const others = d3.sort(
      nodes,
      (node) => -node.relayed,
      (node) => -node.name.length,
    );
    this.#namingOrder = [...new Set([...this.#important, ...gateways, ...others])];
    this.element.classList.toggle("searching", matchIds !== undefined);
    for (const node of nodes) {
      const sprite = this.#sprites.get(node.id);
      const isDimmed = matchIds !== undefined && !this.#important.has(node);
      sprite?.element.classList.toggle("dimmed", isDimmed);
      sprite?.name.classList.toggle("dimmed", isDimmed);
      sprite?.name.classList.toggle("important", this.#important.has(node));
    }
  }

  /** @param {Frame} frame */
  draw(frame) {
    const radius = Math.min(Math.max(frame.spacing / 7, 2.5), 16);
    const fontPixels = frame.spacing < 70 ? 11 : 14;
    const isFar = frame.spacing < FAR_SPACING_PIXELS;
    setAttributes(this.element, { "font-size": fontPixels });
    this.element.classList.toggle("far", isFar);
    const space = new LabelSpace(frame.width, frame.height, fontPixels);
    /** @param {MeshNode} node */
    const at = (node) => frame.points.get(node.id) ?? { x: 0, y: 0 };
    this.#drawLinks(frame, at);
    const [self, chosen] = [this.#graph.nodes[0], this.#chosenRoute.at(-1)];
    /** @param {MeshNode} node */
    const reachOf = (node) => {
      const isRinged = node === self || node === chosen;
      const corners = node.gateway || (isRinged && node.relayed > 0) ? 1.4 : 1;
      return corners * radius + (isRinged ? RING_PIXELS : 1);
    };
    drawRing(this.#selfRing, self && { ...at(self), radius: reachOf(self) });
    drawRing(this.#chosenRing, chosen && { ...at(chosen), radius: reachOf(chosen) });
    for (const node of this.#graph.nodes) {
      const { x, y } = at(node);
      const isVisible = mayBeVisible(frame, at(node), at(node));
      const transform = `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${radius.toFixed(1)})`;
      setAttributes(
        this.#sprites.get(node.id)?.element,
        isVisible ? { display: "inline", transform } : { display: "none" },
      );
      if (isVisible) {
        space.addMarker(at(node), reachOf(node));
      }
    }
    for (const node of this.#namingOrder) {
      const name = this.#sprites.get(node.id)?.name;
      const important = this.#important.has(node);
      const isWanted = important || node.gateway || !isFar || this.#graph.nodes.length <= MAX_NAMED_FROM_AFAR;
      const reach = { x: reachOf(node), y: reachOf(node) };
      drawText(name, at(node), isWanted ? space.place(name?.textContent ?? "", at(node), reach, important) : undefined);
    }
    this.#drawRooms(frame, space);
  }

  /**
   * @param {Frame} frame
   * @param {(node: MeshNode) => Point} at
   */
  #drawLinks(frame, at) {
    const visible = this.#graph.links.filter(({ a, b }) => mayBeVisible(frame, at(a), at(b)));
    for (const { insideRoom, grade, path } of this.#links) {
      const links = visible.filter((link) => link.insideRoom === insideRoom && link.grade === grade);
      setAttributes(path, { d: links.map(({ a, b }) => line(at(a), at(b))).join("") });
    }
    const hops = d3.pairs(this.#chosenRoute, (a, b) => {
      const between = a.room === b.room ? a.room?.members.filter((member) => member !== a && member !== b) : [];
      return curveAround(at(a), at(b), between?.map(at) ?? [], frame.spacing);
    });
    setAttributes(this.#route, { d: hops.join("") });
  }

  /**
   * @param {Frame} frame
   * @param {LabelSpace} space
   */
  #drawRooms(frame, space) {
    for (const [index, { centre, reach }] of frame.rooms.entries()) {
      setAttributes(this.#rooms.children[index], { cx: centre.x, cy: centre.y, rx: reach.x, ry: reach.y });
      const caption = this.#captions.children[index];
      const text = t("map.room", { count: this.#graph.rooms[index].members.length });
      setText(caption, text);
      drawText(
        caption,
        centre,
        frame.spacing < FAR_SPACING_PIXELS ? undefined : space.place(text, centre, reach, false),
      );
    }
  }

  /**
   * @param {string} id
   * @param {boolean} isFirst whether it is part of the first picture, and so no arrival
   */
  #addSprite(id, isFirst) {
    const [marker, tip] = [svg("path", { class: isFirst ? "marker" : "marker arriving" }), svg("title")];
    marker.addEventListener("animationend", () => marker.classList.remove("arriving"), { once: true });
    const element = svg("g", { class: "node", "data-id": id }, tip, marker);
    const sprite = { element, marker, tip, name: svg("text", { "data-id": id }) };
    this.#markers.append(element);
    this.#names.append(sprite.name);
    this.#sprites.set(id, sprite);
    return sprite;
  }
}

/**
 * @param {Sprite} sprite
 * @param {MeshNode} node
 */
function dress({ element, marker, tip, name }, node) {
  const shape = node.gateway ? "gateway" : node.relayed > 0 ? "relay" : "laptop";
  setAttributes(element, { "data-shape": shape });
  setAttributes(marker, { d: SHAPES[shape], ...colorsOf(node) });
  setText(tip, node.name);
  setText(name, node.name);
}

/** @param {Sprite} sprite */
function fadeOut({ element, name }) {
  name.remove();
  element.classList.add("leaving");
  // There is no animation if motion is reduced or the node is out of sight.
  Promise.allSettled(element.getAnimations().map((animation) => animation.finished)).then(() => element.remove());
}

/**
 * @param {Element} ring
 * @param {Point & {radius: number} | undefined} circle
 */
function drawRing(ring, circle) {
  setAttributes(
    ring,
    circle ? { display: "inline", cx: circle.x, cy: circle.y, r: circle.radius } : { display: "none" },
  );
}

/**
 * @param {Element | undefined} text
 * @param {Point} centre
 * @param {Point | undefined} offset none if it found no place
 */
function drawText(text, centre, offset) {
  const transform = offset && `translate(${Math.round(centre.x + offset.x)} ${Math.round(centre.y + offset.y)})`;
  setAttributes(text, transform ? { display: "inline", transform } : { display: "none" });
}

/**
 * Whether the rectangle between two points comes near the screen.
 * @param {Frame} frame
 * @param {Point} a
 * @param {Point} b
 */
function mayBeVisible({ width, height }, a, b) {
  const margin = 24;
  return (
    Math.max(a.x, b.x) > -margin &&
    Math.min(a.x, b.x) < width + margin &&
    Math.max(a.y, b.y) > -margin &&
    Math.min(a.y, b.y) < height + margin
  );
}

/**
 * Skips what is unchanged, which the browser would style and paint again.
 * @param {Element | undefined} element
 * @param {Record<string, string | number>} attributes
 */
function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element?.getAttribute(name) !== String(value)) {
      element?.setAttribute(name, String(value));
    }
  }
}

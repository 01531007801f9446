// The map as a picture that the pointer and the keyboard work on. It needs d3, so it is loaded when first shown.
import "/webjars/d3/7.9.0/dist/d3.min.js";
import { layOut } from "./map-layout.js";
import { Scene } from "./map-scene.js";
import { Viewport } from "./map-viewport.js";

/** @typedef {import("./map-graph.js").Graph} Graph */

const ZOOM_STEP = 1.5;
const PAN_PIXELS = 120;

/** @type {Record<string, import("./map-geometry.js").Point | undefined>} */
const DIRECTIONS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

export class MapPicture {
  #element;
  #onChoose;
  #scene = new Scene();
  #viewport;
  /** @type {import("./map-layout.js").Layout | undefined} */
  #layout;
  /** @type {Graph | undefined} the latest, which may still be waiting for its layout */
  #graph;
  #isLayingOut = false;
  #chosenId = "";
  /** @type {Set<string> | undefined} */
  #matchIds;

  /**
   * @param {HTMLElement} element
   * @param {(id: string) => void} onChoose given "" for no node
   */
  constructor(element, onChoose) {
    this.#element = element;
    this.#onChoose = onChoose;
    this.#viewport = new Viewport(element, (frame) => this.#scene.draw(frame));
    element.append(this.#scene.element);
    element.addEventListener("click", (event) => onChoose(this.#viewport.nodeAt(event) ?? ""));
    element.addEventListener("keydown", (event) => this.#onKey(event));
  }

  /**
   * @param {Graph} graph
   * @param {string} chosenId
   * @param {Set<string> | undefined} matchIds what a search found, if there is one
   */
  update(graph, chosenId, matchIds) {
    this.#chosenId = chosenId;
    this.#matchIds = matchIds;
    this.#scene.highlight(chosenId, matchIds);
    this.#viewport.redraw();
    if (graph !== this.#graph) {
      this.#graph = graph;
      this.#catchUp();
    }
  }

  /** @param {string} id */
  reveal(id) {
    this.#viewport.reveal(id);
  }

  zoomIn() {
    this.#viewport.zoomBy(ZOOM_STEP);
  }

  zoomOut() {
    this.#viewport.zoomBy(1 / ZOOM_STEP);
  }

  fit() {
    this.#viewport.fit();
  }

  /** A layout that has begun is finished, or a large mesh that keeps changing would never be shown. */
  async #catchUp() {
    if (this.#isLayingOut) {
      return;
    }
    this.#isLayingOut = true;
    this.#element.setAttribute("aria-busy", "true");
    try {
      let shown;
      while (this.#graph && this.#graph !== shown) {
        shown = this.#graph;
        this.#layout = await layOut(shown, this.#layout);
        this.#scene.setGraph(shown);
        this.#scene.highlight(this.#chosenId, this.#matchIds);
        this.#viewport.show(this.#layout, shown.rooms);
      }
    } finally {
      this.#isLayingOut = false;
      this.#element.removeAttribute("aria-busy");
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.altKey || event.metaKey) {
      return;
    }
    const direction = DIRECTIONS[event.key];
    /** @type {Record<string, (() => void) | undefined>} */
    const commands = {
      "+": () => this.zoomIn(),
      "=": () => this.zoomIn(),
      "-": () => this.zoomOut(),
      0: () => this.fit(),
      Escape: () => this.#onChoose(""),
    };
    const command = direction ? () => this.#move(direction, event.shiftKey) : commands[event.key];
    if (command) {
      event.preventDefault();
      command();
    }
  }

  /**
   * @param {import("./map-geometry.js").Point} direction
   * @param {boolean} pans whether the view moves, and not the choice
   */
  #move(direction, pans) {
    if (pans) {
      this.#viewport.panBy({ x: direction.x * PAN_PIXELS, y: direction.y * PAN_PIXELS });
      return;
    }
    const from = this.#layout?.points.has(this.#chosenId) ? this.#chosenId : this.#graph?.nodes[0].id;
    const next = from && (this.#viewport.nextNode(from, direction) ?? from);
    if (next) {
      this.#onChoose(next);
      this.reveal(next);
    }
  }
}

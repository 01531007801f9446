// Which part of the layout is on the screen: fitting, panning, zooming, and gliding from one layout to the next.
import { distance, mix, SPACING } from "./map-geometry.js";

/** @typedef {import("./map-geometry.js").Point} Point */
/** @typedef {import("./map-layout.js").Layout} Layout */
/** @typedef {import("./map-scene.js").Frame} Frame */
/** @typedef {Pick<Frame, "spacing" | "points" | "rooms">} Picture a frame before it is panned and zoomed */
/** @typedef {{scale: Point, offset: Point}} Fit */

const MARGIN_PIXELS = 24;
const GLIDE_MILLIS = 600;
const ZOOM_MILLIS = 250;

/** A few nodes are enlarged no further, so that they still look like one mesh. */
const MAX_FIT_SCALE = 3;

/** The layout is stretched to fill the screen, but its width to its height by no less and no more than this. */
const MIN_STRETCH = 0.7;
const MAX_STRETCH = 1.8;

/** The spacing at which names can be read, and the greatest that zooming gives. */
const READABLE_SPACING_PIXELS = 44;
const MAX_SPACING_PIXELS = 200;

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export class Viewport {
  #element;
  #draw;
  #selection;
  /** @type {d3.ZoomBehavior<HTMLElement, unknown>} */
  #zoom = d3.zoom();
  /** @type {Layout} */
  #layout = { points: new Map(), bodies: new Map() };
  /** @type {import("./map-graph.js").Room[]} */
  #rooms = [];
  /** @type {Fit} */
  #fit = { scale: { x: 1, y: 1 }, offset: { x: 0, y: 0 } };
  /** @type {Picture} */
  #picture = { spacing: SPACING, points: new Map(), rooms: [] };
  /** @type {d3.Timer | undefined} */
  #glide;
  #size = { width: 0, height: 0 };
  #isFrameDue = false;

  /**
   * @param {HTMLElement} element
   * @param {(frame: Frame) => void} draw
   */
  constructor(element, draw) {
    this.#element = element;
    this.#draw = draw;
    this.#selection = d3.select(element);
    this.#zoom.clickDistance(4).on("zoom", () => this.redraw());
    this.#selection.call(this.#zoom).on("dblclick.zoom", null);
    new ResizeObserver(() => this.#arrange(false)).observe(element);
  }

  /**
   * @param {Layout} layout
   * @param {import("./map-graph.js").Room[]} rooms
   */
  show(layout, rooms) {
    this.#layout = layout;
    this.#rooms = rooms;
    this.#arrange(true);
  }

  redraw() {
    if (!this.#isFrameDue) {
      this.#isFrameDue = true;
      requestAnimationFrame(() => {
        this.#isFrameDue = false;
        this.#drawNow();
      });
    }
  }

  /** Shows the whole mesh, and goes on doing so until the user pans or zooms. */
  fit() {
    this.#transition()
      .call(this.#zoom.transform, d3.zoomIdentity)
      .on("end", () => this.#arrange(true));
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.#transition().call(this.#zoom.scaleBy, factor);
  }

  /** @param {Point} pixels how far the view moves */
  panBy({ x, y }) {
    const { k } = d3.zoomTransform(this.#element);
    this.#transition().call(this.#zoom.translateBy, -x / k, -y / k);
  }

  /**
   * Brings a node into sight, near enough to read the names around it.
   * @param {string} id
   */
  reveal(id) {
    const [point, onScreen] = [this.#picture.points.get(id), this.#screenPoints().get(id)];
    const { width, height } = this.#size;
    const { k } = d3.zoomTransform(this.#element);
    const isSmall = k * this.#picture.spacing < READABLE_SPACING_PIXELS / 2;
    if (
      point &&
      onScreen &&
      (isSmall || Math.min(onScreen.x, onScreen.y, width - onScreen.x, height - onScreen.y) < MARGIN_PIXELS)
    ) {
      const scale = isSmall ? READABLE_SPACING_PIXELS / this.#picture.spacing : k;
      const centred = d3.zoomIdentity
        .translate(width / 2, height / 2)
        .scale(scale)
        .translate(-point.x, -point.y);
      this.#transition().call(this.#zoom.transform, centred);
    }
  }

  /**
   * The ID of the node under a click, or near enough to it for a finger.
   * @param {MouseEvent} event
   */
  nodeAt(event) {
    const [x, y] = d3.pointer(event, this.#element);
    const nearest = d3.least(this.#screenPoints(), ([, point]) => distance(point, { x, y }));
    return nearest && distance(nearest[1], { x, y }) <= MARGIN_PIXELS ? nearest[0] : undefined;
  }

  /**
   * The ID of the next node in a direction. One straight ahead is preferred to a nearer one off to the side.
   * @param {string} id
   * @param {Point} direction of length 1
   */
  nextNode(id, direction) {
    const from = this.#picture.points.get(id) ?? { x: 0, y: 0 };
    const ahead = [...this.#picture.points]
      .map(([other, { x, y }]) => ({
        other,
        along: (x - from.x) * direction.x + (y - from.y) * direction.y,
        aside: Math.abs((x - from.x) * direction.y - (y - from.y) * direction.x),
      }))
      .filter(({ along }) => along > 1);
    return d3.least(ahead, ({ along, aside }) => along + 2 * aside)?.other;
  }

  #transition() {
    return this.#selection.transition().duration(reducedMotion.matches ? 0 : ZOOM_MILLIS);
  }

  /** @param {boolean} mayGlide */
  #arrange(mayGlide) {
    this.#glide?.stop();
    this.#size = { width: this.#element.clientWidth, height: this.#element.clientHeight };
    const { k, x, y } = d3.zoomTransform(this.#element);
    if (this.#size.width > 0 && this.#layout.points.size > 0 && k === 1 && x === 0 && y === 0) {
      this.#fit = fitOf(this.#layout, this.#size.width, this.#size.height);
    }
    const [from, to] = [this.#picture, this.#fitted()];
    this.#zoom.scaleExtent([0.5, Math.max(2, MAX_SPACING_PIXELS / to.spacing)]);
    const glides = mayGlide && !reducedMotion.matches && !document.hidden && hasMoved(from, to);
    this.#picture = glides ? between(from, to, 0) : to;
    this.#drawNow();
    if (glides) {
      this.#glide = d3.timer((elapsed) => {
        this.#picture = between(from, to, d3.easeCubicInOut(Math.min(1, elapsed / GLIDE_MILLIS)));
        this.#drawNow();
        if (elapsed >= GLIDE_MILLIS) {
          this.#glide?.stop();
        }
      });
    }
  }

  /** @returns {Picture} */
  #fitted() {
    const { scale, offset } = this.#fit;
    /** @param {Point} point */
    const place = ({ x, y }) => ({ x: x * scale.x + offset.x, y: y * scale.y + offset.y });
    return {
      spacing: SPACING * Math.sqrt(scale.x * scale.y),
      points: new Map([...this.#layout.points].map(([id, point]) => [id, place(point)])),
      rooms: this.#rooms
        .flatMap((room) => this.#layout.bodies.get(room.members[0].id) ?? [])
        .map((body) => ({ centre: place(body), reach: { x: body.radius * scale.x, y: body.radius * scale.y } })),
    };
  }

  #screenPoints() {
    const transform = d3.zoomTransform(this.#element);
    return new Map([...this.#picture.points].map(([id, point]) => [id, zoomed(point, transform)]));
  }

  #drawNow() {
    const transform = d3.zoomTransform(this.#element);
    const rooms = this.#picture.rooms.map(({ centre, reach }) => ({
      centre: zoomed(centre, transform),
      reach: { x: reach.x * transform.k, y: reach.y * transform.k },
    }));
    this.#draw({ ...this.#size, spacing: this.#picture.spacing * transform.k, points: this.#screenPoints(), rooms });
  }
}

/**
 * @param {Point} point
 * @param {d3.ZoomTransform} transform
 */
function zoomed({ x, y }, transform) {
  return { x: transform.applyX(x), y: transform.applyY(y) };
}

/**
 * @param {Layout} layout
 * @param {number} width
 * @param {number} height
 * @returns {Fit}
 */
function fitOf(layout, width, height) {
  /** @param {"x" | "y"} axis @param {number} pixels */
  const measure = (axis, pixels) => {
    const edges = [...layout.bodies.values()].flatMap((body) => [body[axis] - body.radius, body[axis] + body.radius]);
    const [low = 0, high = 0] = d3.extent(edges);
    return {
      middle: (low + high) / 2,
      scale: Math.min(MAX_FIT_SCALE, Math.max(1, pixels - 2 * MARGIN_PIXELS) / (high - low)),
    };
  };
  const [across, down] = [measure("x", width), measure("y", height)];
  const scale = {
    x: Math.min(across.scale, down.scale * MAX_STRETCH),
    y: Math.min(down.scale, across.scale / MIN_STRETCH),
  };
  return { scale, offset: { x: width / 2 - across.middle * scale.x, y: height / 2 - down.middle * scale.y } };
}

/**
 * @param {Picture} from
 * @param {Picture} to
 */
function hasMoved(from, to) {
  return [...to.points].some(([id, point]) => distance(point, from.points.get(id) ?? point) > 0.5);
}

/**
 * What is new starts where it will end.
 * @param {Picture} from
 * @param {Picture} to
 * @param {number} part from 0 to 1
 * @returns {Picture}
 */
function between(from, to, part) {
  return {
    spacing: from.spacing + (to.spacing - from.spacing) * part,
    points: new Map([...to.points].map(([id, point]) => [id, mix(from.points.get(id) ?? point, point, part)])),
    rooms: to.rooms.map((room) => {
      const nearest = d3.least(from.rooms, ({ centre }) => distance(centre, room.centre));
      const start = nearest && from.rooms.length === to.rooms.length ? nearest : room;
      return { centre: mix(start.centre, room.centre, part), reach: mix(start.reach, room.reach, part) };
    }),
  };
}

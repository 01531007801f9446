// Finds places for texts on the screen, so that none covers another. A text for which there is none is left out.

/** @typedef {import("./map-geometry.js").Point} Point */
/** @typedef {{left: number, top: number, right: number, bottom: number, isText: boolean}} Box */

const CELL_PIXELS = 48;
const MAX_CACHED_WIDTHS = 10_000;
const MEASURED_FONT_PIXELS = 12;
const LINE_HEIGHT = 1.25;
const GAP_PIXELS = 2;

/** Below, above, right and left of a node, in order of preference. */
const SIDES = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
];

const ruler = document.createElement("canvas").getContext("2d");
/** @type {Map<string, number>} */
const widths = new Map();

/**
 * @param {string} text
 * @param {boolean} bold
 */
function widthInEms(text, bold) {
  const key = `${bold} ${text}`;
  if (!widths.has(key) && ruler) {
    if (widths.size >= MAX_CACHED_WIDTHS) {
      widths.clear();
    }
    ruler.font = `${bold ? "bold" : "normal"} ${MEASURED_FONT_PIXELS}px system-ui, sans-serif`;
    widths.set(key, ruler.measureText(text).width / MEASURED_FONT_PIXELS);
  }
  return widths.get(key) ?? 0;
}

/** The space of one frame. What is placed first has the choice. */
export class LabelSpace {
  /** @type {Map<number, Box[]>} the boxes that touch each cell of a grid */
  #cells = new Map();
  #width;
  #height;
  #fontPixels;

  /**
   * @param {number} width
   * @param {number} height
   * @param {number} fontPixels
   */
  constructor(width, height, fontPixels) {
    this.#width = width;
    this.#height = height;
    this.#fontPixels = fontPixels;
  }

  /**
   * @param {Point} centre
   * @param {number} radius
   */
  addMarker({ x, y }, radius) {
    this.#add({ left: x - radius, top: y - radius, right: x + radius, bottom: y + radius, isText: false });
  }

  /**
   * @param {string} text
   * @param {Point} centre of what it names
   * @param {Point} reach half the width and half the height of that
   * @param {boolean} important such a text is bold, and may cover markers if it must
   * @returns {Point | undefined} the offset of the text's centre
   */
  place(text, centre, reach, important) {
    const halfWidth = (widthInEms(text, important) * this.#fontPixels) / 2 + GAP_PIXELS;
    const halfHeight = (LINE_HEIGHT * this.#fontPixels) / 2;
    for (const avoidMarkers of important ? [true, false] : [true]) {
      for (const [across, down] of SIDES) {
        const offset = { x: across * (reach.x + halfWidth + 1), y: down * (reach.y + halfHeight + 1) };
        const [x, y] = [centre.x + offset.x, centre.y + offset.y];
        const box = {
          left: x - halfWidth,
          top: y - halfHeight,
          right: x + halfWidth,
          bottom: y + halfHeight,
          isText: true,
        };
        if (this.#isFree(box, avoidMarkers)) {
          this.#add(box);
          return offset;
        }
      }
    }
    return undefined;
  }

  /**
   * @param {Box} box
   * @param {boolean} avoidMarkers
   */
  #isFree(box, avoidMarkers) {
    /** @param {Box} other */
    const collides = (other) =>
      (other.isText || avoidMarkers) &&
      box.left < other.right &&
      other.left < box.right &&
      box.top < other.bottom &&
      other.top < box.bottom;
    const isOnScreen = box.left >= 0 && box.top >= 0 && box.right <= this.#width && box.bottom <= this.#height;
    return isOnScreen && !cellsOf(box).some((cell) => this.#cells.get(cell)?.some(collides));
  }

  /** @param {Box} box */
  #add(box) {
    for (const cell of cellsOf(box)) {
      const boxes = this.#cells.get(cell) ?? [];
      boxes.push(box);
      this.#cells.set(cell, boxes);
    }
  }
}

/** @param {Box} box */
function cellsOf(box) {
  const cells = [];
  for (let row = Math.floor(box.top / CELL_PIXELS); row * CELL_PIXELS <= box.bottom; row++) {
    for (let column = Math.floor(box.left / CELL_PIXELS); column * CELL_PIXELS <= box.right; column++) {
      cells.push(row * 1024 + column);
    }
  }
  return cells;
}

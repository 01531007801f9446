// Points and lines in the plane.

/** @typedef {{x: number, y: number}} Point */

/** In a layout, the distance between neighbours in a room, and the least between any two nodes. */
export const SPACING = 40;

/** How far a curve's control point may be to either side, in spacings, the straightest first. */
const BENDS = [0, 0.4, -0.4, 0.8, -0.8, 1.2, -1.2];

const CURVE_SAMPLES = 32;

/**
 * @param {Point} a
 * @param {Point} b
 */
export function distance(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

/** @param {Point[]} points */
export function centreOf(points) {
  return { x: d3.mean(points, ({ x }) => x) ?? 0, y: d3.mean(points, ({ y }) => y) ?? 0 };
}

/**
 * A straight line, as an SVG path.
 * @param {Point} a
 * @param {Point} b
 */
export function line(a, b) {
  return `M${pair(a)}L${pair(b)}`;
}

/**
 * The gentle curve that keeps furthest from the obstacles, as an SVG path. A route that ran over a node would seem to
 * go through it.
 * @param {Point} a
 * @param {Point} b
 * @param {Point[]} obstacles
 * @param {number} spacing the distance between obstacles
 */
export function curveAround(a, b, obstacles, spacing) {
  const controls = BENDS.map((bend) => {
    const side = (bend * spacing) / Math.max(1, distance(a, b));
    const middle = mix(a, b, 0.5);
    return { x: middle.x + (b.y - a.y) * side, y: middle.y - (b.x - a.x) * side };
  });
  /** @param {Point} control */
  const clearance = (control) => {
    const samples = d3
      .range(0, 1, 1 / CURVE_SAMPLES)
      .map((part) => mix(mix(a, control, part), mix(control, b, part), part));
    return Math.min(spacing / 3, d3.min(d3.cross(samples, obstacles, distance)) ?? Infinity);
  };
  return `M${pair(a)}Q${pair(d3.greatest(controls, clearance) ?? a)} ${pair(b)}`;
}

/**
 * @param {Point} a
 * @param {Point} b
 * @param {number} part of the way from a to b
 */
export function mix(a, b, part) {
  return { x: a.x + (b.x - a.x) * part, y: a.y + (b.y - a.y) * part };
}

/** @param {Point} point */
function pair({ x, y }) {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}

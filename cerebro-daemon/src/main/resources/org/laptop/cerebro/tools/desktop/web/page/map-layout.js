// Places the nodes in two levels. d3-force places bodies: each room as one large disc, and each node outside the rooms
// as a small one. A room's members then take slots inside it. The numbers are tuned.
import { centreOf, distance, SPACING } from "./map-geometry.js";
import { exitsOf, placeMembers, roomRadius } from "./map-rooms.js";

/** @typedef {import("./map-graph.js").Graph} Graph */
/** @typedef {import("./map-graph.js").MeshNode} MeshNode */
/** @typedef {import("./map-geometry.js").Point} Point */

/**
 * @typedef {object} BodyFields
 * @property {MeshNode[]} members nearest first
 * @property {number} radius
 * @property {Set<Body>} neighbours
 * @property {Map<string, number>} slots by node ID, in a room
 * @property {Body} [parent] on the route from this laptop
 * @property {Body} [before] what it was in the previous layout
 */

/** @typedef {d3.SimulationNodeDatum & Point & BodyFields} Body */
/** @typedef {{points: Map<string, Point>, bodies: Map<string, Body>}} Layout both by node ID */

const LINK_LENGTH = 36;
const REPULSION_RANGE = 10 * SPACING;
const TICKS = 160;
const SEPARATION_TICKS = 30;

/** Up to so many bodies, the best of several layouts is taken: a fold is plain to see, and a layout is quick. */
const FEW_BODIES = 20;
const ATTEMPTS = 6;

/** Later attempts start more bent, so they must strain the links clearly less to be taken. */
const MIN_STRAIN_GAIN = 0.005;

/** The longest that the page may go without answering the user. */
const SLICE_MILLIS = 25;

/**
 * Moves only what has changed since the previous layout, so that the map keeps its shape.
 * @param {Graph} graph
 * @param {Layout | undefined} previous
 * @returns {Promise<Layout>}
 */
export async function layOut(graph, previous) {
  const bodies = bodiesOf(graph);
  const all = [...new Set(bodies.values())];
  const strangers = graph.nodes.filter((node) => !previous?.points.has(node.id)).length;
  // A shape that grew from a few nodes is not worth keeping once they are outnumbered.
  if (previous && strangers <= Math.max(2, graph.nodes.length / 2)) {
    inherit(all, previous);
    await adjust(all);
  } else {
    await startAfresh(all);
  }
  /** @type {Map<string, Point>} */
  const points = new Map();
  const exits = exitsOf(graph, bodies);
  for (const body of all) {
    placeMembers(body, exits, points);
    body.before = undefined;
  }
  return { points, bodies };
}

/** @param {Graph} graph */
function bodiesOf(graph) {
  /** @type {Map<string, Body>} */
  const bodies = new Map();
  for (const node of graph.nodes.filter((each) => each.room?.members[0] === each || !each.room)) {
    const members = node.room?.members ?? [node];
    const radius = node.room ? roomRadius(members.length) : SPACING / 2;
    const parent = node.via && bodies.get(node.via.id);
    /** @type {Body} */
    const body = { x: 0, y: 0, members, radius, parent, neighbours: new Set(), slots: new Map() };
    members.forEach((member) => bodies.set(member.id, body));
  }
  for (const link of graph.links) {
    const [a, b] = [bodies.get(link.a.id), bodies.get(link.b.id)];
    if (a && b && a !== b) {
      a.neighbours.add(b);
      b.neighbours.add(a);
    }
  }
  return bodies;
}

/**
 * Starts each body where it was, or else beside the one that it is reached through.
 * @param {Body[]} bodies nearest first
 * @param {Layout} previous
 */
function inherit(bodies, previous) {
  const claimed = new Set();
  for (const [index, body] of bodies.entries()) {
    const isRoom = body.members.length > 1;
    const votes = d3.groups(body.members, (member) => previous.bodies.get(member.id));
    const before = d3.greatest(votes, ([former, members]) => (former ? members.length : 0))?.[0];
    const known = body.members.flatMap((member) => previous.points.get(member.id) ?? []);
    if (before && before.members.length > 1 === isRoom && !claimed.has(before)) {
      claimed.add(before);
      Object.assign(body, { before, x: before.x, y: before.y });
    } else if (known.length > 0) {
      Object.assign(body, centreOf(known));
    } else if (body.parent) {
      const { parent } = body;
      const from = parent.parent ?? { x: parent.x - 1, y: parent.y };
      // Away from this laptop, but never exactly in line: forces cannot bend a straight row.
      const angle = Math.atan2(parent.y - from.y, parent.x - from.x) + Math.sin(index) / 2;
      body.x = parent.x + linkLength(parent, body) * Math.cos(angle);
      body.y = parent.y + linkLength(parent, body) * Math.sin(angle);
    }
  }
}

/**
 * Frees the bodies that are new, have grown or have a new neighbour, and those in their way. The others stay put.
 * @param {Body[]} bodies
 */
async function adjust(bodies) {
  const changed = bodies.filter(
    ({ before, radius, neighbours }) =>
      !before ||
      radius > before.radius ||
      [...neighbours].some((other) => other.before && !before.neighbours.has(other.before)),
  );
  /** @param {Body} body @param {number} gap */
  const isNear = (body, gap) => changed.some((other) => distance(body, other) < body.radius + other.radius + gap);
  const nearby = new Set(bodies.filter((body) => isNear(body, REPULSION_RANGE)));
  changed.forEach((body) => body.neighbours.forEach((other) => nearby.add(other)));
  for (const body of nearby) {
    if (!isNear(body, 0)) {
      Object.assign(body, { fx: body.x, fy: body.y });
    }
  }
  if (changed.length > 0) {
    await simulate([...nearby], 0.5);
  }
}

/** @param {Body[]} bodies nearest first */
async function startAfresh(bodies) {
  const random = d3.randomLcg(1);
  let best = { strain: Infinity, points: bodies.map(({ x, y }) => ({ x, y })) };
  for (let attempt = 0; attempt < (bodies.length <= FEW_BODIES ? ATTEMPTS : 1); attempt++) {
    spreadByRoutes(bodies);
    // A triangle that starts on one ray would stay flat. But a row of rooms fits best if it is straight.
    for (const body of bodies.filter((each) => attempt > 0 || each.members.length === 1)) {
      body.x += (random() - 0.5) * SPACING * (1 + 2 * attempt);
      body.y += (random() - 0.5) * SPACING * (1 + 2 * attempt);
    }
    await simulate(bodies, 1);
    const strain =
      d3.mean(
        linksAmong(bodies),
        ({ source, target }) => (distance(source, target) / linkLength(source, target) - 1) ** 2,
      ) ?? 0;
    if (strain < best.strain - MIN_STRAIN_GAIN) {
      best = { strain, points: bodies.map(({ x, y }) => ({ x, y })) };
    }
  }
  bodies.forEach((body, index) => Object.assign(body, best.points[index]));
  turnLengthwise(bodies);
}

/**
 * A radial tree of the routes has no crossings, which forces alone would not undo.
 * @param {Body[]} bodies nearest first
 */
function spreadByRoutes(bodies) {
  const children = d3.group(bodies, (body) => body.parent);
  const root = d3.hierarchy(bodies[0], (body) => children.get(body));
  const tree = /** @type {d3.TreeLayout<Body>} */ (d3.tree()).size([2 * Math.PI, 1])(root);
  const area = d3.sum(bodies, (body) => (body.radius + LINK_LENGTH) ** 2);
  const reach = Math.max(Math.sqrt(area), root.height * (SPACING + LINK_LENGTH));
  for (const { data, x: angle, y: depth } of tree.descendants()) {
    data.x = reach * depth * Math.cos(angle);
    data.y = reach * depth * Math.sin(angle);
  }
}

/**
 * Runs the forces to their end without showing the steps, so that nothing quivers and no timer is left running.
 * @param {Body[]} bodies
 * @param {number} alpha how far they may move, up to 1
 */
async function simulate(bodies, alpha) {
  const links = linksAmong(bodies);
  const springs = d3.forceLink(links).distance((_, index) => linkLength(links[index].source, links[index].target));
  const repulsion = d3.forceManyBody().strength((_, index) => -4 * bodies[index].radius);
  const collision = d3.forceCollide((_, index) => bodies[index].radius + 2);
  const simulation = d3
    .forceSimulation(bodies)
    .stop()
    .alpha(alpha)
    .alphaDecay(1 - 0.01 ** (1 / TICKS));
  simulation.force("springs", springs).force("repulsion", repulsion.theta(1.2).distanceMax(REPULSION_RANGE));
  let sliceStart = performance.now();
  for (let tick = 0; tick < TICKS + SEPARATION_TICKS; tick++) {
    // At first bodies pass through each other, and at the end only overlaps move them.
    if (tick === TICKS / 2) {
      simulation.force("collision", collision);
    } else if (tick === TICKS) {
      simulation.force("springs", null).force("repulsion", null);
    }
    simulation.tick();
    if (performance.now() - sliceStart > SLICE_MILLIS) {
      await new Promise((resolve) => setTimeout(resolve));
      sliceStart = performance.now();
    }
  }
}

/** @param {Body[]} bodies */
function linksAmong(bodies) {
  const later = new Set(bodies);
  return bodies.flatMap((source) => {
    later.delete(source);
    return [...source.neighbours].filter((target) => later.has(target)).map((target) => ({ source, target }));
  });
}

/**
 * Turns the principal axis along the screen's width, with this laptop on the left.
 * @param {Body[]} bodies
 */
function turnLengthwise(bodies) {
  const centre = centreOf(bodies);
  const offsets = bodies.map(({ x, y }) => ({ x: x - centre.x, y: y - centre.y }));
  const covariance = d3.sum(offsets, ({ x, y }) => x * y);
  const angle =
    Math.atan2(
      2 * covariance,
      d3.sum(offsets, ({ x, y }) => x * x - y * y),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const mirror = offsets[0].x * cos + offsets[0].y * sin > 0 ? -1 : 1;
  for (const [index, { x, y }] of offsets.entries()) {
    Object.assign(bodies[index], { x: mirror * (x * cos + y * sin), y: y * cos - x * sin });
  }
}

/**
 * @param {Body} a
 * @param {Body} b
 */
function linkLength(a, b) {
  return a.radius + b.radius + LINK_LENGTH;
}

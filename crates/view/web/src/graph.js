// Laying out a graph of boxes so that distance on the page follows distance along its edges.
//
// Springs join each node to its neighbours and to a few far-flung pivots, which unfolds grids and
// rings that springs between neighbours alone would leave crumpled. Boxes are wide, so the work is
// done on circles in a plane that is stretched sideways afterwards.

import * as d3 from "../vendor/d3.js";
import { largest } from "./lookup.js";
import { bounds, centre, spreadOut, spreadToPart } from "./packing.js";

/** @import { Point, Rect } from "./types.js" */
/** @typedef {Point & {radius: number, fx?: number, fy?: number}} Disc */
/** @typedef {[number, number]} Pair Two indices into a list of nodes. */

const PIVOTS = 24;
const WIDENING = 1.8;
const CLEARANCE = 12;
const STRETCHES = [0.55, 0.7, 0.85, 1, 1.2, 1.45];

const TURNS = 60;

/**
 * Sets each box's `x` and `y`.
 * @param {Rect[]} boxes
 * @param {Pair[]} edges
 * @param {number} gap The least room between two boxes.
 * @param {number} aspect The shape of the window to fill.
 */
export function layOutGraph(boxes, edges, gap, aspect) {
  const discs = boxes.map(toDisc);
  const meanRadius = discs.reduce((sum, disc) => sum + disc.radius, 0) / discs.length;
  const unit = 2 * meanRadius + gap / 2;
  const pivots = choosePivots(boxes.length, edges);
  const along = (/** @type {number} */ pivot, /** @type {number} */ node) =>
    pivots[pivot % pivots.length].hops[node] * unit * 0.5;
  discs.forEach((disc, node) => {
    // The small offsets part nodes that are equally far from every pivot.
    disc.x = along(0, node) - along(1, node) + Math.cos(node * 2.4) * meanRadius;
    disc.y = along(2, node) - along(3, node) + Math.sin(node * 2.4) * meanRadius;
  });
  const springs = edges.map(([source, target]) => ({ source, target, hops: 1 }));
  for (const { node: source, hops: all } of pivots) {
    all.forEach((hops, target) => hops > 1 && springs.push({ source, target, hops }));
  }
  const pull = d3
    .forceLink(springs)
    .distance((spring) => spring.hops * unit)
    .strength((spring) => 1 / spring.hops);
  d3.forceSimulation(discs).stop().alphaDecay(0.04).force("pull", pull).tick(120);
  turnToFit(discs);
  separate(boxes, discs, gap / 4);
  tighten(boxes, gap, aspect);
}

/**
 * Draws the boxes as close together as `gap` allows, stretched to be largest in the window, and
 * mirrored so that the first is towards the top left.
 * @param {Rect[]} boxes
 * @param {number} gap
 * @param {number} aspect
 */
function tighten(boxes, gap, aspect) {
  const trials = STRETCHES.map((stretch) => {
    const trial = boxes.map(({ x, y, width, height }) => ({ x, y, width, height }));
    spreadOut(trial, stretch, 1);
    let spread = 0;
    for (let a = 0; a < trial.length; a++) {
      for (let b = 0; b < a; b++) spread = Math.max(spread, spreadToPart(trial[a], trial[b], gap));
    }
    spreadOut(trial, spread, spread);
    const { width, height } = bounds(trial);
    return { trial, cost: Math.max(width, height * aspect) };
  });
  const { trial } = trials.reduce((best, other) => (other.cost < best.cost ? other : best));
  const [first, middle] = [centre(trial[0]), centre(bounds(trial))];
  spreadOut(trial, first.x > middle.x ? -1 : 1, first.y > middle.y ? -1 : 1);
  boxes.forEach((box, node) => Object.assign(box, trial[node]));
}

/**
 * Moves the `loose` boxes off each other and off the `pinned` ones.
 * @param {Rect[]} loose
 * @param {Rect[]} pinned
 */
export function makeRoom(loose, pinned) {
  const anchors = pinned.map(toDisc).map((disc) => ({ ...disc, fx: disc.x, fy: disc.y }));
  separate([...loose, ...pinned], [...loose.map(toDisc), ...anchors], CLEARANCE);
}

/**
 * @param {Rect} box
 * @returns {Disc}
 */
function toDisc({ x, y, width, height }) {
  const radius = Math.hypot(width / WIDENING, height) / 2;
  return { x: (x + width / 2) / WIDENING, y: y + height / 2, radius };
}

/**
 * Nodes that are each as far as can be from those before, with every node's distance from them.
 * @param {number} count
 * @param {Pair[]} edges
 */
function choosePivots(count, edges) {
  /** @type {number[][]} */
  const neighbours = Array.from({ length: count }, () => []);
  for (const [a, b] of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const pivots = [];
  let nearest = hopsFrom(0, neighbours);
  while (pivots.length < Math.min(count, PIVOTS)) {
    const node = nearest.indexOf(largest(nearest, Number));
    const hops = hopsFrom(node, neighbours);
    nearest = pivots.length === 0 ? hops : nearest.map((near, at) => Math.min(near, hops[at]));
    pivots.push({ node, hops });
  }
  return pivots;
}

/**
 * Nodes that cannot be reached count as a little further than any that can.
 * @param {number} start
 * @param {number[][]} neighbours
 */
function hopsFrom(start, neighbours) {
  const reached = new Map([[start, 0]]);
  let furthest = 0;
  for (const [node, hops] of reached) {
    furthest = hops;
    for (const next of neighbours[node]) if (!reached.has(next)) reached.set(next, hops + 1);
  }
  return neighbours.map((_, node) => reached.get(node) ?? furthest + 1);
}

/**
 * Rotates the layout to where it is largest in a wide window, which also squares up a grid.
 * @param {Disc[]} discs
 */
function turnToFit(discs) {
  const turned = (/** @type {number} */ turn) => {
    const [cos, sin] = [Math.cos((turn * Math.PI) / TURNS), Math.sin((turn * Math.PI) / TURNS)];
    return discs.map(({ x, y }) => ({
      x: x * cos - y * sin,
      y: x * sin + y * cos,
      width: 0,
      height: 0,
    }));
  };
  const costs = Array.from({ length: TURNS }, (_, turn) => {
    const { width, height } = bounds(turned(turn));
    return Math.max(width, height * 1.4) + height * 0.2;
  });
  turned(costs.indexOf(Math.min(...costs))).forEach(({ x, y }, node) =>
    Object.assign(discs[node], { x, y }),
  );
}

/**
 * Pushes discs apart, and puts each box where its disc ends up.
 * @param {Rect[]} boxes
 * @param {Disc[]} discs
 * @param {number} clearance
 */
function separate(boxes, discs, clearance) {
  const collide = d3
    .forceCollide((/** @type {Disc} */ disc) => disc.radius + clearance)
    .iterations(2);
  d3.forceSimulation(discs).stop().force("collide", collide).tick(50);
  boxes.forEach((box, node) => {
    box.x = discs[node].x * WIDENING - box.width / 2;
    box.y = discs[node].y - box.height / 2;
  });
}

/**
 * Whether these lines cross each other too often to be followed by eye.
 * @param {[Point, Point][]} lines
 */
export function isTangled(lines) {
  const side = (/** @type {Point} */ p, /** @type {Point} */ q, /** @type {Point} */ r) =>
    Math.sign((q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x));
  let allowed = 20 + lines.length;
  for (let first = 0; first < lines.length && allowed >= 0; first++) {
    const [a, b] = lines[first];
    for (let second = 0; second < first; second++) {
      const [c, d] = lines[second];
      if (side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0) allowed--;
    }
  }
  return allowed < 0;
}

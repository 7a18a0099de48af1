// Where the outermost figures lie: on a map of their roads, or else in rows.

import { pointsAlong } from "./detours.js";
import { beside } from "./geometry.js";
import { isTangled, layOutGraph } from "./graph.js";
import { groupBy, largest } from "./lookup.js";
import { bounds, centre, overlap, packRows, spreadOut, spreadToPart } from "./packing.js";
import { HEADING } from "./seating.js";

/** @import { Figure } from "./figures.js" */
/** @import { Pair } from "./graph.js" */
/** @import { Road } from "./roads.js" */
/** @import { Rect } from "./types.js" */
/** @import { World } from "./world.js" */

/** @typedef {Rect & {root: Figure}} Plot The room for a root and what is stacked on it. */

const PLACE_GAP = 44;
/** So few places can afford room between them for what travels. */
const FEW = 9;
const CHIP_GAP = 10;
/** With more roads than this for each place, a layout is not worth trying. */
const DENSE = 6;
/** Where a junction may lie beside the line between its places, as shares of its length. */
const ASIDE = [0.1, -0.1, 0.17, -0.17, 0.24, -0.24];
const ELBOW_ROOM = 30;

/**
 * The map comes first, then the other boxes, then the chips.
 * @param {Plot[]} places
 * @param {Plot[]} mapped Those that `layOutRoads` has placed.
 * @param {number} aspect
 */
export function arrange(places, mapped, aspect) {
  const onMap = new Set(mapped);
  const rest = places.filter((plot) => !onMap.has(plot));
  const boxes = rest.filter(({ root }) => root.box);
  const chips = rest.filter(({ root }) => !root.box);
  const gap =
    mapped.length + chips.length > 0 ? 2 * CHIP_GAP : PLACE_GAP * (boxes.length <= FEW ? 2 : 1);
  /** @param {boolean} sideBySide */
  const compose = (sideBySide) => {
    const share = (/** @type {Plot[]} */ group) => area(group) / (3 * area(mapped) + area(rest));
    const shape = (/** @type {Plot[]} */ group) =>
      sideBySide ? aspect * share(group) : aspect / share(group);
    packRows(boxes, { gap, aspect: shape(boxes), align: 0.5, centred: true });
    packRows(chips, { gap: CHIP_GAP, aspect: shape(chips), align: 1, centred: true });
    lineUp([mapped, boxes, chips], sideBySide);
    const { width, height } = bounds(places);
    return Math.max(width, height * aspect);
  };
  // Arrows from boxes to chips read best from the top down, so only a map has things beside it.
  compose(mapped.length > 0 && compose(true) < compose(false));
}

/**
 * Puts the places where they were, and spreads them evenly if some have grown into others.
 * @param {Plot[]} places
 * @param {World} earlier
 * @returns {boolean} False if there are new places, which need a new layout.
 */
export function keepShape(places, earlier) {
  const known = new Map([...earlier.figures.values()].map((figure) => [figure.name, figure]));
  const before = places
    .flatMap(({ root }) => known.get(root.name) ?? [])
    .filter((it) => it.seats.length === 0);
  if (before.length < places.length) return false;
  places.forEach((plot, index) => {
    const { x, y } = centre(before[index]);
    Object.assign(plot, { x: x - plot.width / 2, y: y + plot.root.height / 2 - plot.height });
  });
  let spread = 1;
  places.forEach((plot, a) => {
    if (plot.root.width <= before[a].width && plot.root.height <= before[a].height) return;
    // Places that the user has put on top of each other are left so.
    const others = places.filter((_, b) => !overlap(before[a], before[b]));
    spread = Math.max(
      spread,
      largest(others, (other) =>
        spreadToPart(plot, other, plot.root.box ? 2 * CHIP_GAP : CHIP_GAP),
      ),
    );
  });
  spreadOut(places, spread, spread);
  return true;
}

/**
 * Lays out the places that these roads join, and returns them, unless the result is a tangle.
 * @param {Plot[]} places
 * @param {Road[]} roads
 * @param {Map<Figure, [Figure, Figure]>} junctions
 * @param {number} aspect
 */
export function layOutRoads(places, roads, junctions, aspect) {
  const roots = new Set(places.map((plot) => plot.root));
  const joined = roads
    .map(({ a, b }) => junctions.get(a) ?? junctions.get(b) ?? [a.root, b.root])
    .filter(([a, b]) => a !== b && roots.has(a) && roots.has(b));
  const ends = new Set(joined.flat());
  const mapped = places.filter(({ root }) => ends.has(root));
  const indexOf = new Map(mapped.map(({ root }, index) => [root, index]));
  const pairs = joined.map(
    (both) => /** @type {Pair} */ (both.map((end) => Number(indexOf.get(end))).sort()),
  );
  const edges = [...groupBy(pairs, String).values()].map(([pair]) => pair);
  const complete = mapped.length > 4 && 2 * edges.length === mapped.length * (mapped.length - 1);
  if (complete || edges.length > DENSE * mapped.length) return undefined;
  if (edges.length > 0)
    layOutGraph(mapped, edges, PLACE_GAP * (mapped.length <= FEW ? 1.5 : 1.1), aspect);
  return isTangled(edges.map(([a, b]) => [centre(mapped[a]), centre(mapped[b])]))
    ? undefined
    : mapped;
}

/** @param {Plot[]} plots */
function area(plots) {
  return plots.reduce(
    (sum, { width, height }) => sum + (width + CHIP_GAP) * (height + CHIP_GAP),
    0,
  );
}

/**
 * Centres each group beside the one before, or under it.
 * @param {Plot[][]} groups
 * @param {boolean} sideBySide
 */
function lineUp(groups, sideBySide) {
  let reached = 0;
  for (const group of groups.filter((plots) => plots.length > 0)) {
    const { x, y, width, height } = bounds(group);
    for (const plot of group) {
      plot.x += sideBySide ? reached - x : -x - width / 2;
      plot.y += sideBySide ? -y - height / 2 : reached - y;
    }
    reached += (sideBySide ? width : height) + 1.5 * PLACE_GAP;
  }
}

/**
 * Puts each junction beside the line between its places, where it is clearest of these roads.
 * @param {Map<Figure, [Figure, Figure]>} junctions
 * @param {Map<Figure, Plot>} plots
 * @param {Road[]} roads
 */
export function placeJunctions(junctions, plots, roads) {
  const plotOf = (/** @type {Figure} */ { root }) => /** @type {Plot} */ (plots.get(root));
  const taken = roads
    .filter(({ a, b }) => a.fixed && b.fixed && !a.junction && !b.junction)
    .flatMap(({ a, b }) => pointsAlong(centre(plotOf(a)), centre(plotOf(b)), 0));
  return [...junctions].map(([junction, ends]) => {
    const [a, b] = ends.map((end) => centre(plotOf(end)));
    const spots = ASIDE.map((share) => beside(a, b, share));
    const room = spots.map(({ x, y }) =>
      taken.reduce(
        (least, point) => Math.min(least, Math.hypot(point.x - x, point.y - y)),
        ELBOW_ROOM,
      ),
    );
    const spot = spots[room.indexOf(Math.max(...room))];
    if (roads.length > 0) taken.push(spot);
    const plot = plotOf(junction);
    return Object.assign(plot, { x: spot.x - plot.width / 2, y: spot.y - HEADING / 2 });
  });
}

// Where the outermost figures lie: on a map of their roads, or else in rows.

import { beside, pointsAlong } from "./detours.js";
import { isTangled, layOutGraph } from "./graph.js";
import { groupBy, largest } from "./lookup.js";
import { bounds, centre, overlap, packRows, spreadOut, spreadToPart } from "./packing.js";
import { HEADING } from "./seating.js";

/** @import { Figure } from "./figures.js" */
/** @import { Pair } from "./graph.js" */
/** @import { RoadMap } from "./roads.js" */
/** @import { Rect } from "./types.js" */
/** @import { World } from "./world.js" */

/** @typedef {Rect & {root: Figure}} Plot The room for a root and what is stacked on it. */

const PLACE_GAP = 44;
const CHIP_GAP = 10;
/** With more roads than this for each place, a layout is not worth trying. */
const DENSE = 6;
/** Where a junction may lie beside the line between its places, as shares of its length. */
const ASIDE = [0.1, -0.1, 0.17, -0.17, 0.24, -0.24];
const ELBOW_ROOM = 30;

/**
 * The map comes first, then the other boxes, then the chips.
 * @param {Plot[]} places
 * @param {RoadMap[]} maps
 * @param {Map<Figure, [Figure, Figure]>} junctions
 * @param {number} aspect
 * @returns {boolean} Whether the roads are a tangle.
 */
export function arrange(places, maps, junctions, aspect) {
  const { mapped, tangled } = layOutRoads(places, maps, junctions, aspect);
  const onMap = new Set(mapped);
  const rest = places.filter((plot) => !onMap.has(plot));
  const boxes = rest.filter(({ root }) => root.box);
  const chips = rest.filter(({ root }) => !root.box);
  const rows = { align: 0.5, centred: true };
  packRows(boxes, { ...rows, gap: PLACE_GAP, aspect: aspect * (chips.length ? 3 : 1) });
  packRows(chips, { ...rows, gap: CHIP_GAP, aspect: aspect * (boxes.length ? 2 : 1) });
  stackVertically([mapped, boxes, chips]);
  return tangled;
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
      largest(others, (other) => spreadToPart(plot, other, CHIP_GAP)),
    );
  });
  spreadOut(places, spread, spread);
  return true;
}

/**
 * Lays out the places that roads join, unless the result is a tangle.
 * @param {Plot[]} places
 * @param {RoadMap[]} maps
 * @param {Map<Figure, [Figure, Figure]>} junctions
 * @param {number} aspect
 */
function layOutRoads(places, maps, junctions, aspect) {
  const roots = new Set(places.map((plot) => plot.root));
  const joined = [
    ...maps.flatMap((map) => map.roads.map(({ a, b }) => [a.root, b.root])),
    ...junctions.values(),
  ].filter(([a, b]) => a !== b && roots.has(a) && roots.has(b));
  const ends = new Set(joined.flat());
  const mapped = places.filter(({ root }) => ends.has(root));
  const indexOf = new Map(mapped.map(({ root }, index) => [root, index]));
  const pairs = joined.map(
    (both) => /** @type {Pair} */ (both.map((end) => Number(indexOf.get(end))).sort()),
  );
  const edges = [...groupBy(pairs, String).values()].map(([pair]) => pair);
  if (edges.length > DENSE * mapped.length) return { mapped: [], tangled: true };
  if (edges.length > 0)
    layOutGraph(mapped, edges, PLACE_GAP * (junctions.size > 0 ? 1.8 : 1), aspect);
  const tangled = isTangled(edges.map(([a, b]) => [centre(mapped[a]), centre(mapped[b])]));
  return { mapped: tangled ? [] : mapped, tangled };
}

/**
 * Centres each group under the one before.
 * @param {Plot[][]} groups
 */
function stackVertically(groups) {
  let top = 0;
  for (const group of groups.filter((plots) => plots.length > 0)) {
    const { x, y, width, height } = bounds(group);
    for (const plot of group) {
      plot.x -= x + width / 2;
      plot.y += top - y;
    }
    top += height + 1.5 * PLACE_GAP;
  }
}

/**
 * Puts each junction beside the line between its places, where it is clearest of these roads.
 * @param {Map<Figure, [Figure, Figure]>} junctions
 * @param {Map<Figure, Plot>} plots
 * @param {RoadMap[]} maps
 */
export function placeJunctions(junctions, plots, maps) {
  const plotOf = (/** @type {Figure} */ { root }) => /** @type {Plot} */ (plots.get(root));
  const taken = maps
    .flatMap((map) =>
      map.roads.filter(({ a, b }) => a.fixed && b.fixed && !a.junction && !b.junction),
    )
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
    if (maps.length > 0) taken.push(spot);
    const plot = plotOf(junction);
    return Object.assign(plot, { x: spot.x - plot.width / 2, y: spot.y - HEADING / 2 });
  });
}

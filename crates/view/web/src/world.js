// The picture of a scene, laid out once: figures with their seats, roads, and where the roots lie.

import { bendRoads, beside, pointsAlong } from "./detours.js";
import { makeFigures } from "./figures.js";
import { isTangled, layOutGraph, makeRoom } from "./graph.js";
import { groupBy } from "./lookup.js";
import { bounds, centre, overlap, packRows } from "./packing.js";
import { findJunctions, makeRoadMaps } from "./roads.js";
import { HEADING, roomFor, seatAll } from "./seating.js";

/** @import { Figure } from "./figures.js" */
/** @import { Pair } from "./graph.js" */
/** @import { RoadMap } from "./roads.js" */
/** @import { Rect, Scene } from "./types.js" */

const WINDOW_ASPECT = 2.1;
const PLACE_GAP = 44;
const CHIP_GAP = 10;
/** With more roads than this for each place, a layout is not worth trying. */
const DENSE = 6;
/** Where a junction may lie beside the line between its places, as shares of its length. */
const ASIDE = [0.1, -0.1, 0.17, -0.17, 0.24, -0.24];
const ELBOW_ROOM = 30;

/**
 * @typedef {object} World
 * @property {Map<number, Figure>} figures
 * @property {RoadMap[]} maps
 * @property {boolean} tangled The roads would be a hairball, so places lie in rows without them.
 * @property {Rect} extent
 */

/** @typedef {Rect & {root: Figure}} Plot The room for a root and what is stacked on it. */

/**
 * @param {Scene} scene
 * @param {(text: string, bold: boolean) => number} measure The width of a label.
 * @param {World} [earlier] The picture of the same task before its plan grew, to keep its shape.
 * @returns {World}
 */
export function buildWorld(scene, measure, earlier) {
  const figures = makeFigures(scene);
  const maps = makeRoadMaps(scene, figures);
  const junctions = findJunctions(scene, maps);
  for (const junction of junctions.keys()) junction.junction = true;
  for (const { a, b } of maps.flatMap((map) => map.roads)) [a, b].forEach(markRegions);
  seatAll([...figures.values()], measure);

  /** @type {Map<Figure, Plot>} */
  const plots = new Map();
  for (const root of figures.values()) {
    if (root.seats.length === 0)
      plots.set(root, { root, x: 0, y: 0, ...roomFor(root, 0, Infinity) });
  }
  const places = [...plots.values()].filter(({ root }) => !root.junction);
  const tangled =
    earlier && keepShape(places, earlier) ? earlier.tangled : arrange(places, maps, junctions);
  const halfway = placeJunctions(junctions, plots, tangled ? [] : maps);
  if (!tangled && halfway.length > 0) makeRoom(halfway, places);

  for (const map of maps) {
    map.shown = earlier?.maps.find(({ name }) => name === map.name)?.shown ?? !tangled;
  }
  for (const { root, x, y, width, height } of plots.values()) {
    root.x = x + (width - root.width) / 2;
    root.y = y + height - root.height;
  }
  const world = { figures, maps, tangled, extent: bounds(tangled ? places : [...plots.values()]) };
  bendRoads(world);
  return world;
}

/** @param {Figure} place */
function markRegions(place) {
  for (let around = place; around.fixed && around.seats.length > 0;) {
    around = around.seats[0].host;
    around.region = true;
  }
}

/**
 * The map comes first, then the other boxes, then the chips.
 * @param {Plot[]} places
 * @param {RoadMap[]} maps
 * @param {Map<Figure, [Figure, Figure]>} junctions
 * @returns {boolean} Whether the roads are a tangle.
 */
function arrange(places, maps, junctions) {
  const { mapped, tangled } = layOutRoads(places, maps, junctions);
  const onMap = new Set(mapped);
  const rest = places.filter((plot) => !onMap.has(plot));
  const boxes = rest.filter(({ root }) => root.box);
  const chips = rest.filter(({ root }) => !root.box);
  const rows = { align: 0.5, centred: true };
  packRows(boxes, { ...rows, gap: PLACE_GAP, aspect: WINDOW_ASPECT * (chips.length ? 3 : 1) });
  packRows(chips, { ...rows, gap: CHIP_GAP, aspect: WINDOW_ASPECT * (boxes.length ? 2 : 1) });
  stackVertically([mapped, boxes, chips]);
  return tangled;
}

/**
 * Puts the places where they were, and spreads them evenly if some have grown into others.
 * @param {Plot[]} places
 * @param {World} earlier
 * @returns {boolean} False if there are new places, which need a new layout.
 */
function keepShape(places, earlier) {
  const known = new Map([...earlier.figures.values()].map((figure) => [figure.name, figure]));
  const before = places
    .flatMap(({ root }) => known.get(root.name) ?? [])
    .filter((it) => it.seats.length === 0);
  if (before.length < places.length) return false;
  const centres = before.map(centre);
  const needed = (/** @type {number} */ a, /** @type {number} */ b) =>
    Math.min(
      ((places[a].width + places[b].width) / 2 + CHIP_GAP) / Math.abs(centres[a].x - centres[b].x),
      ((places[a].height + places[b].height) / 2 + CHIP_GAP) /
        Math.abs(centres[a].y - centres[b].y),
    );
  let spread = 1;
  for (let a = 0; a < places.length; a++) {
    const grown =
      places[a].root.width > before[a].width || places[a].root.height > before[a].height;
    for (let b = 0; grown && b < places.length; b++) {
      if (!overlap(before[a], before[b])) spread = Math.max(spread, needed(a, b));
    }
  }
  places.forEach((plot, index) => {
    plot.x = centres[index].x * spread - plot.width / 2;
    plot.y = centres[index].y * spread + plot.root.height / 2 - plot.height;
  });
  return true;
}

/**
 * Lays out the places that roads join, unless the result is a tangle.
 * @param {Plot[]} places
 * @param {RoadMap[]} maps
 * @param {Map<Figure, [Figure, Figure]>} junctions
 */
function layOutRoads(places, maps, junctions) {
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
  if (edges.length > 0) layOutGraph(mapped, edges, junctions.size > 0 ? 50 : 0);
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
function placeJunctions(junctions, plots, maps) {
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

// The picture of a scene, laid out once: figures with their seats, roads, and where the roots lie.

import { arrange, keepShape, layOutRoads, placeJunctions } from "./arrangement.js";
import { bendRoads } from "./detours.js";
import { makeFigures } from "./figures.js";
import { isTangled, makeRoom } from "./graph.js";
import { compareNames } from "./look.js";
import { posesAt } from "./motion.js";
import { bounds, centre } from "./packing.js";
import { findJunctions, makeRoadMaps } from "./roads.js";
import { roomFor, seatAll } from "./seating.js";

/** @import { Plot } from "./arrangement.js" */
/** @import { Figure } from "./figures.js" */
/** @import { Pose } from "./motion.js" */
/** @import { Road, RoadMap } from "./roads.js" */
/** @import { Rect, Scene } from "./types.js" */

/** The choices of roads for a map, from the most to the fewest. */
const COVERAGES = {
  all: () => true,
  travelled: (/** @type {Road} */ road) => road.travelled,
  none: () => false,
};

/**
 * @typedef {object} World
 * @property {Map<number, Figure>} figures
 * @property {RoadMap[]} maps
 * @property {Coverage} coverage Which roads can be shown without a hairball.
 * @property {Rect} extent
 */

/** @typedef {keyof typeof COVERAGES} Coverage */

/**
 * @typedef {object} Medium
 * @property {(text: string, bold: boolean) => number} measure The width of a label.
 * @property {number} aspect The ratio of the window's width to its height.
 */

/**
 * @param {Scene} scene
 * @param {Medium} medium
 * @param {World} [earlier] The picture of the same task before its plan grew, to keep its shape.
 * @returns {World}
 */
export function buildWorld(scene, { measure, aspect }, earlier) {
  const figures = makeFigures(scene);
  const maps = makeRoadMaps(scene, figures);
  const junctions = findJunctions(scene, maps);
  for (const junction of junctions.keys()) junction.junction = true;

  seatAll([...figures.values()], measure);

  const roots = [...figures.values()].filter((figure) => figure.seats.length === 0);
  roots.sort((a, b) => compareNames(a.name, b.name));
  /** @type {Plot[]} */
  const plots = roots.map((root) => ({ root, x: 0, y: 0, ...roomFor(root, 0, Infinity) }));
  const roads = maps.flatMap((map) => map.roads);
  const settle = (/** @type {Coverage} */ coverage) => {
    const chosen = roads.filter(COVERAGES[coverage]);
    const extent = layOut(plots, chosen, junctions, aspect, earlier);
    return extent && !innerRoadsAreTangled(figures, chosen) ? { coverage, extent } : undefined;
  };
  const { coverage, extent } =
    settle(earlier?.coverage ?? "all") ??
    (roads.some(COVERAGES.travelled) ? settle("travelled") : undefined) ??
    /** @type {{coverage: Coverage, extent: Rect}} */ (settle("none"));

  for (const road of roads) road.charted = COVERAGES[coverage](road);
  for (const map of maps) {
    map.shown = earlier?.maps.find(({ name }) => name === map.name)?.shown ?? coverage === "all";
  }
  const world = { figures, maps, coverage, extent };
  bendRoads(world);
  return world;
}

/**
 * Positions the roots for a map of these roads.
 * @param {Plot[]} plots
 * @param {Road[]} roads
 * @param {Map<Figure, [Figure, Figure]>} junctions
 * @param {number} aspect
 * @param {World} [earlier]
 * @returns {Rect | undefined} What the map covers, unless it is a tangle.
 */
function layOut(plots, roads, junctions, aspect, earlier) {
  const places = plots.filter(({ root }) => !root.junction);
  if (!earlier || !keepShape(places, earlier)) {
    const mapped = layOutRoads(places, roads, junctions, aspect);
    if (!mapped) return undefined;
    arrange(places, mapped, aspect);
  }
  const ends = new Set(roads.flatMap(({ a, b }) => [a, b]));
  const plotOf = new Map(plots.map((plot) => [plot.root, plot]));
  const halfway = placeJunctions(junctions, plotOf, roads).filter(({ root }) => ends.has(root));
  if (halfway.length > 0) makeRoom(halfway, places);
  for (const { root, x, y, width, height } of plots) {
    Object.assign(root, { x: x + (width - root.width) / 2, y: y + height - root.height });
  }
  return bounds([...places, ...halfway]);
}

/**
 * Roads between places inside others have no say in the layout, so they may cross however it is.
 * @param {Map<number, Figure>} figures
 * @param {Road[]} roads
 */
function innerRoadsAreTangled(figures, roads) {
  const poses = posesAt(figures.values(), 0);
  const middle = (/** @type {Figure} */ figure) => centre(/** @type {Pose} */ (poses.get(figure)));
  const inner = roads.filter(({ a, b }) => a.seats.length + b.seats.length > 0);
  return isTangled(inner.map(({ a, b }) => [middle(a), middle(b)]));
}

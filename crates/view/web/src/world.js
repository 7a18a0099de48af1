// The picture of a scene, laid out once: figures with their seats, roads, and where the roots lie.

import { arrange, keepShape, placeJunctions } from "./arrangement.js";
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
/** @import { RoadMap } from "./roads.js" */
/** @import { Rect, Scene } from "./types.js" */

/**
 * @typedef {object} World
 * @property {Map<number, Figure>} figures
 * @property {RoadMap[]} maps
 * @property {boolean} tangled The roads would be a hairball, so at first none is shown.
 * @property {Rect} extent
 */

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
  const places = plots.filter(({ root }) => !root.junction);
  const kept = earlier && keepShape(places, earlier);
  let tangled = kept ? earlier.tangled : arrange(places, maps, junctions, aspect);
  const halfway = placeJunctions(
    junctions,
    new Map(plots.map((plot) => [plot.root, plot])),
    tangled ? [] : maps,
  );
  if (!tangled && halfway.length > 0) makeRoom(halfway, places);
  for (const { root, x, y, width, height } of plots) {
    Object.assign(root, { x: x + (width - root.width) / 2, y: y + height - root.height });
  }

  tangled ||= innerRoadsAreTangled(figures, maps);
  for (const map of maps) {
    map.shown = earlier?.maps.find(({ name }) => name === map.name)?.shown ?? !tangled;
  }
  const world = { figures, maps, tangled, extent: bounds(tangled ? places : plots) };
  bendRoads(world);
  return world;
}

/**
 * Roads between places inside others have no say in the layout, so they may cross however it is.
 * @param {Map<number, Figure>} figures
 * @param {RoadMap[]} maps
 */
function innerRoadsAreTangled(figures, maps) {
  const poses = posesAt(figures.values(), 0);
  const middle = (/** @type {Figure} */ figure) => centre(/** @type {Pose} */ (poses.get(figure)));
  const inner = maps
    .flatMap((map) => map.roads)
    .filter(({ a, b }) => a.seats.length + b.seats.length > 0);
  return isTangled(inner.map(({ a, b }) => [middle(a), middle(b)]));
}

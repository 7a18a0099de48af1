// Keeping roads out from under the places that they do not serve.

import { beside, onCurve } from "./geometry.js";
import { posesAt } from "./motion.js";
import { bounds, centre } from "./packing.js";

/** @import { Figure } from "./figures.js" */
/** @import { Pose } from "./motion.js" */
/** @import { Point, Rect } from "./types.js" */
/** @import { World } from "./world.js" */

/** How far a road's middle may swing out, as shares of its length, the least first. */
const BENDS = [0, 0.08, -0.08, 0.15, -0.15, 0.22, -0.22, 0.3, -0.3];
const SAMPLES = 16;
const VERGE = 7;
/** With more pairs of a road and a place than this, roads stay straight. */
const MOST_PAIRS = 60_000;

/**
 * Gives each road the slightest bend that takes it past the fewest other places, and widens
 * the world's extent to hold it.
 * @param {World} world
 */
export function bendRoads(world) {
  const { figures, maps } = world;
  const roads = maps.flatMap((map) => map.roads).filter((road) => road.charted);
  const poses = posesAt(figures.values(), 0);
  const places = [...poses.values()].filter(
    ({ figure }) => figure.fixed && figure.box && !figure.junction,
  );
  if (roads.length * places.length > MOST_PAIRS) return;
  for (const road of roads) {
    const [from, to] = [road.a, road.b].map((end) => centre(/** @type {Pose} */ (poses.get(end))));
    const others = places.filter(
      ({ figure }) =>
        ![road.a, road.b].some((end) => isWithin(figure, end) || isWithin(end, figure)),
    );
    let fewest = Infinity;
    for (const bend of BENDS) {
      const points = pointsAlong(from, to, bend);
      const hits = others.filter((place) => points.some((point) => isNear(point, place))).length;
      if (hits >= fewest) continue;
      fewest = hits;
      road.a.bends.set(road.b, bend);
      road.b.bends.set(road.a, -bend);
      if (hits === 0) break;
    }
    const apex = beside(from, to, road.a.bends.get(road.b) ?? 0);
    world.extent = bounds([world.extent, { ...apex, width: 0, height: 0 }]);
  }
}

/**
 * Points on the parabola whose middle swings out by `bend`.
 * @param {Point} from
 * @param {Point} to
 * @param {number} bend
 */
export function pointsAlong(from, to, bend) {
  const pull = beside(from, to, 2 * bend);
  return Array.from({ length: SAMPLES - 1 }, (_, sample) =>
    onCurve({ from, pull, to }, (sample + 1) / SAMPLES),
  );
}

/**
 * @param {Point} point
 * @param {Rect} rect
 */
function isNear({ x, y }, rect) {
  return (
    x > rect.x - VERGE &&
    x < rect.x + rect.width + VERGE &&
    y > rect.y - VERGE &&
    y < rect.y + rect.height + VERGE
  );
}

/**
 * @param {Figure} inner
 * @param {Figure} outer
 * @returns {boolean}
 */
function isWithin(inner, outer) {
  return (
    inner === outer ||
    (inner.fixed && inner.seats.length > 0 && isWithin(inner.seats[0].host, outer))
  );
}

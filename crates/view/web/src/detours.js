// Keeping roads out from under the places that they do not serve.

import { posesAt } from "./motion.js";
import { centre } from "./packing.js";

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
 * Gives each road the slightest bend that takes it past the fewest other places.
 * @param {World} world
 */
export function bendRoads({ figures, maps, tangled }) {
  const roads = maps.flatMap((map) => map.roads);
  const poses = posesAt(figures.values(), 0);
  const places = [...poses.values()].filter(
    ({ figure }) => figure.fixed && figure.box && !figure.region && !figure.junction,
  );
  if (tangled || roads.length * places.length > MOST_PAIRS) return;
  for (const road of roads) {
    const [from, to] = [road.a, road.b].map((end) => centre(/** @type {Pose} */ (poses.get(end))));
    const others = places.filter(({ figure }) => figure !== road.a && figure !== road.b);
    let fewest = Infinity;
    for (const bend of BENDS) {
      const points = pointsAlong(from, to, bend);
      const hits = others.filter((place) => points.some((point) => isNear(point, place))).length;
      if (hits < fewest) [fewest, road.bend] = [hits, bend];
      if (hits === 0) break;
    }
  }
}

/**
 * The point beside the middle of a line, to its right by this share of its length.
 * @param {Point} from
 * @param {Point} to
 * @param {number} share
 */
export function beside(from, to, share) {
  return {
    x: (from.x + to.x) / 2 + (from.y - to.y) * share,
    y: (from.y + to.y) / 2 + (to.x - from.x) * share,
  };
}

/**
 * Points on the parabola whose middle swings out by `bend`.
 * @param {Point} from
 * @param {Point} to
 * @param {number} bend
 */
export function pointsAlong(from, to, bend) {
  const pull = beside(from, to, 2 * bend);
  return Array.from({ length: SAMPLES - 1 }, (_, sample) => {
    const share = (sample + 1) / SAMPLES;
    const [a, b, c] = [(1 - share) ** 2, 2 * share * (1 - share), share ** 2];
    return { x: a * from.x + b * pull.x + c * to.x, y: a * from.y + b * pull.y + c * to.y };
  });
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

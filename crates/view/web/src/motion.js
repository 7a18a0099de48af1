// Where every figure is at one time. It depends on that time alone, so scrubbing is exact.

import { lastUpTo } from "./lookup.js";
import { HEADING, PADDING } from "./seating.js";

/** @import { Figure, Seat } from "./figures.js" */
/** @import { Point, Rect } from "./types.js" */

/** Added to the layer of a figure under way, so that it passes over all that is at rest. */
export const UNDER_WAY = 10_000;

/**
 * @typedef {object} Placement
 * @property {Figure} figure
 * @property {number} layer Higher layers are drawn later.
 * @property {Seat} [seat] The seat that it is in, or has left.
 * @property {Seat} [next] The seat that it is on its way to.
 */

/** @typedef {Rect & Placement} Pose */

/**
 * @param {Iterable<Figure>} figures
 * @param {number} time
 * @returns {Map<Figure, Pose>}
 */
export function posesAt(figures, time) {
  /** @type {Map<Figure, Pose>} */
  const poses = new Map();
  for (const figure of figures) poseOf(figure, time, poses);
  shrinkVehicles(poses);
  return poses;
}

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} share
 */
export function between(from, to, share) {
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

/**
 * @param {Figure} figure
 * @param {number} time
 * @param {Map<Figure, Pose>} poses
 * @returns {Pose}
 */
function poseOf(figure, time, poses) {
  const known = poses.get(figure);
  if (known) return known;
  const { x, y, width, height, seats } = figure;
  /** @type {Pose} */
  const pose = { figure, x, y, width, height, layer: 0, seat: undefined, next: undefined };
  // Stored before its hosts are looked at, so that figures inside each other end the recursion.
  poses.set(figure, pose);
  if (seats.length === 0) return pose;

  const index = Math.max(
    0,
    lastUpTo(seats, (seat) => seat.from, time),
  );
  const seat = (pose.seat = seats[index]);
  const host = poseOf(seat.host, time, poses);
  pose.x = host.x + seat.x;
  pose.y = host.y + seat.y;
  pose.layer = host.layer + 1;
  if (time > seat.to && index + 1 < seats.length) {
    const next = (pose.next = seats[index + 1]);
    const goal = poseOf(next.host, time, poses);
    const share = (time - seat.to) / (next.from - seat.to);
    Object.assign(pose, between(pose, { x: goal.x + next.x, y: goal.y + next.y }, share));
    pose.layer = Math.max(host.layer, goal.layer) + UNDER_WAY;
  }
  return pose;
}

/**
 * A container that moves is drawn only as large as its present load needs.
 * @param {Map<Figure, Pose>} poses
 */
function shrinkVehicles(poses) {
  const shrinks = (/** @type {Figure} */ figure) =>
    figure.box && !figure.fixed && figure.riders.length === 0;
  for (const [figure, pose] of poses) {
    if (!shrinks(figure)) continue;
    pose.width = Math.min(pose.width, figure.labelWidth + 2 * PADDING + 4);
    pose.height = HEADING + 2;
  }
  for (const { figure, seat, next } of poses.values()) {
    for (const taken of [seat, next]) {
      const host = taken && shrinks(taken.host) && poses.get(taken.host);
      if (!host) continue;
      host.width = Math.max(host.width, taken.x + figure.width + PADDING);
      host.height = Math.max(host.height, taken.y + figure.height + PADDING);
    }
  }
}

// Where every figure is at one time. It depends on that time alone, so scrubbing is exact.

import { arcBetween, between, onCurve } from "./geometry.js";
import { lastUpTo } from "./lookup.js";
import { HEADING, PADDING } from "./seating.js";

/** @import { Figure, Seat } from "./figures.js" */
/** @import { Arc } from "./geometry.js" */
/** @import { Rect } from "./types.js" */

/** Added to the layer of a figure under way, so that it passes over all that is at rest. */
export const UNDER_WAY = 10_000;
/** The share of a journey that is spent between a seat and the road, at either end. */
const DRIVEWAY = 0.15;

/**
 * @typedef {object} Placement
 * @property {Figure} figure
 * @property {number} layer Higher layers are drawn later.
 * @property {Seat} [seat] The seat that it is in, or has left.
 * @property {Seat} [next] The seat that it is on its way to.
 * @property {Arc} [journey] Its way there, if that leads from one place to another.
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
  for (const figure of figures) {
    const { x, y, width, height, seats } = figure;
    const index = Math.max(
      0,
      lastUpTo(seats, (seat) => seat.from, time),
    );
    const next = time > seats[index]?.to ? seats[index + 1] : undefined;
    poses.set(figure, { figure, x, y, width, height, layer: 0, seat: seats[index], next });
  }
  shrinkVehicles(poses);
  /** @type {Set<Figure>} Entered before hosts are looked at, so that cycles end. */
  const placed = new Set();
  /** @type {(figure: Figure) => Pose} */
  const locate = (figure) => {
    const pose = /** @type {Pose} */ (poses.get(figure));
    const { seat, next } = pose;
    if (!seat || placed.has(figure)) return pose;
    placed.add(figure);
    const host = locate(seat.host);
    Object.assign(pose, { x: host.x + seat.x, y: host.y + seat.y, layer: host.layer + 1 });
    if (next) travel(pose, next, host, locate(next.host), (time - seat.to) / (next.from - seat.to));
    return pose;
  };
  for (const figure of poses.keys()) locate(figure);
  return poses;
}

/**
 * The rectangle that roads end at. A junction shows only its name; whoever passes hangs below it.
 * @param {Pose} pose
 * @returns {Rect}
 */
export function outline(pose) {
  if (!pose.figure.junction) return pose;
  const tag = pose.figure.labelWidth + 6;
  return { x: pose.x + (pose.width - tag) / 2, y: pose.y + 2, width: tag, height: HEADING - 4 };
}

/**
 * Moves a figure from its seat part of the way to the next: by road between places, else directly.
 * @param {Pose} pose
 * @param {Seat} next
 * @param {Pose} left
 * @param {Pose} goal
 * @param {number} share
 */
function travel(pose, next, left, goal, share) {
  const arrival = { x: goal.x + next.x, y: goal.y + next.y };
  pose.layer = Math.max(left.layer, goal.layer) + UNDER_WAY;
  if (left === goal || [left, goal].some(({ figure }) => !figure.place || figure.kind === null)) {
    Object.assign(pose, between(pose, arrival, share));
    return;
  }
  pose.journey = arcBetween(outline(left), outline(goal), left.figure.bends.get(goal.figure));
  const driven = Math.min(Math.max((share - DRIVEWAY) / (1 - 2 * DRIVEWAY), 0), 1);
  const { x, y } = onCurve(pose.journey, driven);
  // Traffic keeps to the right, so that figures which meet do not hide each other.
  const { from, to } = pose.journey;
  const heading = Math.atan2(to.y - from.y, to.x - from.x);
  const onRoad = {
    x: x - (pose.width / 2) * (1 + Math.sin(heading)),
    y: y - (pose.height / 2) * (1 - Math.cos(heading)),
  };
  const away = Math.min(Math.min(share, 1 - share) / DRIVEWAY, 1);
  Object.assign(pose, between(share < 0.5 ? pose : arrival, onRoad, away));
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

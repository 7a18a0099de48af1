// Points on the lines that join rectangles.

import { centre } from "./packing.js";

/** @import { Point, Rect } from "./types.js" */
/** @typedef {{from: Point, pull: Point, to: Point}} Arc A parabola that curves towards `pull`. */

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} share
 */
export function between(from, to, share) {
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

/**
 * The point beside the middle of a line, to its right by this share of its length.
 * @param {Point} from
 * @param {Point} to
 * @param {number} share
 */
export function beside(from, to, share) {
  const { x, y } = between(from, to, 0.5);
  return { x: x + (from.y - to.y) * share, y: y + (to.x - from.x) * share };
}

/**
 * Where the line from a rectangle's centre to a point leaves it.
 * @param {Rect} rect
 * @param {Point} toward
 */
export function rim(rect, toward) {
  const middle = centre(rect);
  const reach = Math.max(
    Math.abs(toward.x - middle.x) / rect.width,
    Math.abs(toward.y - middle.y) / rect.height,
  );
  return between(middle, toward, Math.min(1, 0.5 / reach));
}

/**
 * From the rim of one rectangle to the rim of another, swinging out by `bend` of the way's length.
 * @param {Rect} first
 * @param {Rect} second
 * @param {number} bend
 * @returns {Arc}
 */
export function arcBetween(first, second, bend = 0) {
  if (bend === 0) return straight(rim(first, centre(second)), rim(second, centre(first)));
  const pull = beside(centre(first), centre(second), 2 * bend);
  return { from: rim(first, pull), pull, to: rim(second, pull) };
}

/**
 * @param {Point} from
 * @param {Point} to
 * @returns {Arc}
 */
export function straight(from, to) {
  return { from, pull: between(from, to, 0.5), to };
}

/**
 * @param {Arc} arc
 * @param {number} share
 */
export function onCurve({ from, pull, to }, share) {
  return between(between(from, pull, share), between(pull, to, share), share);
}

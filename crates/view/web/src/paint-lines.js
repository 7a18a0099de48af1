// Draws what lies between figures: roads, journeys, arrows, and the selected figure's route.

import { beside } from "./detours.js";
import { ACTIVE, INK, SELECTED } from "./look.js";
import { groupBy, lastUpTo } from "./lookup.js";
import { between } from "./motion.js";
import { centre } from "./packing.js";
import { HEADING } from "./seating.js";

/** @import { Figure } from "./figures.js" */
/** @import { Pose } from "./motion.js" */
/** @import { Frame } from "./paint.js" */
/** @import { Road, RoadMap } from "./roads.js" */
/** @import { Link, Network, Point, Rect } from "./types.js" */

/**
 * Draws the roads that are open and wanted.
 * @param {Frame} frame
 * @returns {Set<Figure>} The places that a drawn road touches.
 */
export function paintRoads(frame) {
  const { context, world, focus, scale } = frame;
  /** @type {Set<Figure>} */
  const touched = new Set();
  const inFocus = (/** @type {Road} */ { a, b }) => a === focus || b === focus;
  const onward = new Set(
    world.maps.flatMap((map) => map.roads.filter(inFocus).flatMap(({ a, b }) => [a, b])),
  );
  const near = (/** @type {Road} */ road) =>
    inFocus(road) || [road.a, road.b].some((end) => end.junction && onward.has(end));
  for (const map of world.maps) {
    const stressed = focus ? map.roads.filter(near) : [];
    context.globalAlpha = world.tangled ? 0.35 : 1;
    if (map.shown) strokeRoads(frame, map, map.roads, Math.max(1.5, 0.7 / scale), touched);
    context.globalAlpha = 1;
    strokeRoads(frame, map, stressed, Math.max(3, 2 / scale), touched);
  }
  return touched;
}

/**
 * @param {Frame} frame
 * @param {RoadMap} map
 * @param {Road[]} roads
 * @param {number} width
 * @param {Set<Figure>} touched
 */
function strokeRoads(frame, map, roads, width, touched) {
  const { context, time } = frame;
  const open = (/** @type {Link} */ link) => link.from <= time && time < link.to;
  setPen(context, map.color, width, map.dash);
  for (const { a, b, forth, back, bend } of roads) {
    const [there, home] = [forth.some(open), back.some(open)];
    if (!there && !home) continue;
    const [from, to] = there ? [a, b] : [b, a];
    join(frame, from, to, there !== home, there ? bend : -bend);
    touched.add(a).add(b);
  }
}

/**
 * A line under each figure that is on its way from one place to another.
 * @param {Frame} frame
 */
export function paintJourneys(frame) {
  const { context, poses, scale } = frame;
  setPen(context, ACTIVE, Math.max(2, 1 / scale), []);
  context.globalAlpha = 0.6;
  for (const { seat, next } of poses.values()) {
    if (!seat?.host.fixed || !next?.host.fixed || seat.stacked || next.stacked) continue;
    if (seat.host.kind === null || next.host.kind === null || seat.host === next.host) continue;
    join(frame, seat.host, next.host, true, bendBetween(frame, seat.host, next.host));
  }
  context.globalAlpha = 1;
}

/**
 * The places that a figure visits during the whole plan, in order.
 * @param {Frame} frame
 * @param {Figure} figure
 */
export function paintRoute(frame, figure) {
  const stops = figure.seats.map((seat) => seat.host).filter((host) => host.fixed);
  setPen(frame.context, SELECTED, Math.max(2, 1.5 / frame.scale), [1, 3]);
  for (let stop = 1; stop < stops.length; stop++) {
    const [from, to] = [stops[stop - 1], stops[stop]];
    if (from !== to) join(frame, from, to, true, bendBetween(frame, from, to));
  }
}

/**
 * An arrow that points at nothing for a while swings from its last target to its next.
 * @param {Frame} frame
 * @param {Network} network
 */
export function paintArrows(frame, network) {
  const { context, world, time, scale } = frame;
  const rectOf = (/** @type {number} */ id) =>
    anchor(frame, /** @type {Figure} */ (world.figures.get(id)));
  context.globalAlpha = 0.7;
  for (const [subject, links] of groupBy(network.links, (link) => link.subject)) {
    const from = rectOf(subject);
    const draw = (/** @type {Point} */ tip, /** @type {string} */ color) => {
      setPen(context, color, Math.max(1.5, 1 / scale), []);
      strokeLine(context, rim(from, tip), tip, true);
    };
    const tipAt = (/** @type {Link} */ link) => rim(rectOf(link.target), centre(from));
    const current = links.filter((link) => link.from <= time && time <= link.to);
    for (const link of current) draw(tipAt(link), INK);
    const index = lastUpTo(links, (link) => link.from, time);
    const [last, next] = [links[index], links[index + 1]];
    if (current.length === 0 && last && next) {
      draw(between(tipAt(last), tipAt(next), (time - last.to) / (next.from - last.to)), ACTIVE);
    }
  }
  context.globalAlpha = 1;
}

/**
 * A line from the rim of one figure to the rim of another.
 * @param {Frame} frame
 * @param {Figure} first
 * @param {Figure} second
 * @param {boolean} pointed
 * @param {number} bend
 */
function join(frame, first, second, pointed, bend) {
  const [from, to] = [anchor(frame, first), anchor(frame, second)];
  const pull = beside(centre(from), centre(to), 2 * bend);
  if (bend === 0) strokeLine(frame.context, rim(from, centre(to)), rim(to, centre(from)), pointed);
  else strokeLine(frame.context, rim(from, pull), rim(to, pull), pointed, pull);
}

/**
 * The bend of the road from one place to another, if there is one.
 * @param {Frame} frame
 * @param {Figure} from
 * @param {Figure} to
 */
function bendBetween({ world }, from, to) {
  for (const { roads } of world.tangled ? [] : world.maps) {
    for (const { a, b, bend } of roads) {
      if (a === from && b === to) return bend;
      if (a === to && b === from) return -bend;
    }
  }
  return 0;
}

/**
 * The rectangle that lines to a figure end at.
 * @param {Frame} frame
 * @param {Figure} figure
 * @returns {Rect}
 */
function anchor({ poses }, figure) {
  const pose = /** @type {Pose} */ (poses.get(figure));
  return figure.junction ? junctionRect(pose) : pose;
}

/**
 * A junction shows only its name; whoever passes hangs below it.
 * @param {Pose} pose
 * @returns {Rect}
 */
export function junctionRect({ figure, x, y, width }) {
  const tag = figure.labelWidth + 6;
  return { x: x + (width - tag) / 2, y: y + 2, width: tag, height: HEADING - 4 };
}

/**
 * Where the line from a rectangle's centre to a point leaves it.
 * @param {Rect} rect
 * @param {Point} toward
 */
function rim(rect, toward) {
  const middle = centre(rect);
  const reach = Math.max(
    Math.abs(toward.x - middle.x) / rect.width,
    Math.abs(toward.y - middle.y) / rect.height,
  );
  return between(middle, toward, Math.min(1, 0.5 / reach));
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} color
 * @param {number} width
 * @param {number[]} dash
 */
function setPen(context, color, width, dash) {
  context.strokeStyle = context.fillStyle = color;
  context.lineWidth = width;
  context.setLineDash(dash.map((length) => (length * width) / 1.5));
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Point} from
 * @param {Point} to
 * @param {boolean} pointed
 * @param {Point} pull What the line curves towards.
 */
function strokeLine(context, from, to, pointed, pull = from) {
  context.beginPath();
  context.moveTo(from.x, from.y);
  context.quadraticCurveTo(pull.x, pull.y, to.x, to.y);
  context.stroke();
  if (!pointed) return;
  const heading = Math.atan2(to.y - pull.y, to.x - pull.x);
  const length = 4 + 3.5 * context.lineWidth;
  context.beginPath();
  context.moveTo(to.x, to.y);
  for (const angle of [heading - 0.4, heading + 0.4]) {
    context.lineTo(to.x - length * Math.cos(angle), to.y - length * Math.sin(angle));
  }
  context.fill();
}

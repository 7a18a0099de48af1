// Draws what lies between figures: roads, journeys, arrows, and the selected figure's route.

import { arcBetween, between, rim, straight } from "./geometry.js";
import { ACTIVE, INK, SELECTED } from "./look.js";
import { groupBy, lastUpTo } from "./lookup.js";
import { outline } from "./motion.js";
import { centre } from "./packing.js";

/** @import { Arc } from "./geometry.js" */
/** @import { Figure } from "./figures.js" */
/** @import { Pose } from "./motion.js" */
/** @import { Frame } from "./paint.js" */
/** @import { Road, RoadMap } from "./roads.js" */
/** @import { Link, Network, Point } from "./types.js" */

/** More arrows than this are drawn faintly, so that the labels under them can be read. */
const FEW_ARROWS = 6;
/** With more journeys under way than this, only that of the figure in focus gets a line. */
const FEW_JOURNEYS = 12;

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
    const thin = Math.max(1.5, 0.7 / scale);
    const [charted, others] = [true, false].map((wanted) =>
      map.roads.filter((road) => road.charted === wanted),
    );
    context.globalAlpha = 0.35;
    if (map.shown) strokeRoads(frame, map, others, thin, touched);
    context.globalAlpha = 1;
    if (map.shown || world.coverage !== "all") strokeRoads(frame, map, charted, thin, touched);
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
  for (const { a, b, forth, back } of roads) {
    const [there, home] = [forth.some(open), back.some(open)];
    if (!there && !home) continue;
    const [from, to] = there ? [a, b] : [b, a];
    strokeArc(context, wayBetween(frame, from, to), there !== home);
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
  const travellers = [...poses.values()].filter((pose) => pose.journey);
  for (const { figure, journey } of travellers) {
    if (journey && (travellers.length <= FEW_JOURNEYS || figure === frame.focus))
      strokeArc(context, journey, true);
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
    if (from !== to) strokeArc(frame.context, wayBetween(frame, from, to), true);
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
  const bySubject = groupBy(network.links, (link) => link.subject);
  for (const [subject, links] of bySubject) {
    context.globalAlpha = bySubject.size <= FEW_ARROWS || frame.focus?.id === subject ? 0.85 : 0.4;
    const from = rectOf(subject);
    const draw = (/** @type {Point} */ tip, /** @type {string} */ color) => {
      setPen(context, color, Math.max(1.5, 1 / scale), []);
      strokeArc(context, straight(rim(from, tip), tip), true);
    };
    const tipAt = (/** @type {Link} */ link) => rim(rectOf(link.target), centre(from));
    const current = links.filter((link) => link.from <= time && time <= link.to);
    for (const link of current) {
      draw(tipAt(link), INK);
      const { x, y, width, height } = rectOf(link.target);
      context.beginPath();
      context.roundRect(x - 1, y - 1, width + 2, height + 2, 5);
      context.stroke();
    }
    const index = lastUpTo(links, (link) => link.from, time);
    const [last, next] = [links[index], links[index + 1]];
    if (current.length === 0 && last && next) {
      draw(between(tipAt(last), tipAt(next), (time - last.to) / (next.from - last.to)), ACTIVE);
    }
  }
  context.globalAlpha = 1;
}

/**
 * @param {Frame} frame
 * @param {Figure} from
 * @param {Figure} to
 */
function wayBetween(frame, from, to) {
  return arcBetween(anchor(frame, from), anchor(frame, to), from.bends.get(to));
}

/**
 * @param {Frame} frame
 * @param {Figure} figure
 */
function anchor({ poses }, figure) {
  return outline(/** @type {Pose} */ (poses.get(figure)));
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
 * @param {Arc} arc
 * @param {boolean} pointed
 */
function strokeArc(context, { from, pull, to }, pointed) {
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

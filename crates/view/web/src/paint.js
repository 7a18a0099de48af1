// Draws one frame of the picture, with as much detail as the zoom leaves readable.

import { ACTIVE, FAILED, INK, LABEL_SIZE, MET, MUTED, SELECTED, font } from "./look.js";
import { UNDER_WAY, outline } from "./motion.js";
import { overlap } from "./packing.js";
import { paintArrows, paintJourneys, paintRoads, paintRoute } from "./paint-lines.js";
import { HEADING, PADDING } from "./seating.js";

/** @import { Figure } from "./figures.js" */
/** @import { Pose } from "./motion.js" */
/** @import { Network, Rect } from "./types.js" */
/** @import { World } from "./world.js" */

/** Labels shrink no further than this many pixels, and are left out once they no longer fit. */
const READABLE = 7.5;
const LARGEST_LABEL = 17;
/** The size in pixels of the names of places once their headings are too small. */
const SIGN_SIZE = 10;
/** With more places in view than this, their names would bury the map. */
const MOST_SIGNS = 300;
/** However far away, a figure is this many pixels across. */
const SPECK = 3;

/**
 * @typedef {object} Frame
 * @property {CanvasRenderingContext2D} context Set up to draw in the world's units.
 * @property {number} scale Pixels per unit.
 * @property {Rect} window The part of the world that is in view.
 * @property {World} world
 * @property {Network[]} arrows
 * @property {number} time
 * @property {Map<Figure, Pose>} poses
 * @property {Set<number>} busy The objects of the steps that are running.
 * @property {Set<number>} blamed The objects of the step that failed.
 * @property {Map<number, boolean>} goalsMet For each object with goals, whether all of them hold.
 * @property {Figure | undefined} selected
 * @property {Figure | undefined} focus What the pointer is on, or else what is selected.
 */

/**
 * @param {Frame} frame
 * @returns {Pose[]} What was drawn, from the back to the front.
 */
export function paintFrame(frame) {
  const { context } = frame;
  const inView = [...frame.poses.values()].filter((pose) => overlap(pose, frame.window));
  inView.sort((a, b) => a.layer - b.layer);
  const regions = inView.filter(({ figure }) => figure.region);
  for (const pose of regions) paintFigure(frame, pose);

  const touched = paintRoads(frame);
  context.setLineDash([]);
  const shown = inView.filter(
    ({ figure }) => !figure.region && (!figure.junction || touched.has(figure)),
  );
  for (const pose of shown) if (pose.figure.place) paintFigure(frame, pose);
  paintJourneys(frame);
  for (const pose of shown)
    if (!pose.figure.place && pose.layer < UNDER_WAY) paintFigure(frame, pose);
  for (const network of frame.arrows) paintArrows(frame, network);
  if (frame.selected) paintRoute(frame, frame.selected);
  context.setLineDash([]);
  for (const pose of shown) if (pose.layer >= UNDER_WAY) paintFigure(frame, pose);
  if (!isDetailed(frame)) paintSigns(frame, [...regions, ...shown]);
  return [...regions, ...shown];
}

/** @param {Frame} frame */
function isDetailed({ scale }) {
  return scale * LARGEST_LABEL >= READABLE;
}

/**
 * @param {Frame} frame
 * @param {Pose} pose
 */
function paintFigure(frame, pose) {
  const { context, scale } = frame;
  const { figure } = pose;
  const { x, y, width, height } = outline(pose);
  const stress = stressOf(frame, figure);
  const detailed = isDetailed(frame);
  const pale = figure.box && (detailed || figure.place);
  context.fillStyle = pale ? figure.tint.wash : figure.tint.fill;
  context.strokeStyle = stress ?? figure.tint.line;
  context.lineWidth = stress ? Math.max(2, 1.2 / scale) : Math.max(1, 0.6 / scale);
  if (detailed) {
    context.beginPath();
    context.roundRect(x, y, width, height, figure.box ? 7 : 4);
    if (pose.next) paintHalo(context);
    context.fill();
    if (stress || !figure.junction) context.stroke();
    paintLabel(frame, pose);
  } else {
    const [across, down] = [width, height].map((length) => Math.max(length, SPECK / scale));
    context.fillRect(x, y, across, down);
    context.strokeRect(x, y, across, down);
  }
  const met = frame.goalsMet.get(figure.id);
  if (met !== undefined) paintBadge(frame, pose, met);
}

/**
 * Sets the current path off from what it passes over.
 * @param {CanvasRenderingContext2D} context
 */
function paintHalo(context) {
  context.save();
  context.strokeStyle = "#ffffffcc";
  context.lineWidth = 8;
  context.stroke();
  context.restore();
}

/**
 * @param {Frame} frame
 * @param {Figure} figure
 */
function stressOf({ blamed, busy, selected }, figure) {
  if (figure === selected) return SELECTED;
  if (blamed.has(figure.id)) return FAILED;
  return busy.has(figure.id) && !figure.place ? ACTIVE : undefined;
}

/**
 * @param {Frame} frame
 * @param {Pose} pose
 */
function paintLabel({ context, scale }, { figure, x, y, width, height }) {
  const heading = figure.box && !figure.junction;
  context.font = font(Math.max(LABEL_SIZE, Math.round(READABLE / scale)), heading);
  context.fillStyle = figure.junction || figure.kind === null ? MUTED : INK;
  context.textAlign = heading ? "left" : "center";
  const middle = y + (figure.box ? HEADING : height) / 2 + 1;
  context.fillText(
    figure.label,
    heading ? x + PADDING : x + width / 2,
    middle,
    width - (heading ? PADDING + 3 : 3),
  );
}

/**
 * A ring at the corner of a figure that has goals, filled and ticked once they all hold.
 * @param {Frame} frame
 * @param {Pose} pose
 * @param {boolean} met
 */
function paintBadge(frame, pose, met) {
  const { context, scale } = frame;
  if (!met && !isDetailed(frame)) return;
  const [x, y] = [pose.x + pose.width - 2, pose.y + 2];
  context.beginPath();
  context.arc(x, y, met ? Math.max(4.5, 1.8 / scale) : 3.2, 0, 2 * Math.PI);
  context.fillStyle = met ? MET : "white";
  context.fill();
  if (!isDetailed(frame)) return;
  if (met) {
    context.beginPath();
    context.moveTo(x - 2.2, y);
    context.lineTo(x - 0.6, y + 1.8);
    context.lineTo(x + 2.2, y - 1.6);
  }
  context.strokeStyle = met ? "white" : MUTED;
  context.lineWidth = 1.2;
  context.stroke();
}

/**
 * From afar, the names of places and of the selected figure stand above them, as many as fit.
 * @param {Frame} frame
 * @param {Pose[]} poses
 */
function paintSigns({ context, scale, selected }, poses) {
  const named = poses.filter(
    ({ figure }) => !figure.junction && (figure.place || figure.seats.length === 0),
  );
  const first = poses.filter(({ figure }) => figure === selected);
  const size = SIGN_SIZE / scale;
  context.font = font(size, true);
  context.textAlign = "center";
  context.strokeStyle = "white";
  context.lineJoin = "round";
  context.lineWidth = 3 / scale;
  /** @type {Rect[]} */
  const taken = [];
  for (const { figure, ...box } of [...first, ...(named.length <= MOST_SIGNS ? named : [])]) {
    const letters = context.measureText(figure.name).width + size / 3;
    const [x, y] = [box.x + box.width / 2, box.y - size * 0.6];
    const sign = { x: x - letters / 2, y: y - size * 0.6, width: letters, height: size * 1.2 };
    if (taken.some((other) => overlap(sign, other))) continue;
    taken.push(sign);
    context.fillStyle = figure === selected ? SELECTED : INK;
    context.strokeText(figure.name, x, y);
    context.fillText(figure.name, x, y);
  }
}

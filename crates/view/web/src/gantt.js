// The Gantt chart: a row for each agent, with steps that overlap in lanes of their own.

import { byId, element, freshContext, showTooltip, swatch } from "./dom.js";
import { FAILED, INK, RULE, SELECTED, compareNames, font, formatNumber, tint } from "./look.js";
import { overlap } from "./packing.js";

/** @import { Player } from "./player.js" */
/** @import { Rect, Row, Scene, Step } from "./types.js" */
/** @typedef {import("d3-scale").ScaleLinear<number, number>} Scale */
/** @typedef {{row: Row, top: number, height: number, lanes: Step[][]}} Band */

/** The width of the column of names, which the axis and the curves leave free too. */
export const GUTTER = 128;
const LANE = 18;
const THIN_LANE = 6;
const TALLEST_CHART = 0.19;

export class Gantt {
  #canvas = byId("gantt", HTMLCanvasElement);
  #scroller = byId("gantt-scroller", HTMLElement);
  /** @type {Band[]} */
  #bands = [];
  /** @type {string[]} */
  #operators = [];
  /** @type {(Rect & {step: Step})[]} */
  #bars = [];
  /** The height of every lane but a row's first, which is less in a crowded chart. */
  #laterLane = LANE;
  #player;

  /**
   * @param {Player} player
   * @param {() => void} repaint
   */
  constructor(player, repaint) {
    this.#player = player;
    this.#scroller.addEventListener("scroll", repaint);
    this.#canvas.addEventListener("mousemove", (event) =>
      showTooltip(event, this.#describe(event)),
    );
    this.#canvas.addEventListener("mouseleave", (event) => showTooltip(event));
    this.#canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const band = this.#bands.findLast(({ top }) => top <= offsetY + this.#scroller.scrollTop);
      if (offsetX < GUTTER && band) player.select(band.row.object ?? undefined);
    });
    this.load();
  }

  /** Follows the player to a new scene. */
  load() {
    const { scene } = this.#player;
    const rows = scene.rows.map((row) => ({ row, lanes: intoLanes(scene, row) }));
    const rank = (/** @type {Row} */ row) => Number(row.object === null);
    rows.sort((a, b) => rank(a.row) - rank(b.row) || compareNames(a.row.label, b.row.label));
    const tallest = Math.round(window.innerHeight * TALLEST_CHART);
    const roomy = rows.reduce((sum, { lanes }) => sum + lanes.length * LANE, 0) <= tallest;
    this.#laterLane = roomy ? LANE : THIN_LANE;
    let top = 0;
    this.#bands = rows.map(({ row, lanes }) => {
      const band = { row, top, lanes, height: LANE + (lanes.length - 1) * this.#laterLane + 3 };
      top += band.height;
      return band;
    });
    const height = Math.min(top, tallest);
    this.#scroller.style.height = this.#canvas.style.height = `${height}px`;
    byId("gantt-sheet", HTMLElement).style.height = `${top}px`;
    this.#operators = [
      ...new Set([...this.#operators, ...scene.steps.map((step) => step.operator)]),
    ];
    const key = this.#operators.map((name, index) =>
      element("span", "", swatch("chip", tint(index).fill, tint(index).line), name),
    );
    byId("operators", HTMLElement).replaceChildren(...key);
  }

  /** Scrolls to the selected object's row, if it has one that is out of view. */
  revealSelected() {
    const band = this.#bands.find(({ row }) => row.object === this.#player.selected);
    const { scrollTop, clientHeight } = this.#scroller;
    if (band && (band.top + LANE < scrollTop || band.top > scrollTop + clientHeight))
      this.#scroller.scrollTop = band.top;
  }

  /** @param {Scale} scale */
  paint(scale) {
    const context = freshContext(this.#canvas);
    const { clientWidth, clientHeight } = this.#canvas;
    this.#bars = [];
    for (const { row, lanes, height, ...band } of this.#bands) {
      const top = band.top - this.#scroller.scrollTop;
      if (top > clientHeight || top + height < 0) continue;
      context.font = font(11);
      lanes.forEach((steps, lane) => {
        const [offset, thickness] =
          lane === 0 ? [0, LANE] : [LANE + (lane - 1) * this.#laterLane, this.#laterLane];
        for (const step of steps) this.#paintBar(context, scale, step, top + 2 + offset, thickness);
      });
      context.clearRect(0, top, GUTTER - 2, height);
      context.fillStyle = RULE;
      context.fillRect(0, top + height - 0.5, clientWidth, 0.5);
      const selected = row.object === this.#player.selected;
      context.fillStyle = selected ? SELECTED : INK;
      context.font = font(12, selected);
      context.fillText(shorten(context, row.label, GUTTER - 20), 12, top + LANE / 2 + 2);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Scale} scale
   * @param {Step} step
   * @param {number} y
   * @param {number} thickness
   */
  #paintBar(context, scale, step, y, thickness) {
    const { scene, selected } = this.#player;
    const x = Math.max(scale(step.start), GUTTER - 8);
    const bar = {
      step,
      x,
      y,
      width: Math.max(scale(step.end) - x - 0.5, 2),
      height: thickness - 1.5,
    };
    if (x > this.#canvas.clientWidth || scale(step.end) < GUTTER) return;
    this.#bars.push(bar);
    const failed = scene.steps[scene.failure?.step ?? -1] === step;
    const { fill, line } = tint(this.#operators.indexOf(step.operator));
    context.globalAlpha = selected === undefined || step.objects.includes(selected) ? 1 : 0.3;
    context.fillStyle = failed ? FAILED : fill;
    context.fillRect(x, y, bar.width, bar.height);
    context.fillStyle = failed ? FAILED : line;
    context.fillRect(x, y, bar.width > 4 ? 1.5 : 0.7, bar.height);
    const fits = (/** @type {string} */ text) => context.measureText(text).width <= bar.width - 10;
    const label =
      thickness === LANE && bar.width > 24 && [step.text.slice(1, -1), step.operator].find(fits);
    context.fillStyle = failed ? "white" : INK;
    if (label) context.fillText(label, Math.max(x, GUTTER) + 5, y + LANE / 2);
    context.globalAlpha = 1;
  }

  /** @param {MouseEvent} event */
  #describe({ offsetX, offsetY }) {
    const point = { x: offsetX - 1, y: offsetY, width: 2, height: 0 };
    const step =
      offsetX >= GUTTER ? this.#bars.findLast((bar) => overlap(bar, point))?.step : undefined;
    return step && `${step.text}  ${formatNumber(step.start)} – ${formatNumber(step.end)}`;
  }
}

/**
 * @param {Scene} scene
 * @param {Row} row
 */
function intoLanes(scene, row) {
  /** @type {Step[][]} */
  const lanes = [];
  const steps = row.steps.map((index) => scene.steps[index]);
  // Of steps that start together, the longest gets the first lane, where its name can be read.
  for (const step of steps.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const free = lanes.find((lane) => {
      const last = lane[lane.length - 1];
      return last.end <= step.start && last.start < step.start;
    });
    if (free) free.push(step);
    else lanes.push([step]);
  }
  return lanes;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {number} width
 */
function shorten(context, text, width) {
  if (context.measureText(text).width <= width) return text;
  // The end is kept, since that is where names of one kind tend to differ.
  const letters = [...text].slice(-40);
  while (letters.length > 1 && context.measureText(`…${letters.join("")}`).width > width)
    letters.shift();
  return `…${letters.join("")}`;
}

// The time axis that the Gantt chart and the curves share: scrubbing, zooming and the playhead.
//
// The charts are repainted only when the axis or the selection changes. The playhead is an element
// that slides over them.

import * as d3 from "../vendor/d3.js";
import { Curves } from "./curves.js";
import { byId, freshContext } from "./dom.js";
import { GUTTER, Gantt } from "./gantt.js";
import { MUTED, font, formatNumber } from "./look.js";

/** @import { Player } from "./player.js" */

const RIGHT_MARGIN = 24;
const CLOSEST = 1e6;

export class Timeline {
  #root = byId("charts", HTMLElement);
  #axis = byId("axis", HTMLCanvasElement);
  #scale = d3.scaleLinear();
  #magnification = 1;
  /** The time at the left edge. */
  #left = 0;
  #stale = true;
  /** @type {{time: number, selected: number | undefined}} */
  #shown = { time: 0, selected: undefined };
  #player;
  #gantt;
  #curves;

  /** @param {Player} player */
  constructor(player) {
    this.#player = player;
    this.#gantt = new Gantt(player, () => this.#repaint());
    this.#curves = new Curves(player, () => this.#repaint());
    for (const canvas of this.#root.querySelectorAll("canvas")) this.#scrubOn(canvas);
    this.#root.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => this.#repaint()).observe(this.#root);
  }

  /** Follows the player to a new scene. */
  load() {
    this.#gantt.load();
    this.#curves.load();
    this.#repaint();
  }

  /**
   * @param {number} factor
   * @param {number} [about] The time that stays where it is.
   */
  zoomBy(factor, about = this.#player.time) {
    const before = this.#magnification;
    this.#magnification = Math.min(Math.max(before * factor, 1), CLOSEST);
    this.#left = about - ((about - this.#left) * before) / this.#magnification;
    this.#repaint();
  }

  render() {
    const { scene, time, selected } = this.#player;
    const span = this.#span();
    if (time !== this.#shown.time && (time < this.#left || time > this.#left + span)) {
      this.#left = time - span / 4;
      this.#stale = true;
    }
    if (selected !== this.#shown.selected) this.#gantt.revealSelected();
    if (this.#stale || selected !== this.#shown.selected) this.#paint();
    this.#shown = { time, selected };
    this.#mark("playhead", time);
    this.#mark("failure-mark", scene.failure?.time);
    this.#curves.showValues();
  }

  #span() {
    return (this.#player.scene.end || 1) / this.#magnification;
  }

  #repaint() {
    this.#stale = true;
    this.#player.redraw();
  }

  #paint() {
    this.#stale = false;
    const { end, discrete } = this.#player.scene;
    const width = this.#root.clientWidth;
    this.#left = Math.max(0, Math.min(this.#left, end - this.#span()));
    this.#scale
      .domain([this.#left, this.#left + this.#span()])
      .range([GUTTER, width - RIGHT_MARGIN]);
    const context = freshContext(this.#axis);
    context.font = font(11);
    context.fillStyle = MUTED;
    context.fillText(discrete ? "step" : "time", 12, 10);
    context.textAlign = "center";
    for (const tick of this.#scale.ticks(width / 110)) {
      if (discrete && !Number.isInteger(tick)) continue;
      context.fillText(formatNumber(tick), this.#scale(tick), 10);
      context.fillRect(this.#scale(tick), 17, 1, 5);
    }
    this.#gantt.paint(this.#scale);
    this.#curves.paint(this.#scale);
  }

  /**
   * @param {string} id
   * @param {number | undefined} time
   */
  #mark(id, time) {
    const mark = byId(id, HTMLElement);
    const x = time === undefined ? -1 : this.#scale(time);
    mark.hidden = x < GUTTER - 1 || x > this.#root.clientWidth;
    mark.style.transform = `translateX(${x}px)`;
  }

  /** @param {HTMLCanvasElement} canvas */
  #scrubOn(canvas) {
    const seek = (/** @type {PointerEvent} */ event) =>
      this.#player.seek(this.#scale.invert(event.offsetX));
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || event.offsetX < GUTTER) return;
      canvas.setPointerCapture(event.pointerId);
      seek(event);
    });
    canvas.addEventListener(
      "pointermove",
      (event) => canvas.hasPointerCapture(event.pointerId) && seek(event),
    );
  }

  /**
   * The wheel alone is left to scroll the rows.
   * @param {WheelEvent} event
   */
  #wheel(event) {
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey || event.target === this.#axis) {
      this.zoomBy(2 ** (-event.deltaY / 200), this.#scale.invert(d3.pointer(event, this.#root)[0]));
    } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      this.#left += (sideways / this.#root.clientWidth) * this.#span();
      this.#repaint();
    } else {
      return;
    }
    event.preventDefault();
  }
}

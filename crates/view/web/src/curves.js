// The curves of one numeric fluent over time, with their values now.

import * as d3 from "../vendor/d3.js";
import { byId, element, freshContext, swatch } from "./dom.js";
import { GUTTER } from "./gantt.js";
import { MUTED, RULE, font, formatNumber, tint } from "./look.js";
import { lastUpTo } from "./lookup.js";

/** @import { Scale } from "./gantt.js" */
/** @import { Player } from "./player.js" */
/** @import { Curve } from "./types.js" */

const MOST_VALUES = 8;

export class Curves {
  #canvas = byId("curves", HTMLCanvasElement);
  #choice = byId("quantity", HTMLSelectElement);
  #player;

  /**
   * @param {Player} player
   * @param {() => void} repaint
   */
  constructor(player, repaint) {
    this.#player = player;
    this.#choice.addEventListener("change", repaint);
    this.load();
  }

  /** Follows the player to a new scene. */
  load() {
    const { quantities } = this.#player.scene;
    const chosen = this.#choice.value;
    this.#choice.replaceChildren(
      ...quantities.map(({ name }) => new Option(name, name, false, name === chosen)),
    );
    byId("numbers", HTMLElement).hidden = quantities.length === 0;
  }

  /** @param {Scale} scale */
  paint(scale) {
    const curves = this.#chosen();
    if (curves.length === 0) return;
    const context = freshContext(this.#canvas);
    const { clientWidth, clientHeight } = this.#canvas;
    const values = curves.flatMap(({ curve }) => curve.points.map(([, value]) => value));
    const range = [
      values.reduce((a, b) => Math.min(a, b), 0),
      values.reduce((a, b) => Math.max(a, b), 0),
    ];
    const height = d3.scaleLinear(range, [clientHeight - 8, 8]).nice();
    for (const { curve, color } of curves) {
      context.beginPath();
      curve.points.forEach(([time, value], index) => {
        context.lineTo(scale(Math.max(time, 0)), height(value));
        context.lineTo(
          scale(curve.points[index + 1]?.[0] ?? this.#player.scene.end),
          height(value),
        );
      });
      context.strokeStyle = color;
      context.lineWidth = curves.length > MOST_VALUES ? 1 : 1.6;
      context.stroke();
    }
    context.clearRect(0, 0, GUTTER - 2, clientHeight);
    context.font = font(11);
    context.textAlign = "right";
    for (const value of new Set(height.domain())) {
      context.fillStyle = RULE;
      context.fillRect(GUTTER, height(value), clientWidth, 0.5);
      context.fillStyle = MUTED;
      context.fillText(formatNumber(value), GUTTER - 8, height(value));
    }
  }

  showValues() {
    const values = this.#chosen()
      .slice(0, MOST_VALUES)
      .map(({ curve, color }) => {
        const point = curve.points[lastUpTo(curve.points, ([time]) => time, this.#player.time)];
        const names = curve.objects
          .map((object) => this.#player.scene.objects[object].name)
          .join(" ");
        const value = element("b", "", point ? formatNumber(point[1]) : "undefined");
        return element("span", "", swatch("road", "none", color), names, value);
      });
    byId("values", HTMLElement).replaceChildren(...values);
  }

  /**
   * The selected object's curves of the chosen fluent, or else all of them, or of many those that change.
   * @returns {{curve: Curve, color: string}[]}
   */
  #chosen() {
    const { scene, selected } = this.#player;
    const curves = scene.quantities[this.#choice.selectedIndex]?.curves ?? [];
    const all = curves.map((curve, index) => ({ curve, color: tint(index).line }));
    const own = all.filter(
      ({ curve }) => selected !== undefined && curve.objects.includes(selected),
    );
    if (own.length > 0) return own;
    return all.length > MOST_VALUES
      ? all.filter(({ curve }) => curve.points.some(([time]) => time > 0))
      : all;
  }
}

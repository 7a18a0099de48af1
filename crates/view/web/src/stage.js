// The picture's canvas: zooming, panning, dragging and pointing.

import * as d3 from "../vendor/d3.js";
import { bendRoads } from "./detours.js";
import { byId, freshContext, showTooltip } from "./dom.js";
import { showLegend } from "./legend.js";
import { LABEL_SIZE, font } from "./look.js";
import { holds, isRunning } from "./lookup.js";
import { posesAt } from "./motion.js";
import { centre, overlap } from "./packing.js";
import { paintFrame } from "./paint.js";
import { describePlace } from "./details.js";
import { buildWorld } from "./world.js";

/** @import { Figure } from "./figures.js" */
/** @import { Pose } from "./motion.js" */
/** @import { Player } from "./player.js" */
/** @import { Point } from "./types.js" */
/** @import { World } from "./world.js" */

const MARGIN = 20;
const LARGEST_FIT = 1.6;

export class Stage {
  /** @type {Map<Figure, Pose>} */
  poses = new Map();
  #canvas = byId("picture", HTMLCanvasElement);
  /** @type {import("d3-zoom").ZoomBehavior<HTMLCanvasElement, unknown>} */
  #zoom = d3.zoom();
  #view = d3.zoomIdentity;
  /** The user has not zoomed or panned, so the picture follows the size of the window. */
  #fitted = true;
  /** @type {Pose[]} */
  #drawn = [];
  /** @type {number | undefined} */
  #hovered = undefined;
  #player;

  /** @param {Player} player */
  constructor(player) {
    this.#player = player;
    this.world = this.#build();
    this.#zoom.scaleExtent([0.01, 6]).on("zoom", ({ transform, sourceEvent }) => {
      this.#view = transform;
      if (sourceEvent) this.#fitted = false;
      player.redraw();
    });
    d3.select(this.#canvas).call(this.#dragging()).call(this.#zoom);
    this.#canvas.addEventListener("click", (event) =>
      player.select(this.#poseUnder(event)?.figure.id),
    );
    this.#canvas.addEventListener("mousemove", (event) =>
      this.#hover(event, this.#poseUnder(event)),
    );
    this.#canvas.addEventListener("mouseleave", (event) => this.#hover(event, undefined));
    new ResizeObserver(() => this.#refit()).observe(this.#canvas);
    this.fit();
  }

  /** Follows the player to a new scene. */
  load() {
    this.world = this.#build(this.world);
    this.#refit();
  }

  fit() {
    const { extent } = this.world;
    const { clientWidth, clientHeight } = this.#canvas;
    const across = (clientWidth - 2 * MARGIN) / extent.width;
    const scale = Math.min(across, (clientHeight - 2 * MARGIN) / extent.height, LARGEST_FIT);
    this.#centreOn(centre(extent), Math.max(scale, 0.01));
    this.#fitted = true;
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.#fitted = false;
    this.#zoom.scaleBy(d3.select(this.#canvas), factor);
  }

  /**
   * Moves the view by this many pixels.
   * @param {number} right
   * @param {number} down
   */
  panBy(right, down) {
    this.#fitted = false;
    this.#zoom.translateBy(d3.select(this.#canvas), -right / this.#view.k, -down / this.#view.k);
  }

  /**
   * Brings an object to the middle, close enough to read.
   * @param {number} object
   */
  reveal(object) {
    const figure = this.world.figures.get(object);
    const pose = figure && this.poses.get(figure);
    if (!pose) return;
    this.#fitted = false;
    this.#centreOn(centre(pose), Math.max(this.#view.k, 1));
  }

  /**
   * How far across the window a figure is: 0 at its left edge and 1 at its right.
   * @param {Pose} pose
   */
  across(pose) {
    return this.#view.applyX(centre(pose).x) / this.#canvas.clientWidth;
  }

  render() {
    const { scene, time, selected } = this.#player;
    const { figures } = this.world;
    const { x, y, k: scale } = this.#view;
    const context = freshContext(this.#canvas);
    context.transform(scale, 0, 0, scale, x, y);
    const { clientWidth, clientHeight } = this.#canvas;
    const failed =
      scene.failure && time >= scene.failure.time
        ? scene.steps[scene.failure.step ?? -1]
        : undefined;
    this.poses = posesAt(figures.values(), time);
    this.#drawn = paintFrame({
      context,
      scale,
      window: {
        x: -x / scale,
        y: -y / scale,
        width: clientWidth / scale,
        height: clientHeight / scale,
      },
      world: this.world,
      arrows: scene.arrows,
      time,
      poses: this.poses,
      busy: new Set(
        scene.steps.filter((step) => isRunning(step, time)).flatMap((step) => step.objects),
      ),
      blamed: new Set(failed?.objects),
      goalsMet: this.#goalsMet(),
      selected: figures.get(selected ?? -1),
      focus: figures.get(this.#hovered ?? selected ?? -1),
    });
  }

  /** @param {World} [earlier] */
  #build(earlier) {
    const context = freshContext(this.#canvas);
    const measure = (/** @type {string} */ text, /** @type {boolean} */ bold) => {
      context.font = font(LABEL_SIZE, bold);
      return context.measureText(text).width;
    };
    const aspect = this.#canvas.clientWidth / Math.max(this.#canvas.clientHeight, 100);
    const world = buildWorld(
      this.#player.scene,
      { measure, aspect: Math.max(aspect, 0.5) },
      earlier,
    );
    showLegend(world, this.#player);
    return world;
  }

  #refit() {
    if (this.#fitted) this.fit();
    this.#player.redraw();
  }

  /** A goal belongs to the first of its objects that is drawn. */
  #goalsMet() {
    /** @type {Map<number, boolean>} */
    const met = new Map();
    for (const goal of this.#player.scene.goals) {
      const owner = goal.objects.find((object) => this.world.figures.has(object));
      if (owner !== undefined)
        met.set(owner, (met.get(owner) ?? true) && holds(goal, this.#player.time));
    }
    return met;
  }

  /**
   * @param {Point} point
   * @param {number} scale
   */
  #centreOn(point, scale) {
    const middle = d3.zoomIdentity.translate(
      this.#canvas.clientWidth / 2,
      this.#canvas.clientHeight / 2,
    );
    this.#zoom.transform(
      d3.select(this.#canvas),
      middle.scale(scale).translate(-point.x, -point.y),
    );
  }

  /** @param {MouseEvent} event */
  #poseUnder(event) {
    return this.#poseAt(d3.pointer(event, this.#canvas));
  }

  /** @param {[number, number]} pixel */
  #poseAt(pixel) {
    const [x, y] = this.#view.invert(pixel);
    return this.#drawn.findLast((pose) => overlap(pose, { x, y, width: 0, height: 0 }));
  }

  /**
   * @param {MouseEvent} event
   * @param {Pose | undefined} pose
   */
  #hover(event, pose) {
    showTooltip(event, pose && `${pose.figure.name} ${describePlace(pose)}`.trim());
    this.#canvas.classList.toggle("pointing", pose !== undefined);
    if (pose?.figure.id === this.#hovered) return;
    this.#hovered = pose?.figure.id;
    this.#player.redraw();
  }

  /** Dragging anything moves the outermost figure around it. */
  #dragging() {
    /** @type {import("d3-drag").DragBehavior<HTMLCanvasElement, unknown, unknown>} */
    const drag = d3.drag();
    return drag
      .container(this.#canvas)
      .clickDistance(3)
      .subject(({ x, y }) => {
        let pose = this.#poseAt([x, y]);
        while (pose?.seat && pose.layer > (this.poses.get(pose.seat.host)?.layer ?? Infinity)) {
          pose = this.poses.get(pose.seat.host);
        }
        return pose && { root: pose.figure, x, y };
      })
      .on("drag", ({ subject: { root }, dx, dy }) => {
        root.x += dx / this.#view.k;
        root.y += dy / this.#view.k;
        this.#player.redraw();
      })
      .on("end", () => {
        bendRoads(this.world);
        this.#player.redraw();
      });
  }
}

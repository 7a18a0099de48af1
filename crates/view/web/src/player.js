// The one clock, and the selection, that every part of the page follows.

import { happenings, lastUpTo } from "./lookup.js";

/** @import { Scene } from "./types.js" */

const GLIDE_MS = 260;
/** At normal speed a plan takes this long for each happening, within the bounds that follow. */
const MS_PER_HAPPENING = 700;
const SHORTEST_MS = 4_000;
const LONGEST_MS = 120_000;

export class Player {
  time = 0;
  playing = false;
  speed = 1;
  /** @type {number | undefined} */
  selected = undefined;
  /** @type {(() => void)[]} Called once a frame, when anything has changed. */
  renderers = [];
  /** @type {number[]} */
  #stops;
  /** @type {{from: number, to: number, began: number} | undefined} */
  #glide = undefined;
  #lastFrame = 0;
  #requested = false;

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.#stops = happenings(scene);
  }

  /** @param {Scene} scene */
  load(scene) {
    this.scene = scene;
    this.#stops = happenings(scene);
    this.seek(this.time);
  }

  /** @param {number} time */
  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.scene.end);
    this.playing = false;
    this.#glide = undefined;
    this.redraw();
  }

  /**
   * Runs quickly to `time`, so that the eye can follow what moves.
   * @param {number} time
   */
  glideTo(time) {
    this.seek(matchMedia("(prefers-reduced-motion)").matches ? time : this.time);
    this.#glide = { from: this.time, to: Math.min(time, this.scene.end), began: performance.now() };
  }

  /**
   * Goes to the next happening, or to the one before.
   * @param {1 | -1} direction
   */
  step(direction) {
    const time = this.#glide?.to ?? this.time;
    const index = lastUpTo(this.#stops, Number, time);
    const onStop = this.#stops[index] === time;
    this.glideTo(this.#stops[direction < 0 && !onStop ? index : index + direction] ?? time);
  }

  togglePlay() {
    const play = !this.playing;
    this.seek(play && this.time >= this.scene.end ? 0 : this.time);
    this.playing = play;
    this.#lastFrame = performance.now();
  }

  /** @param {number | undefined} object */
  select(object) {
    this.selected = object;
    this.redraw();
  }

  redraw() {
    if (this.#requested) return;
    this.#requested = true;
    requestAnimationFrame(() => {
      this.#requested = false;
      this.#advance(performance.now());
      for (const render of this.renderers) render();
      if (this.playing || this.#glide) this.redraw();
    });
  }

  /** @param {number} now */
  #advance(now) {
    const { end } = this.scene;
    if (this.#glide) {
      const { from, to, began } = this.#glide;
      const share = (now - began) / GLIDE_MS;
      this.time = share < 1 ? from + (to - from) * share : to;
      if (share >= 1) this.#glide = undefined;
    } else if (this.playing) {
      const whole = Math.min(
        Math.max(this.#stops.length * MS_PER_HAPPENING, SHORTEST_MS),
        LONGEST_MS,
      );
      this.time = Math.min(end, this.time + (end * this.speed * (now - this.#lastFrame)) / whole);
      this.playing = this.time < end;
    }
    this.#lastFrame = now;
  }
}

// The goals and the plan, as lists that follow the clock. Only the rows in view are in the page.

import { byId, element } from "./dom.js";

import { holds, isRunning, lastUpTo } from "./lookup.js";

/** @import { Player } from "./player.js" */

const LIST_ROW = 22;

/** @typedef {{mark: string, text: string, state: string}} ListRow */

class WindowedList {
  #sheet = element("div", "sheet");
  #scroller;

  /**
   * @param {string} id
   * @param {Player} player
   * @param {(index: number) => void} choose
   */
  constructor(id, player, choose) {
    this.#scroller = byId(id, HTMLElement);
    this.#scroller.append(this.#sheet);
    this.#scroller.addEventListener("scroll", () => player.redraw());
    this.#sheet.addEventListener("click", ({ target }) => {
      const row = target instanceof Element ? target.closest("[data-index]") : null;
      if (row) choose(Number(row.getAttribute("data-index")));
    });
  }

  /**
   * @param {number} count
   * @param {(index: number) => ListRow} rowAt
   * @param {number} [follow] A row to bring into view.
   */
  show(count, rowAt, follow) {
    this.#sheet.style.height = `${count * LIST_ROW}px`;
    const height = this.#scroller.clientHeight;
    if (follow !== undefined) this.#scroller.scrollTop = follow * LIST_ROW - height * 0.6;
    const first = Math.floor(this.#scroller.scrollTop / LIST_ROW);
    const length = Math.max(0, Math.min(count - first, Math.ceil(height / LIST_ROW) + 1));
    while (this.#sheet.children.length > length) this.#sheet.lastChild?.remove();
    while (this.#sheet.children.length < length) {
      this.#sheet.append(element("div", "", element("b", ""), element("span", "")));
    }
    [...this.#sheet.querySelectorAll("div")].forEach((row, offset) => {
      const { mark, text, state } = rowAt(first + offset);
      Object.assign(row, { className: state, title: text });
      row.dataset.index = String(first + offset);
      row.style.top = `${(first + offset) * LIST_ROW}px`;
      [mark, text].forEach((words, cell) => {
        if (row.children[cell].textContent !== words) row.children[cell].textContent = words;
      });
    });
  }
}

/**
 * @param {Player} player
 * @param {(object: number) => void} reveal
 * @returns {() => void} Draws the list.
 */
export function goalList(player, reveal) {
  const list = new WindowedList("goals", player, (index) => {
    const [object] = player.scene.goals[index].objects;
    if (object !== undefined) reveal(object);
  });
  return () => {
    const { goals } = player.scene;
    const met = goals.map((goal) => holds(goal, player.time));
    const count = met.filter(Boolean).length;
    byId("goal-count", HTMLElement).textContent = `${count} of ${goals.length}`;
    byId("goal-progress", HTMLProgressElement).value = goals.length > 0 ? count / goals.length : 1;
    list.show(goals.length, (index) => ({
      mark: met[index] ? "✓" : "○",
      text: goals[index].text,
      state: met[index] ? "met" : "open",
    }));
  };
}

/**
 * @param {Player} player
 * @returns {() => void} Draws the list.
 */
export function planList(player) {
  const list = new WindowedList("steps", player, (index) =>
    player.glideTo(player.scene.steps[index].start),
  );
  let followed = NaN;
  return () => {
    const { scene, time } = player;
    const latest = lastUpTo(scene.steps, (step) => step.start, time);
    byId("step-count", HTMLElement).textContent = `${latest + 1} of ${scene.steps.length} begun`;
    const decimals = scene.steps.every((step) => Number.isInteger(step.start)) ? 0 : 3;
    const rowAt = (/** @type {number} */ index) => {
      const step = scene.steps[index];
      const state = isRunning(step, time) ? "running" : index <= latest ? "done" : "ahead";
      const mark = step.start.toFixed(decimals);
      return { mark, text: step.text, state: index === scene.failure?.step ? "failed" : state };
    };
    list.show(scene.steps.length, rowAt, latest === followed ? undefined : latest);
    followed = latest;
  };
}

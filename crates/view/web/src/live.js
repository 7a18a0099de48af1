// Steering a search that is running in `talplan view --live`.

import { byId, element } from "./dom.js";

/** @import { Command } from "./controls.js" */
/** @import { Refusal, Snapshot } from "./types.js" */

const RUN_PAUSE_MS = 280;
/** While it runs, each request asks for this many times the steps of the one before. */
const RUN_GROWTH = 1.12;
const MOST_STEPS = 100_000;

export class Live {
  #running = false;
  /** Requests go one at a time, so that answers cannot overtake each other. */
  #queue = Promise.resolve();
  /** @type {Snapshot["status"]} */
  #status = "searching";
  #show;

  /**
   * @param {Snapshot} first
   * @param {(snapshot: Snapshot) => void} show
   */
  constructor(first, show) {
    this.#show = show;
    byId("live", HTMLElement).hidden = false;
    this.#accept(first);
  }

  /** @returns {Command[]} */
  commands() {
    const once = (/** @type {string} */ request) => () => {
      this.#setRunning(false);
      this.#ask(request);
    };
    return [
      { key: "n", button: "search-step", help: "Step the search", run: once("step?count=1") },
      {
        key: "r",
        button: "search-run",
        help: "Run or pause the search",
        run: () => this.#toggleRun(),
      },
      {
        key: "b",
        button: "search-back",
        help: "Backtrack: reject the last action",
        run: once("backtrack"),
      },
    ];
  }

  async #toggleRun() {
    this.#setRunning(!this.#running);
    for (let count = 1; this.#running; count = Math.min(count * RUN_GROWTH, MOST_STEPS)) {
      await this.#ask(`step?count=${Math.round(count)}`);
      if (this.#status !== "searching") this.#setRunning(false);
      else await new Promise((resume) => setTimeout(resume, RUN_PAUSE_MS));
    }
  }

  /** @param {boolean} running */
  #setRunning(running) {
    this.#running = running;
    byId("search-run", HTMLElement).textContent = running ? "Pause" : "Run";
  }

  /** @param {string} request */
  #ask(request) {
    this.#queue = this.#queue.then(async () => {
      const answer = await fetch(request, { method: "POST" }).catch(() => undefined);
      if (answer?.ok) return this.#accept(await answer.json());
      this.#setRunning(false);
      const reason = answer
        ? await answer.text()
        : "talplan no longer answers. Has it been stopped?";
      byId("search-report", HTMLElement).textContent = reason;
    });
    return this.#queue;
  }

  /** @param {Snapshot} snapshot */
  #accept(snapshot) {
    const { status, report, refusals, scene } = snapshot;
    this.#status = status;
    byId("search-report", HTMLElement).textContent = report;
    byId("search-step", HTMLButtonElement).disabled = status !== "searching";
    byId("search-run", HTMLButtonElement).disabled = status !== "searching";
    byId("search-back", HTMLButtonElement).disabled = scene.steps.length === 0;
    const list = byId("refusals", HTMLElement);
    const opened = new Set(
      [...list.querySelectorAll("details[open] b")].map((name) => name.textContent),
    );
    const none = element("p", "", "No rule refuses an action here.");
    const items = refusals.map((refusal) => refusalItem(refusal, opened.has(refusal.rule)));
    list.replaceChildren(...(items.length > 0 ? items : [none]));
    this.#show(snapshot);
  }
}

/**
 * @param {Refusal} refusal
 * @param {boolean} open
 */
function refusalItem({ rule, place, count, actions }, open) {
  const more = count > actions.length ? [`and ${count - actions.length} more`] : [];
  const summary = element(
    "summary",
    "",
    element("b", "", rule),
    element("small", "", String(count)),
  );
  const lines = [...actions, ...more].map((action) => element("li", "", action));
  const item = element(
    "details",
    "",
    summary,
    element("p", "", place),
    element("ul", "", ...lines),
  );
  item.open = open;
  return item;
}

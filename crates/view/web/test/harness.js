// Runs the real `talplan` and opens its pages in headless Chromium.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @import { Browser, Page } from "playwright-core" */
/** @import { Rect } from "../src/types.js" */
/** @typedef {Rect & {text: string}} Label */

export const ROOT = fileURLToPath(new URL("../../../../", import.meta.url));
export const data = (/** @type {string} */ name) => join(ROOT, "crates/view/tests/data", name);
export const COURIER = [data("domain.pddl"), data("problem.pddl")];
const TALPLAN = process.env.TALPLAN_BINARY ?? join(ROOT, "target/debug/talplan");
const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"];

export const WINDOW = { width: 1400, height: 900 };

export function launchChromium() {
  return chromium.launch({ executablePath: findChromium(), args: QUIET });
}

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.CHROMIUM ?? onPath.find(existsSync);
}

/**
 * For a test's `skip`: the reason, unless this is CI, where a test that cannot run must fail.
 * @param {string} reason
 */
export function missing(reason) {
  if (process.env.CI === "true") throw new Error(reason);
  return reason;
}

export const NO_BROWSER = findChromium() ? false : missing("no chromium on PATH or in $CHROMIUM");

/** A scratch folder and a browser, for as long as one file's tests run. */
export class Bench {
  folder = mkdtempSync(join(tmpdir(), "talplan-view-"));
  /** @type {Browser | undefined} */
  #browser;

  /**
   * @param {string} name
   * @param {string} text
   */
  file(name, text) {
    writeFileSync(join(this.folder, name), text);
    return join(this.folder, name);
  }

  /**
   * Runs `talplan view`, and returns the address of the page.
   * @param {string[]} args
   */
  write(args) {
    const page = join(this.folder, "page.html");
    const run = spawnSync(TALPLAN, ["view", ...args, "-o", page], { encoding: "utf8" });
    assert.equal(run.status, 0, run.stderr ?? String(run.error));
    return pathToFileURL(page).href;
  }

  /**
   * Starts `talplan view --live`.
   * @param {string[]} args
   */
  async serve(args) {
    const server = spawn(TALPLAN, ["view", ...args, "--live"], {
      stdio: ["ignore", "pipe", "ignore"],
    });
    for await (const url of createInterface(server.stdout))
      return { url, stop: () => server.kill() };
    throw new Error("talplan printed no address");
  }

  /**
   * Opens a page for `use`, and checks that it logs no error and asks for nothing from elsewhere.
   * @param {string} url
   * @param {(viewer: Viewer) => Promise<void>} use
   */
  async visit(url, use) {
    this.#browser ??= await launchChromium();
    const page = await this.#browser.newPage({ viewport: WINDOW });
    /** @type {string[]} */
    const problems = [];
    page.on("console", (line) => problems.push(`${line.type()}: ${line.text()}`));
    page.on("pageerror", (error) => problems.push(error.stack || error.message));
    page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));
    try {
      await page.addInitScript(recordLabels);
      await page.goto(url);
      await use(new Viewer(page));
    } finally {
      await page.close();
      assert.deepEqual(problems, []);
    }
  }

  async close() {
    await this.#browser?.close();
    rmSync(this.folder, { recursive: true });
  }
}

/** Runs in the page: notes where the picture's latest frame wrote text, in the window's pixels. */
function recordLabels() {
  const { fillText, clearRect } = CanvasRenderingContext2D.prototype;
  /** @type {Label[]} */
  const labels = [];
  Object.assign(window, { labels });
  /** @param {Parameters<typeof clearRect>} rect */
  CanvasRenderingContext2D.prototype.clearRect = function (...rect) {
    if (this.canvas.id === "picture") labels.length = 0;
    clearRect.apply(this, rect);
  };
  /** @param {Parameters<typeof fillText>} written */
  CanvasRenderingContext2D.prototype.fillText = function (...written) {
    const [text, x, y, room = Infinity] = written;
    fillText.apply(this, written);
    if (this.canvas.id !== "picture") return;
    const [ink, matrix] = [this.measureText(text), this.getTransform()];
    const squeeze = Math.min(1, room / ink.width);
    const corner = matrix.transformPoint({
      x: x - ink.actualBoundingBoxLeft * squeeze,
      y: y - ink.actualBoundingBoxAscent,
    });
    const canvas = this.canvas.getBoundingClientRect();
    labels.push({
      text,
      x: canvas.x + corner.x,
      y: canvas.y + corner.y,
      width: (ink.actualBoundingBoxLeft + ink.actualBoundingBoxRight) * squeeze * matrix.a,
      height: (ink.actualBoundingBoxAscent + ink.actualBoundingBoxDescent) * matrix.a,
    });
  };
}

/** An open page, as a user sees it. */
export class Viewer {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
  }

  /** Waits until what has been asked for is drawn. */
  async settle() {
    await this.page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
  }

  /** @param {string} selector */
  async text(selector) {
    await this.settle();
    return this.page.innerText(selector);
  }

  /**
   * Waits until an element's text is this, or matches it.
   * @param {string} selector
   * @param {string | RegExp} text
   */
  async expect(selector, text) {
    const wanted = this.page.getByText(text, { exact: true });
    await this.page.locator(selector).and(wanted).waitFor({ timeout: 20_000 });
  }

  /** @returns {Promise<Label[]>} */
  async labels() {
    await this.settle();
    return this.page.evaluate(() => Reflect.get(window, "labels"));
  }

  /**
   * The middle of a label in the picture.
   * @param {string} text
   */
  async locate(text) {
    const label = (await this.labels()).find((label) => label.text === text);
    assert.ok(label, `the picture does not show ${text}`);
    return { x: label.x + label.width / 2, y: label.y + label.height / 2 };
  }

  /**
   * What the page says when the pointer is on a label.
   * @param {string} text
   */
  async pointAt(text) {
    const { x, y } = await this.locate(text);
    await this.page.mouse.move(x, y);
    return this.text("#tooltip");
  }

  /** @param {number} time */
  async seek(time) {
    await this.page.locator("#scrubber").evaluate((slider, value) => {
      Object.assign(slider, { value }).dispatchEvent(new Event("input"));
    }, time);
  }
}

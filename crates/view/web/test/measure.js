// Times the opening and the scrubbing of a page: `npm run measure -- PAGE.html`.

import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { launchChromium, WINDOW } from "./harness.js";

const RUNS = 5;
const FRAMES = 200;

/**
 * Runs in the page: jumps about in the plan, once a frame, and returns how long each frame took.
 * @param {number} frames
 */
async function scrub(frames) {
  const slider = /** @type {HTMLInputElement} */ (document.getElementById("scrubber"));
  /** @type {number[]} */
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    slider.value = String(Number(slider.max) * ((frame * 0.618) % 1));
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times.slice(1).map((time, frame) => time - times[frame]);
}

/**
 * @param {number[]} values
 * @param {number} share
 */
function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)].toFixed(0);
}

const url = pathToFileURL(resolve(process.env.INIT_CWD ?? "", process.argv[2])).href;
const browser = await launchChromium();
const [openings, frames] = /** @type {number[][]} */ ([[], []]);
for (let run = 0; run < RUNS; run++) {
  const page = await browser.newPage({ viewport: WINDOW });
  await page.goto(url);
  openings.push(
    await page.evaluate(
      () =>
        new Promise((done) =>
          requestAnimationFrame(() => setTimeout(() => done(performance.now()))),
        ),
    ),
  );
  frames.push(...(await page.evaluate(scrub, FRAMES)));
  await page.close();
}
await browser.close();
console.log(`first picture: median ${quantile(openings, 0.5)} ms of ${RUNS} runs`);
console.log(
  `a frame of scrubbing: median ${quantile(frames, 0.5)} ms, 95% within ${quantile(frames, 0.95)} ms`,
);

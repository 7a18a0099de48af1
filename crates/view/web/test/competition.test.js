// The competition's domains, drawn with their bundled views.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, describe, it } from "node:test";
import { overlap } from "../src/packing.js";
import { Bench, NO_BROWSER, ROOT, missing } from "./harness.js";

/** @import { Viewer } from "./harness.js" */

const DOMAINS = resolve(ROOT, process.env.TALPLAN_IPC_DIR ?? "../shared/ipc", "ipc-2002/domains");
const NO_FILES = existsSync(DOMAINS) ? false : missing(`no competition files in ${DOMAINS}`);

/**
 * @param {Viewer} viewer
 * @param {number} least How many labels there must be.
 */
async function checkLabels(viewer, least) {
  const labels = await viewer.labels();
  assert.ok(labels.length >= least, `only ${labels.length} labels`);
  const covered = labels.filter((a) => labels.some((b) => a !== b && overlap(a, b)));
  assert.deepEqual(
    covered.map(({ text }) => text),
    [],
  );
}

/**
 * @param {string} variant
 * @param {number} number
 */
function problem(variant, number) {
  return ["domain.pddl", `instances/instance-${number}.pddl`].map((file) =>
    join(DOMAINS, variant, file),
  );
}

describe("the competition's problems", { skip: NO_BROWSER || NO_FILES }, () => {
  const bench = new Bench();
  after(() => bench.close());

  for (const [view, files] of Object.entries({
    depots: problem("depots-time-hand-coded", 22),
    driverlog: problem("driverlog-time-hand-coded", 20),
    rovers: problem("rovers-time-hand-coded", 20),
    satellite: problem("satellite-time-hand-coded", 12),
    umtranslog: problem("umtranslog-2-numeric-hand-coded", 13),
  })) {
    it(`draws the start of a large ${view} problem with no label over another`, () => {
      const page = bench.write([
        ...files,
        bench.file("empty.plan", ""),
        "--rules",
        `views/${view}`,
      ]);
      return bench.visit(page, (viewer) => checkLabels(viewer, 20));
    });
  }

  it("draws a large zenotravel plan with no label over another, from afar and close up", () =>
    bench.visit(bench.write(problem("zenotravel-time-hand-coded", 20)), async (viewer) => {
      await checkLabels(viewer, 20);
      await viewer.page.keyboard.press("End");
      await viewer.page.keyboard.type("/city12\n");
      await checkLabels(viewer, 20);
      assert.match(await viewer.text("#goal-count"), /^(\d+) of \1$/);
    }));
});

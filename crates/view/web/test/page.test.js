// The offline page, used as a user would use it.

import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import { Bench, COURIER, NO_BROWSER, data } from "./harness.js";

describe("the page", { skip: NO_BROWSER }, () => {
  const bench = new Bench();
  after(() => bench.close());
  const valid = () => bench.write([...COURIER, data("valid.plan")]);

  it("plays a plan to its end, ticking off the goals", () =>
    bench.visit(valid(), async (viewer) => {
      assert.equal(await viewer.text("#goal-count"), "1 of 2");
      assert.equal(await viewer.pointAt("letter"), "letter in ash");
      await viewer.page.selectOption("#speed", "8");
      await viewer.page.click("#play");
      await viewer.expect("#time", "14");
      assert.equal(await viewer.text("#goal-count"), "2 of 2");
      assert.equal(await viewer.page.getAttribute("#play", "aria-pressed"), "false");
      assert.equal(await viewer.pointAt("letter"), "letter in birch");
    }));

  it("scrubs on the chart, with the picture, the plan and the numbers on one clock", () =>
    bench.visit(valid(), async (viewer) => {
      const [ash, birch] = [await viewer.locate("ash"), await viewer.locate("birch")];
      const axis = await viewer.page.locator("#axis").boundingBox();
      assert.ok(axis);
      await viewer.page.mouse.move(axis.x + 200, axis.y + 10);
      await viewer.page.mouse.down();
      await viewer.page.mouse.move(axis.x + axis.width * 0.55, axis.y + 10, { steps: 3 });
      await viewer.page.mouse.up();
      assert.ok(Math.abs(Number(await viewer.text("#time")) - 7) < 1);
      const van = await viewer.locate("van1");
      assert.ok((van.x - ash.x) * (van.x - birch.x) < 0, "the van is between the towns");
      assert.equal(await viewer.pointAt("van1"), "van1 on its way from ash to birch");
      assert.equal(await viewer.pointAt("letter"), "letter in van1");
      assert.match(await viewer.text("#steps .running"), /\(drive van1 ash birch\)/);
      assert.equal(await viewer.text("#values b"), "20");
      await viewer.seek(12);
      assert.equal(await viewer.text("#values b"), "17");
      assert.deepEqual(await viewer.locate("ash"), ash);
    }));

  it("steps, zooms and finds by keyboard", () =>
    bench.visit(valid(), async (viewer) => {
      const { keyboard } = viewer.page;
      for (const [key, time] of [
        ["ArrowRight", "2"],
        ["ArrowRight", "12"],
        ["End", "14"],
        ["ArrowLeft", "12"],
        ["Home", "0"],
      ]) {
        await keyboard.press(key);
        await viewer.expect("#time", time);
      }
      const width = async () =>
        (await viewer.labels()).find(({ text }) => text === "birch")?.width ?? NaN;
      const fitted = await width();
      await keyboard.press("-");
      assert.ok((await width()) < fitted);
      await keyboard.press("0");
      assert.equal(await width(), fitted);
      await keyboard.type("/van\n");
      assert.match(await viewer.text("#details"), /van1[^]*in ash[^]*\(fuel van1\) = 20/);
    }));

  it("lets a place be dragged, with what is in it", () =>
    bench.visit(valid(), async (viewer) => {
      const locateAll = () =>
        Promise.all(["ash", "letter", "cedar"].map((name) => viewer.locate(name)));
      const before = await locateAll();
      await viewer.page.mouse.move(before[0].x, before[0].y);
      await viewer.page.mouse.down();
      await viewer.page.mouse.move(before[0].x + 30, before[0].y + 90, { steps: 3 });
      await viewer.page.mouse.up();
      const shifts = (await locateAll()).map(({ x, y }, index) =>
        [x - before[index].x, y - before[index].y].map(Math.round),
      );
      assert.deepEqual(shifts, [
        [30, 90],
        [30, 90],
        [0, 0],
      ]);
    }));

  it("opens an invalid plan where it fails", () =>
    bench.visit(bench.write([...COURIER, data("invalid.plan")]), async (viewer) => {
      assert.match(await viewer.text("#failure"), /step 2.*\(road ash cedar\)/);
      assert.equal(await viewer.text("#time"), "2");
      assert.match(await viewer.text("#steps .failed"), /\(drive van1 ash cedar\)/);
      assert.ok(await viewer.page.isVisible("#failure-mark"));
    }));

  it("plans first when it is given no plan", () =>
    bench.visit(bench.write(COURIER), async (viewer) => {
      await viewer.page.keyboard.press("End");
      assert.equal(await viewer.text("#goal-count"), "2 of 2");
    }));

  it("shows an empty plan", () =>
    bench.visit(bench.write([...COURIER, bench.file("empty.plan", "")]), async (viewer) => {
      await viewer.page.keyboard.press(" ");
      assert.match(await viewer.text("#failure"), /does not reach the goal/);
      assert.equal(await viewer.pointAt("van1"), "van1 in ash");
    }));

  it("lists what is true in a world without objects", () => {
    const domain = bench.file(
      "lamp.pddl",
      "(define (domain d) (:predicates (lit)) (:action light :effect (lit)))",
    );
    const problem = bench.file("dark.pddl", "(define (problem p) (:domain d) (:goal (lit)))");
    return bench.visit(bench.write([domain, problem]), async (viewer) => {
      await viewer.page.keyboard.press("End");
      assert.match(await viewer.text("#details"), /True now\s+\(lit\)/);
    });
  });

  it("lets no other script run", () =>
    bench.visit(valid(), async (viewer) => {
      const policy = await viewer.page.getAttribute("meta[http-equiv]", "content");
      assert.match(
        String(policy),
        /^default-src 'none'; script-src 'sha256-[^' ]+';.*connect-src 'none'/,
      );
    }));
});

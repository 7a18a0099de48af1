// `talplan view --live`: steering the search, and who is let in.

import assert from "node:assert/strict";
import { once } from "node:events";
import { request } from "node:http";
import { after, describe, it } from "node:test";
import { Bench, COURIER, NO_BROWSER } from "./harness.js";

const MARKUP = `</script><script>console.log("ran")</script><img src=x> 'a' & "b"`;
const RULES = `
#control :name "load-what-must-move"
  [t] !in(parcel, van) & [t+1] in(parcel, van) -> !goal(at(parcel, "cedar"))
#extend drive(van, town1, town2)
  :control :name "take-the-load-along" [start] !exists parcel [ at(parcel, town1) & goal(!at(parcel, town1)) ]`;

describe("the live search", { skip: NO_BROWSER }, () => {
  const bench = new Bench();
  after(() => bench.close());

  it("steps, shows what a rule refuses, backtracks on request, and runs to a plan", async (test) => {
    const { url, stop } = await bench.serve([
      ...COURIER,
      "--rules",
      bench.file("rules.tal", RULES),
    ]);
    test.after(stop);
    await bench.visit(url, async (viewer) => {
      const { page } = viewer;
      await page.click("#refusals summary");
      assert.match(
        await viewer.text("#refusals"),
        /take-the-load-along[^]*rules\.tal:5[^]*\(drive van1 ash birch\)/,
      );
      await page.click("#search-step");
      await viewer.expect("#search-report", "Started (load letter van1 ash) at 0.");
      await page.click("#search-run");
      await viewer.expect("#search-report", /^Found a plan/);
      await viewer.expect("#goal-count", "2 of 2");
      assert.match(await viewer.text("#steps"), /unload letter van1 birch/);

      await page.keyboard.press("b");
      await viewer.expect("#search-report", /^Took back .*: you rejected it\.$/);
      assert.doesNotMatch(await viewer.text("#steps"), /unload letter van1 birch/);
      await page.reload();
      assert.match(await viewer.text("#search-report"), /^Took back/);
    });
  });

  it("shows names and rule titles that look like markup as text", async (test) => {
    const name = "</script><img src=x>'&";
    const task = bench.file(
      "markup.tal",
      `
      #domain room :elements { hall, yard, "${name}" }
      #domain robot :elements { ada }
      #feature place(robot) :domain room
      #operator go(robot, room) :at s :effects [s+1] place(robot) := room
      #obs [0] place(ada) == hall
      #goal place(ada) == "${name}"
      #control :name ${JSON.stringify(MARKUP)} [t] place(ada) != yard`,
    );
    const { url, stop } = await bench.serve([task]);
    test.after(stop);
    for (const address of [url, bench.write([task])]) {
      await bench.visit(address, async (viewer) => {
        assert.equal(await viewer.pointAt(name), name);
        assert.ok((await viewer.text("#goals")).includes(name));
        assert.equal(await viewer.page.locator("img, script").count(), 2);
        if (address === url) assert.equal(await viewer.text("#refusals b"), MARKUP);
      });
    }
  });
});

it("answers only those who have its address, under a loopback name", async (test) => {
  const bench = new Bench();
  const [first, second] = [await bench.serve(COURIER), await bench.serve(COURIER)];
  test.after(() => Promise.all([first.stop(), second.stop(), bench.close()]));
  const status = async (/** @type {string} */ path, options = {}) => {
    const [response] = await once(
      request(new URL(path, first.url), { agent: false, ...options }).end(),
      "response",
    );
    return response.resume().statusCode;
  };
  assert.match(first.url, /^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  assert.equal(await status(""), 200);
  assert.equal(await status("step?count=1", { method: "POST" }), 200);
  assert.equal(await status("/"), 404);
  assert.equal(await status(new URL(second.url).pathname), 404);
  assert.equal(await status("", { headers: { host: "other.invalid" } }), 404);
  assert.equal(await status("backtrack"), 404);
  assert.equal(await status("step?count=many", { method: "POST" }), 404);
});

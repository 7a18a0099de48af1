// What the layout keeps true, on scenes that are made up at random. No browser is needed.

import assert from "node:assert/strict";
import { it } from "node:test";
import { isTangled } from "../src/graph.js";
import { posesAt } from "../src/motion.js";
import { centre, overlap } from "../src/packing.js";
import { buildWorld } from "../src/world.js";

/** @import { Pose } from "../src/motion.js" */
/** @import { Rect, Scene, Stay } from "../src/types.js" */

const END = 30;
const MEDIUM = { measure: (/** @type {string} */ text) => 7 * text.length, aspect: 2 };

/**
 * A repeatable source of whole numbers below a bound.
 * @param {number} seed
 */
function dice(seed) {
  return (/** @type {number} */ bound) => (seed = (seed * 48271) % 2147483647) % bound;
}

/**
 * Vans that roam among places, and parcels that hop between places and vans. All are at rest at
 * whole times.
 * @param {number} places
 * @param {[number, number][]} roads
 * @param {number} seed
 * @returns {Scene}
 */
function traffic(places, roads, seed = 1) {
  const roll = dice(seed);
  const [vans, parcels] = [4, 20];
  const kinds = ["place", "van", "parcel"];
  const objects = [places, vans, parcels].flatMap((count, kind) =>
    Array.from({ length: count }, (_, number) => ({
      name: `${kinds[kind]}${number}`,
      kind,
      drawn: true,
      agent: false,
    })),
  );
  /** @type {Stay[]} */
  const stays = [];
  for (let subject = places; subject < objects.length; subject++) {
    for (let from = 0, to = 0; from <= END; from = to + 1) {
      to = from + roll(8);
      const target = roll(subject < places + vans ? places : places + vans);
      stays.push({ subject, target, from, to, stacked: false });
    }
  }
  const links = roads.map(([subject, target]) => ({ subject, target, from: 0, to: Infinity }));
  const empty = {
    arrows: [],
    steps: [],
    rows: [],
    goals: [],
    facts: [],
    quantities: [],
    failure: null,
  };
  return {
    title: "",
    summary: "",
    discrete: true,
    end: END,
    kinds,
    objects,
    stays,
    roads: [{ name: "road", links }],
    ...empty,
  };
}

/**
 * @param {number} side
 * @returns {[number, number][]}
 */
function grid(side) {
  return Array.from({ length: side * side }, (_, at) => at).flatMap((at) => {
    const onward = [(at + 1) % side > 0 ? at + 1 : Infinity, at + side].filter(
      (next) => next < side * side,
    );
    return onward.map((next) => /** @type {[number, number]} */ ([at, next]));
  });
}

/**
 * @param {Pose} inner
 * @param {Pose} outer
 */
function isWithin(inner, outer) {
  const fits =
    inner.x + inner.width <= outer.x + outer.width &&
    inner.y + inner.height <= outer.y + outer.height;
  return inner.x >= outer.x && inner.y >= outer.y && fits;
}

it("keeps what is at rest inside its host and clear of its neighbours", () => {
  for (let seed = 1; seed <= 8; seed++) {
    const { figures } = buildWorld(traffic(9, seed % 2 ? grid(3) : [], seed), MEDIUM);
    for (let time = 0; time <= END; time++) {
      const poses = posesAt(figures.values(), time);
      for (const pose of poses.values()) {
        const host = pose.seat && poses.get(pose.seat.host);
        assert.ok(!host || isWithin(pose, host), `${pose.figure.name} sticks out at ${time}`);
        const peers = [...poses.values()].filter(
          (peer) => peer !== pose && peer.seat?.host === host?.figure,
        );
        assert.ok(
          !peers.some((peer) => overlap(peer, pose)),
          `${pose.figure.name} overlaps at ${time}`,
        );
      }
    }
  }
});

it("unfolds a grid of roads", () => {
  const { maps, coverage } = buildWorld(traffic(64, grid(8)), MEDIUM);
  assert.equal(coverage, "all");
  const lengths = maps[0].roads.map(({ a, b }) =>
    Math.hypot(centre(a).x - centre(b).x, centre(a).y - centre(b).y),
  );
  assert.ok(Math.max(...lengths) < 3 * Math.min(...lengths));
});

it("draws only the roads that are travelled, or none, if all would be a hairball", () => {
  const roll = dice(7);
  const roads = Array.from(
    { length: 160 },
    () => /** @type {[number, number]} */ ([roll(40), roll(40)]),
  );
  const scene = traffic(40, roads);
  const { maps, coverage } = buildWorld(scene, MEDIUM);
  assert.deepEqual([coverage, maps[0].shown], ["travelled", false]);
  assert.ok(maps[0].roads.every((road) => road.charted === road.travelled));
  assert.equal(buildWorld({ ...scene, stays: [] }, MEDIUM).coverage, "none");
});

it("does not count lines that share an end as crossing", () => {
  const spokes = Array.from({ length: 100 }, (_, at) => ({ x: Math.cos(at), y: Math.sin(at) }));
  assert.equal(isTangled(spokes.map((tip) => [{ x: 0, y: 0 }, tip])), false);
});

it("ends when two figures are each inside the other", () => {
  const scene = traffic(2, []);
  const always = { from: 0, to: Infinity, stacked: false };
  scene.stays = [
    { subject: 0, target: 1, ...always },
    { subject: 1, target: 0, ...always },
  ];
  const poses = posesAt(buildWorld(scene, MEDIUM).figures.values(), 0);
  assert.ok([...poses.values()].every(({ x, y }) => Number.isFinite(x + y)));
});

it("keeps its shape, with no overlap, as a plan grows", () => {
  const whole = traffic(9, grid(3));
  const start = buildWorld(
    { ...whole, stays: whole.stays.filter(({ from }) => from === 0) },
    MEDIUM,
  );
  const [before, after] = [start, buildWorld(whole, MEDIUM, start)].map(({ figures }) =>
    [...figures.values()].slice(0, 9),
  );
  const bearings = (/** @type {Rect[]} */ [first, ...rest]) =>
    rest.map((place) =>
      Math.atan2(centre(place).y - centre(first).y, centre(place).x - centre(first).x).toFixed(6),
    );
  assert.deepEqual(bearings(after), bearings(before));
  assert.ok(after.every((a) => after.every((b) => a === b || !overlap(a, b))));
});

// Questions about data that is in order of time.

/** @import { Fact, Scene, Step } from "./types.js" */

/**
 * The index of the last item whose time is at most `time`, or -1.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} timeOf
 * @param {number} time
 */
export function lastUpTo(items, timeOf, time) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/**
 * @param {Fact} fact
 * @param {number} time
 */
export function holds(fact, time) {
  return fact.spans.some(([from, to]) => from <= time && time < to);
}

/**
 * An instantaneous step runs at its instant.
 * @param {Step} step
 * @param {number} time
 */
export function isRunning(step, time) {
  return step.start === time || (step.start < time && time < step.end);
}

/**
 * The times at which something happens, in order, from 0 to the end.
 * @param {Scene} scene
 */
export function happenings(scene) {
  const times = new Set([0, scene.end, ...scene.steps.flatMap((step) => [step.start, step.end])]);
  return [...times].filter((time) => time <= scene.end).sort((a, b) => a - b);
}

/**
 * @template T, K
 * @param {Iterable<T>} items
 * @param {(item: T) => K} keyOf
 */
export function groupBy(items, keyOf) {
  /** @type {Map<K, T[]>} */
  const groups = new Map();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}

/**
 * The largest measure, and 0 of nothing. Unlike a spread into `Math.max`, it takes any number.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} measure
 */
export function largest(items, measure) {
  return items.reduce((most, item) => Math.max(most, measure(item)), 0);
}

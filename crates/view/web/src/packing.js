// Packing rectangles into rows.

import { largest } from "./lookup.js";

/** @import { Rect, Size } from "./types.js" */

/** The row widths that are tried, as multiples of the width that would be ideal without waste. */
const STRETCHES = [0.7, 0.85, 1, 1.15, 1.3, 1.5, 1.8, 2.2];

/**
 * @typedef {object} Packing
 * @property {number} gap
 * @property {number} aspect The wanted ratio of width to height.
 * @property {number} align Where a low item sits in its row: 0 is the top, 1 the bottom.
 * @property {boolean} [centred] Short rows are centred.
 */

/**
 * Sets each item's `x` and `y`, keeping their order, and returns the size of the whole.
 * @param {Rect[]} items
 * @param {Packing} packing
 * @returns {Size}
 */
export function packRows(items, packing) {
  const { gap, aspect } = packing;
  const area = items.reduce((sum, item) => sum + (item.width + gap) * (item.height + gap), 0);
  const cost = (/** @type {number} */ limit) => {
    const { width, height } = fillRows(items, limit, packing);
    return Math.max(width, height * aspect) ** 2 + width * height * aspect;
  };
  const limits = STRETCHES.map((stretch) => stretch * Math.sqrt(area * aspect));
  const costs = limits.map(cost);
  return fillRows(items, limits[costs.indexOf(Math.min(...costs))], packing);
}

/**
 * @param {Rect[]} items
 * @param {number} limit
 * @param {Packing} packing
 * @returns {Size}
 */
function fillRows(items, limit, { gap, align, centred }) {
  /** @type {{items: Rect[], width: number}[]} */
  const rows = [];
  for (const item of items) {
    const row = rows.at(-1);
    if (row && row.width + gap + item.width <= limit) {
      item.x = row.width + gap;
      row.items.push(item);
      row.width += gap + item.width;
    } else {
      item.x = 0;
      rows.push({ items: [item], width: item.width });
    }
  }
  const width = largest(rows, (row) => row.width);
  let top = 0;
  for (const row of rows) {
    const height = largest(row.items, (item) => item.height);
    for (const item of row.items) {
      item.y = top + (height - item.height) * align;
      if (centred) item.x += (width - row.width) / 2;
    }
    top += height + gap;
  }
  return { width, height: Math.max(0, top - gap) };
}

/**
 * The smallest rectangle around all of these.
 * @param {Rect[]} rects
 * @returns {Rect}
 */
export function bounds(rects) {
  if (rects.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  const x = rects.reduce((least, rect) => Math.min(least, rect.x), Infinity);
  const y = rects.reduce((least, rect) => Math.min(least, rect.y), Infinity);
  return {
    x,
    y,
    width: largest(rects, (rect) => rect.x + rect.width - x),
    height: largest(rects, (rect) => rect.y + rect.height - y),
  };
}

/** @param {Rect} rect */
export function centre(rect) {
  return { x: rect.x + rect.width / 2, y: rect.y + rect.height / 2 };
}

/**
 * @param {Rect} a
 * @param {Rect} b
 */
export function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/**
 * By what factor the distance between two centres must grow to leave `gap` between the rectangles.
 * @param {Rect} a
 * @param {Rect} b
 * @param {number} gap
 */
export function spreadToPart(a, b, gap) {
  const across = ((a.width + b.width) / 2 + gap) / Math.abs(a.x - b.x + (a.width - b.width) / 2);
  const down = ((a.height + b.height) / 2 + gap) / Math.abs(a.y - b.y + (a.height - b.height) / 2);
  return Math.min(across, down);
}

/**
 * Scales the distances between centres, and leaves the sizes.
 * @param {Rect[]} rects
 * @param {number} across
 * @param {number} down
 */
export function spreadOut(rects, across, down) {
  for (const rect of rects) {
    const { x, y } = centre(rect);
    rect.x = x * across - rect.width / 2;
    rect.y = y * down - rect.height / 2;
  }
}

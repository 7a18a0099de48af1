// Colours, type and number formats, shared by every part of the page.

export const INK = "#1d2733";
export const MUTED = "#5f6b7a";
export const RULE = "#dde2e9";
export const ACTIVE = "#e08a00";
export const SELECTED = "#1f5fe0";
export const MET = "#1a8a4a";
export const FAILED = "#cf2b2b";

export const LABEL_SIZE = 12;

/** Neighbours in this list are far apart on the colour wheel. */
const HUES = [212, 32, 150, 282, 350, 185, 56, 245, 95, 318, 12, 168];

/** @typedef {{wash: string, fill: string, line: string}} Tint */

/**
 * @param {number} index
 * @returns {Tint}
 */
export function tint(index) {
  const hue = (HUES[index % HUES.length] + 13 * Math.floor(index / HUES.length)) % 360;
  return {
    wash: `hsl(${hue} 75% 92%)`,
    fill: `hsl(${hue} 72% 80%)`,
    line: `hsl(${hue} 55% 44%)`,
  };
}

/** @type {Tint} */
export const PLAIN = { wash: "#ffffff", fill: "#e9edf2", line: "#a3aebc" };
/** @type {Tint} */
export const SHADED = { ...PLAIN, wash: "#e3e8ef" };

/**
 * @param {number} size
 * @param {boolean} [bold]
 */
export function font(size, bold = false) {
  return `${bold ? 600 : 400} ${size}px system-ui, "Segoe UI", "Liberation Sans", sans-serif`;
}

/**
 * At most three decimals, unless that would hide the number.
 * @param {number} value
 */
export function formatNumber(value) {
  const small = Math.abs(value) < 0.001 && Math.abs(value) > 1e-8;
  return String(Number(small ? value.toPrecision(2) : value.toFixed(3)));
}

/** Puts `city2` before `city10`. */
export const compareNames = new Intl.Collator("en", { numeric: true }).compare;

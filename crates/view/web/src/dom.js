// Building the page. Strings only ever become text nodes.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * A legend's sample of a colour.
 * @param {string} className
 * @param {string} fill
 * @param {string} line
 */
export function swatch(className, fill, line) {
  const made = element("i", className);
  made.style.background = fill;
  made.style.borderColor = line;
  return made;
}

/**
 * Clears a canvas, and makes one unit of its context one CSS pixel.
 * @param {HTMLCanvasElement} canvas
 */
export function freshContext(canvas) {
  const ratio = window.devicePixelRatio;
  const width = Math.round(canvas.clientWidth * ratio);
  const height = Math.round(canvas.clientHeight * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw on a canvas");
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  context.scale(ratio, ratio);
  context.textAlign = "left";
  context.textBaseline = "middle";
  return context;
}

/**
 * Shows `text` beside the pointer, or nothing if there is none.
 * @param {MouseEvent} event
 * @param {string} [text]
 */
export function showTooltip(event, text) {
  const tooltip = byId("tooltip", HTMLElement);
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  const left = Math.min(event.clientX + 14, window.innerWidth - tooltip.offsetWidth - 8);
  const top = Math.max(4, event.clientY - tooltip.offsetHeight - 10);
  tooltip.style.transform = `translate(${left}px, ${top}px)`;
}

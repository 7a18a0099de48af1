// Buttons and keys. Every command is in one table, which the help is made from.

import { byId, element } from "./dom.js";
import { formatNumber } from "./look.js";

/** @import { Player } from "./player.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Timeline } from "./timeline.js" */

const PAN_PIXELS = 80;
const KEY_NAMES = new Map([
  [" ", "Space"],
  ["ArrowLeft", "←"],
  ["ArrowRight", "→"],
  ["ArrowUp", "↑"],
  ["ArrowDown", "↓"],
  ["=", "+"],
]);

/** @typedef {{key: string, help: string, run: () => void, button?: string}} Command */

/**
 * @param {Player} player
 * @param {Stage} stage
 * @param {Timeline} timeline
 * @returns {Command[]}
 */
export function viewCommands(player, stage, timeline) {
  const speed = byId("speed", HTMLSelectElement);
  const shiftSpeed = (/** @type {number} */ by) => {
    speed.selectedIndex = Math.min(Math.max(speed.selectedIndex + by, 0), speed.length - 1);
    player.speed = Number(speed.value);
  };
  speed.addEventListener("change", () => shiftSpeed(0));
  return [
    { key: " ", button: "play", help: "Play or pause", run: () => player.togglePlay() },
    { key: "ArrowRight", button: "next", help: "Next happening", run: () => player.step(1) },
    {
      key: "ArrowLeft",
      button: "previous",
      help: "Previous happening",
      run: () => player.step(-1),
    },
    { key: "Home", button: "first", help: "To the start", run: () => player.seek(0) },
    { key: "End", button: "last", help: "To the end", run: () => player.seek(Infinity) },
    { key: "]", help: "Faster", run: () => shiftSpeed(1) },
    { key: "[", help: "Slower", run: () => shiftSpeed(-1) },
    { key: "=", button: "zoom-in", help: "Zoom in", run: () => stage.zoomBy(1.4) },
    { key: "-", button: "zoom-out", help: "Zoom out", run: () => stage.zoomBy(1 / 1.4) },
    { key: "0", button: "fit", help: "Show the whole picture", run: () => stage.fit() },
    { key: "w", help: "Look up", run: () => stage.panBy(0, -PAN_PIXELS) },
    { key: "a", help: "Look left", run: () => stage.panBy(-PAN_PIXELS, 0) },
    { key: "s", help: "Look down", run: () => stage.panBy(0, PAN_PIXELS) },
    { key: "d", help: "Look right", run: () => stage.panBy(PAN_PIXELS, 0) },
    { key: "i", button: "time-in", help: "Stretch the time axis", run: () => timeline.zoomBy(2) },
    { key: "o", button: "time-out", help: "Shrink the time axis", run: () => timeline.zoomBy(0.5) },
    { key: "/", help: "Find an object", run: () => byId("find", HTMLInputElement).select() },
    { key: "Escape", help: "Select nothing", run: () => player.select(undefined) },
    {
      key: "?",
      button: "show-help",
      help: "Help",
      run: () => byId("help", HTMLDialogElement).showModal(),
    },
  ];
}

/** @param {Command[]} commands */
export function bindCommands(commands) {
  const keyName = (/** @type {string} */ key) => KEY_NAMES.get(key) ?? key;
  for (const { key, help, run, button } of commands) {
    byId("keys", HTMLElement).append(element("kbd", "", keyName(key)), element("span", "", help));
    if (!button) continue;
    const control = byId(button, HTMLButtonElement);
    Object.assign(control, { title: `${help} (${keyName(key)})`, ariaLabel: help });
    control.addEventListener("click", ({ detail }) => {
      // After a click with the mouse, the space bar should play, not press the button again.
      if (detail > 0) control.blur();
      run();
    });
  }
  document.addEventListener("keydown", (event) => {
    const command = commands.find(({ key }) => key === event.key || keyName(key) === event.key);
    if (!command || isForTheBrowser(event)) return;
    event.preventDefault();
    command.run();
  });
}

/** @param {KeyboardEvent} event */
function isForTheBrowser({ key, target, ctrlKey, metaKey }) {
  const within = (/** @type {string} */ selector) =>
    target instanceof Element && target.closest(selector) !== null;
  const pressing = key === " " && within("button, select, summary, [type=checkbox]");
  return ctrlKey || metaKey || pressing || within("dialog, [type=search]");
}

/**
 * The slider, the time and the play button.
 * @param {Player} player
 * @returns {() => void} Brings them up to date.
 */
export function transport(player) {
  const slider = byId("scrubber", HTMLInputElement);
  slider.addEventListener("input", () => player.seek(slider.valueAsNumber));
  return () => {
    const { scene, time, playing } = player;
    slider.max = String(scene.end);
    slider.value = String(time);
    byId("time", HTMLElement).textContent = formatNumber(scene.discrete ? Math.floor(time) : time);
    byId("end", HTMLElement).textContent = formatNumber(scene.end);
    byId("play", HTMLElement).ariaPressed = String(playing);
  };
}

/**
 * The search box: the object of that name, or else the first whose name holds the text.
 * @param {Player} player
 * @param {(object: number) => void} reveal
 */
export function bindFinder(player, reveal) {
  const box = byId("find", HTMLInputElement);
  box.addEventListener("input", () => box.setCustomValidity(""));
  box.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") box.blur();
    const wanted = box.value.trim().toLowerCase();
    if (key !== "Enter" || !wanted) return;
    const names = player.scene.objects.map(({ name }) => name.toLowerCase());
    const found = names.includes(wanted)
      ? names.indexOf(wanted)
      : names.findIndex((name) => name.includes(wanted));
    if (found < 0) {
      box.setCustomValidity("No object has such a name.");
      box.reportValidity();
      return;
    }
    box.blur();
    reveal(found);
  });
}

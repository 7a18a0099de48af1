// The card that says what is true of the selected object now.

import { byId, element } from "./dom.js";
import { formatNumber } from "./look.js";
import { holds, isRunning, lastUpTo } from "./lookup.js";

/** @import { Pose } from "./motion.js" */
/** @import { Player } from "./player.js" */

const MOST_LINES = 40;

/** @param {Pose} pose */
export function describePlace({ seat, next }) {
  if (!seat) return "";
  if (next) return `on its way from ${seat.host.name} to ${next.host.name}`;
  if (seat.host.kind === null) return `(${seat.host.name})`;
  return `${seat.stacked ? "on" : "in"} ${seat.host.name}`;
}

/**
 * @param {Player} player
 * @param {Pose | undefined} pose Of the selected object, if it is drawn.
 * @param {number} across Where that is in the window, from 0 at the left to 1 at the right.
 */
export function showDetails({ scene, selected, time }, pose, across) {
  const card = byId("details", HTMLElement);
  const object = scene.objects[selected ?? -1];
  // With nothing to draw, what is true is all there is to see.
  card.hidden = !object && scene.objects.some(({ drawn }) => drawn);
  if (card.hidden) return;
  // The card keeps its side until the object comes near.
  if (Math.abs(across - 0.5) > 0.1) card.classList.toggle("right", across < 0.5);
  const about = (/** @type {{objects: number[]}} */ { objects }) =>
    selected === undefined || objects.includes(selected);
  const numbers = scene.quantities
    .flatMap(({ curves }) => curves.filter(about))
    .flatMap(({ text, points }) => {
      const point = points[lastUpTo(points, ([at]) => at, time)];
      return point ? [`${text} = ${formatNumber(point[1])}`] : [];
    });
  const doing = scene.steps.filter((step) => isRunning(step, time) && about(step));
  const facts = scene.facts.filter((fact) => about(fact) && holds(fact, time));
  card.replaceChildren(
    element(
      "h2",
      "",
      object?.name ?? "The world",
      element("small", "", scene.kinds[object?.kind ?? -1] ?? ""),
    ),
    element("p", "place", pose ? describePlace(pose) : ""),
    ...section(
      "Doing",
      doing.map((step) => step.text),
    ),
    ...section(
      "Goals",
      scene.goals.filter(about).map((goal) => `${holds(goal, time) ? "✓" : "○"} ${goal.text}`),
    ),
    ...section("True now", [...numbers, ...facts.map((fact) => fact.text)]),
  );
}

/**
 * @param {string} title
 * @param {string[]} lines
 */
function section(title, lines) {
  if (lines.length === 0) return [];
  const more = lines.length > MOST_LINES ? [`and ${lines.length - MOST_LINES} more`] : [];
  const items = [...lines.slice(0, MOST_LINES), ...more].map((line) => element("li", "", line));
  return [element("h3", "", title), element("ul", "", ...items)];
}

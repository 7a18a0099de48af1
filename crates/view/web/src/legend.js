// The key to the picture, with a switch for each network of roads.

import { byId, element, swatch } from "./dom.js";
import { groupBy } from "./lookup.js";

/** @import { Player } from "./player.js" */
/** @import { RoadMap } from "./roads.js" */
/** @import { World } from "./world.js" */

const NOTES = {
  all: "",
  travelled: "Only the roads that the plan takes are drawn: point at a place for all of its own.",
  none: "Too many roads to draw at once: point at a place to see its own.",
};

/**
 * @param {World} world
 * @param {Player} player
 */
export function showLegend(world, player) {
  const { scene } = player;
  const kinds = [...groupBy(world.figures.values(), (figure) => figure.kind)].flatMap(
    ([kind, members]) => {
      if (kind === null) return [];
      const { box, tint } = members[0];
      return [
        element(
          "span",
          "",
          swatch("chip", box ? tint.wash : tint.fill, tint.line),
          scene.kinds[kind],
        ),
      ];
    },
  );
  const arrows = scene.arrows.map(({ name }) => element("span", "", `→ ${name}`));
  const roads = world.maps.map((map) => roadSwitch(map, player));
  const key = [...kinds, ...arrows, ...roads, element("em", "", NOTES[world.coverage])];
  byId("legend", HTMLElement).replaceChildren(...key);
}

/**
 * @param {RoadMap} map
 * @param {Player} player
 */
function roadSwitch(map, player) {
  const box = Object.assign(element("input", ""), { type: "checkbox", checked: map.shown });
  box.addEventListener("change", () => {
    map.shown = box.checked;
    player.redraw();
  });
  const sample = swatch(map.dash.length > 0 ? "road dashed" : "road", "none", map.color);
  return element("label", "", box, sample, map.name);
}

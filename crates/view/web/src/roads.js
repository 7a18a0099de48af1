// The roads of a scene, one for each pair of places that a network joins.

import { groupBy } from "./lookup.js";

/** @import { Figure } from "./figures.js" */
/** @import { Link, Scene } from "./types.js" */

const ROAD_STYLES = [
  { color: "#7d8b9d", dash: [] },
  { color: "#b08444", dash: [5, 4] },
  { color: "#4c9c8e", dash: [1.5, 4] },
  { color: "#9a72b8", dash: [9, 3, 2, 3] },
];

/**
 * @typedef {object} Road
 * @property {Figure} a
 * @property {Figure} b
 * @property {Link[]} forth When it leads from `a` to `b`.
 * @property {Link[]} back
 * @property {boolean} travelled Something in the plan goes from one end to the other.
 * @property {boolean} charted The layout has made room for it.
 */

/**
 * @typedef {object} RoadMap
 * @property {string} name
 * @property {string} color
 * @property {number[]} dash
 * @property {Road[]} roads
 * @property {boolean} shown Whether to draw all its roads, rather than the fewer that are readable.
 */

/**
 * @param {Scene} scene
 * @param {Map<number, Figure>} figures
 * @returns {RoadMap[]}
 */
export function makeRoadMaps(scene, figures) {
  const ends = (/** @type {{subject: number, target: number}} */ { subject, target }) =>
    Math.min(subject, target) * scene.objects.length + Math.max(subject, target);
  const trips = new Set(
    [...figures.values()].flatMap(({ seats }) =>
      seats
        .slice(1)
        .map(({ host }, before) => ends({ subject: seats[before].host.id, target: host.id })),
    ),
  );
  return scene.roads.map(({ name, links }, index) => {
    const roads = [...groupBy(links, ends).values()].flatMap((both) => {
      const a = figures.get(both[0].subject);
      const b = figures.get(both[0].target);
      if (!a || !b || a === b) return [];
      const forth = both.filter((link) => link.subject === a.id);
      const back = both.filter((link) => link.subject === b.id);
      return [{ a, b, forth, back, travelled: trips.has(ends(both[0])), charted: true }];
    });
    return { name, roads, shown: true, ...ROAD_STYLES[index % ROAD_STYLES.length] };
  });
}

/**
 * Junctions, with the two places that each lies between. A junction is a halfway point on one
 * network between two places that also lie on another, where nothing begins, ends or is wanted.
 * @param {Scene} scene
 * @param {RoadMap[]} maps
 * @returns {Map<Figure, [Figure, Figure]>}
 */
export function findJunctions(scene, maps) {
  const exits = groupBy(
    maps.flatMap((map) =>
      map.roads.flatMap(({ a, b }) => [
        { map, here: a, there: b },
        { map, here: b, there: a },
      ]),
    ),
    (exit) => exit.here,
  );
  const wanted = new Set(scene.goals.flatMap((goal) => goal.objects));
  /** @type {Map<Figure, [Figure, Figure]>} */
  const junctions = new Map();
  for (const [place, ways] of exits) {
    if (ways.length !== 2 || ways[0].map !== ways[1].map || wanted.has(place.id)) continue;
    const between = ways.every(
      ({ map, there }) =>
        there.seats.length === 0 && exits.get(there)?.some((exit) => exit.map !== map),
    );
    const passed = place.guests.every((seat) => seat.from > 0 && !seat.guest.box);
    if (between && passed && place.seats.length === 0)
      junctions.set(place, [ways[0].there, ways[1].there]);
  }
  return junctions;
}

// From a scene's objects to figures: who holds whom, what each is called, and its colour.

import { PLAIN, SHADED, tint } from "./look.js";
import { groupBy } from "./lookup.js";

/** @import { Tint } from "./look.js" */
/** @import { Scene } from "./types.js" */

/** A kind with more moving members than this is a crowd, whose chips show only their numbers. */
const CROWD = 14;

/**
 * A figure's stay with a host. The seat is kept for it from `enter`, when it sets off towards the
 * host, until `leave`, when it has reached the next one.
 * @typedef {object} Seat
 * @property {Figure} guest
 * @property {Figure} host
 * @property {boolean} stacked
 * @property {number} enter
 * @property {number} from
 * @property {number} to
 * @property {number} leave
 * @property {number} x From the host's corner to the guest's.
 * @property {number} y
 */

/** One drawn object. */
export class Figure {
  /** @type {Seat[]} Its own stays, in order of time. */
  seats = [];
  /** @type {Seat[]} Those of the figures inside it, in order of `enter`. */
  guests = [];
  /** @type {Seat[]} Those of the figures stacked on it, in order of `enter`. */
  riders = [];
  /** Neither it nor anything around it ever moves. */
  fixed = true;

  /** @type {Map<Figure, number>} How far the road to each neighbour swings out. */
  bends = new Map();
  /** A place that is only passed through, drawn without a frame. */
  junction = false;
  /** It holds places, whose roads are drawn over it. */
  region = false;
  /** @type {Tint} */
  tint = PLAIN;
  /** The most room that it ever needs. */
  width = 0;
  height = 0;
  labelWidth = 0;
  /** Where its corner is, if it is a root. */
  x = 0;
  y = 0;

  /**
   * @param {number} id
   * @param {string} name
   * @param {number | null} kind
   */
  constructor(id, name, kind) {
    this.id = id;
    this.name = name;
    this.label = name;
    this.kind = kind;
    /** Drawn as a box with a heading, rather than as a chip. */
    this.box = kind === null;
    /** A container of a kind that neither moves nor acts. */
    this.place = kind === null;
    /** @type {Figure} The outermost figure around it that never moves relative to it. */
    this.root = this;
  }
}

/**
 * @param {Scene} scene
 * @returns {Map<number, Figure>} By object.
 */
export function makeFigures(scene) {
  /** @type {Map<number, Figure>} */
  const figures = new Map();
  scene.objects.forEach(({ name, kind, drawn }, id) => {
    if (drawn) figures.set(id, new Figure(id, name, kind));
  });
  addSeats(scene, figures);
  for (const figure of figures.values()) findRoot(figure);
  dress([...figures.values()], scene);
  markRegions([...figures.values()]);
  return figures;
}

/**
 * @param {Scene} scene
 * @param {Map<number, Figure>} figures
 */
function addSeats(scene, figures) {
  for (const { subject, target, stacked, from, to } of scene.stays) {
    const guest = figures.get(subject);
    const host = figures.get(target);
    if (!guest || !host) continue;
    const before = guest.seats.at(-1);
    const seat = {
      guest,
      host,
      stacked,
      enter: before?.to ?? from,
      from,
      to,
      leave: to,
      x: 0,
      y: 0,
    };
    if (before) before.leave = from;
    guest.seats.push(seat);
    (stacked ? host.riders : host.guests).push(seat);
  }
  for (const figure of figures.values()) {
    figure.guests.sort((a, b) => a.enter - b.enter);
    figure.riders.sort((a, b) => a.enter - b.enter);
  }
}

/** @param {Figure} figure */
function findRoot(figure) {
  const passed = new Set([figure]);
  while (figure.root.seats.length === 1 && !passed.has(figure.root.seats[0].host)) {
    figure.root = figure.root.seats[0].host;
    passed.add(figure.root);
  }
  figure.fixed = figure.root.seats.length === 0;
}

/**
 * Figures of one kind look alike. Places are plain, so that colour is left for what they hold.
 * @param {Figure[]} figures
 * @param {Scene} scene
 */
function dress(figures, { objects }) {
  let tints = 0;
  for (const [kind, members] of groupBy(figures, (figure) => figure.kind)) {
    if (kind === null) continue;
    const box = members.some((figure) => figure.guests.length > 0);
    const places = box && members.every((figure) => figure.fixed && !objects[figure.id].agent);
    const shared = places ? PLAIN : tint(tints++);
    // In a domain without types, one kind has both places and what lies in them.
    const roots = members.filter((figure) => figure.seats.length === 0).length;
    const mixed = box && !places && roots > 0 && roots < members.length;
    for (const figure of members) {
      figure.box = mixed ? figure.guests.length > 0 : box;
      figure.place = places || (mixed && figure.box && figure.seats.length === 0);
      figure.tint = figure.place ? PLAIN : shared;
    }
    if (!box && members.length > CROWD && members.some((figure) => !figure.fixed))
      abbreviate(members);
  }
}

/**
 * Shades the places that hold places, so that the inner ones stand out.
 * @param {Figure[]} figures
 */
function markRegions(figures) {
  for (const figure of figures) {
    figure.region = figure.place && figure.guests.some(({ guest }) => guest.place);
    if (figure.region) figure.tint = SHADED;
  }
}

/**
 * `person12` becomes `12`, if all the names differ only in their numbers.
 * @param {Figure[]} members
 */
function abbreviate(members) {
  const stem = (/** @type {Figure} */ figure) => figure.name.replace(/\d+$/, "");
  const shared = stem(members[0]);
  if (members.some((figure) => stem(figure) !== shared || figure.name === shared)) return;
  for (const figure of members) figure.label = figure.name.slice(shared.length);
}

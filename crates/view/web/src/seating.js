// Sizes every figure and gives every stay a seat, once for the whole plan.
//
// A container is as large as its fullest moment needs, and a guest keeps its seat for as long as it
// stays. So nothing on the page moves unless the plan moves it, and nothing at rest overlaps.

import { groupBy, largest } from "./lookup.js";
import { packRows } from "./packing.js";

/** @import { Figure, Seat } from "./figures.js" */
/** @import { Rect, Size } from "./types.js" */

export const HEADING = 20;
export const PADDING = 6;
const CHIP_HEIGHT = 19;
const SEAT_GAP = 4;
const STACK_GAP = 1;

/** @typedef {Rect & {seats: Seat[]}} Slot Seats that are never needed at the same time. */

/**
 * @param {Figure[]} figures
 * @param {(text: string, bold: boolean) => number} measure The width of a label.
 */
export function seatAll(figures, measure) {
  for (const figure of figures) {
    figure.labelWidth = measure(figure.label, figure.box);
    figure.width = Math.ceil(figure.labelWidth) + 2 * PADDING + (figure.box ? 4 : 0);
    figure.height = figure.box ? HEADING + 2 : CHIP_HEIGHT;
  }
  const chips = figures.filter((figure) => !figure.box);
  for (const alike of groupBy(chips, (figure) => figure.kind).values()) {
    const width = largest(alike, (figure) => figure.width);
    for (const figure of alike) figure.width = width;
  }
  /** @type {Set<Figure>} */
  const sized = new Set();
  for (const figure of figures) sizeFigure(figure, sized);
}

/**
 * Sizes what a figure holds or carries, and then the figure. `sized` cuts cycles short.
 * @param {Figure} figure
 * @param {Set<Figure>} sized
 */
function sizeFigure(figure, sized) {
  if (sized.has(figure)) return;
  sized.add(figure);
  for (const seat of figure.guests) sizeFigure(seat.guest, sized);
  if (figure.guests.length > 0) seatGuests(figure);
  for (const seat of figure.riders) sizeFigure(seat.guest, sized);
  shareSlots(figure.riders, "from", "to").forEach((seats, level) => {
    for (const seat of seats) {
      seat.x = (figure.width - seat.guest.width) / 2;
      seat.y = -(level + 1) * (seat.guest.height + STACK_GAP);
    }
  });
}

/**
 * Guests of one kind sit together in a lane, and the lanes are packed into the host.
 * @param {Figure} host
 */
function seatGuests(host) {
  const lanes = [...groupBy(host.guests, (seat) => seat.guest.kind)]
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([, seats]) => makeLane(seats));
  const inner = packRows(lanes, { gap: PADDING, aspect: 1.8, align: 0 });
  host.width = Math.max(host.width, inner.width + 2 * PADDING);
  host.height = HEADING + inner.height + PADDING;
  for (const lane of lanes) {
    for (const slot of lane.slots) {
      for (const seat of slot.seats) {
        seat.x = PADDING + lane.x + slot.x + lane.align * (slot.width - seat.guest.width) * 0.5;
        seat.y = HEADING + lane.y + slot.y + lane.align * (slot.height - seat.guest.height);
      }
    }
  }
}

/** @param {Seat[]} seats */
function makeLane(seats) {
  /** @type {Slot[]} */
  const slots = shareSlots(seats, "enter", "leave").map((shared) => {
    const rooms = shared.map((seat) => roomFor(seat.guest, seat.enter, seat.leave));
    const width = largest(rooms, (room) => room.width);
    return { x: 0, y: 0, width, height: largest(rooms, (room) => room.height), seats: shared };
  });
  // Stacks stand on the floor of their lane; all else hangs from its top.
  const align = seats.some((seat) => seat.guest.riders.length > 0) ? 1 : 0;
  const places = seats.every((seat) => seat.guest.place);
  const gap = places ? 3 * SEAT_GAP : SEAT_GAP;
  return { x: 0, y: 0, ...packRows(slots, { gap, aspect: align ? 3 : 2, align }), slots, align };
}

/**
 * Puts each seat in the first slot that is free for it.
 * @param {Seat[]} seats
 * @param {"enter" | "from"} begin
 * @param {"leave" | "to"} end
 */
function shareSlots(seats, begin, end) {
  /** @type {Seat[][]} */
  const slots = [];
  for (const seat of [...seats].sort((a, b) => a[begin] - b[begin])) {
    const free = slots.find((slot) => slot[slot.length - 1][end] <= seat[begin]);
    if (free) free.push(seat);
    else slots.push([seat]);
  }
  return slots;
}

/**
 * The room that a figure needs during an interval, with the tallest stack on it.
 * @param {Figure} figure
 * @param {number} from
 * @param {number} to
 * @param {Set<Figure>} below
 * @returns {Size}
 */
export function roomFor(figure, from, to, below = new Set()) {
  const room = { width: figure.width, height: figure.height };
  below.add(figure);
  for (const seat of figure.riders) {
    if (seat.to < from || seat.from > to || below.has(seat.guest)) continue;
    const above = roomFor(seat.guest, Math.max(from, seat.from), Math.min(to, seat.to), below);
    room.width = Math.max(room.width, above.width);
    room.height = Math.max(room.height, figure.height - seat.y - seat.guest.height + above.height);
  }
  below.delete(figure);
  return room;
}

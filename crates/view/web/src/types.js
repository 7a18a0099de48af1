// What the Rust side writes into the page; `src/scene.rs` and `src/live` say what each field means.

/**
 * @typedef {object} Scene
 * @property {string} title
 * @property {string} summary
 * @property {boolean} discrete
 * @property {number} end
 * @property {string[]} kinds
 * @property {SceneObject[]} objects
 * @property {Stay[]} stays
 * @property {Network[]} roads
 * @property {Network[]} arrows
 * @property {Step[]} steps
 * @property {Row[]} rows
 * @property {Fact[]} goals
 * @property {Fact[]} facts
 * @property {Quantity[]} quantities
 * @property {Failure | null} failure
 */

/** @typedef {{name: string, kind: number | null, drawn: boolean, agent: boolean}} SceneObject */
/** @typedef {{subject: number, target: number, from: number, to: number}} Link */
/** @typedef {Link & {stacked: boolean}} Stay */
/** @typedef {{name: string, links: Link[]}} Network */
/** @typedef {{operator: string, text: string, objects: number[], start: number, end: number}} Step */
/** @typedef {{label: string, object: number | null, steps: number[]}} Row */
/** @typedef {{text: string, objects: number[], spans: [number, number][]}} Fact */
/** @typedef {{name: string, curves: Curve[]}} Quantity */
/** @typedef {{text: string, objects: number[], points: [number, number][]}} Curve */
/** @typedef {{time: number, step: number | null, message: string}} Failure */

/**
 * @typedef {object} Snapshot
 * @property {Scene} scene
 * @property {"searching" | "solved" | "exhausted"} status
 * @property {string} report
 * @property {number} time
 * @property {Refusal[]} refusals
 */

/** @typedef {{rule: string, place: string, count: number, actions: string[]}} Refusal */

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{width: number, height: number}} Size */
/** @typedef {Point & Size} Rect */

export {};

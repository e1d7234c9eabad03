// What the page shows, and the link that leads back to it.

import { keyOf, measureIndex, page, rowsOf } from "./data.js";

/** @import { Place, Procedure, Program } from "./data.js" */

/**
 * @typedef {{kind: "line", place: Place}
 *   | {kind: "row", side: number, row: number}
 *   | {kind: "block", side: number, block: number}} Choice
 */

/**
 * @typedef {object} State
 * @property {Program} program
 * @property {number[]} variants The left one and the right one.
 * @property {Procedure} procedure
 * @property {string} view One of `VIEWS`.
 * @property {Choice | null} choice
 */

/** @typedef {(changes: Partial<State>) => void} Change */

export const VIEWS = new Map([
  ["assembly", "Assembly"],
  ["left-graph", "Left graph"],
  ["right-graph", "Right graph"],
  ["frames", "Frames"],
]);

/** The measures by which variants are ranked. A later one breaks a tie. */
export const RANKING = ["stack_references", "frames", "code_bytes"];

/**
 * Compares the values of measures, by `RANKING`.
 * @param {number[]} first
 * @param {number[]} second
 */
function byRanking(first, second) {
  const differences = RANKING.map(measureIndex).map((index) => first[index] - second[index]);
  return differences.find((difference) => difference !== 0) ?? 0;
}

/**
 * The indices of the variants, the best first.
 * @param {Program} program
 */
export function ranked({ variants }) {
  return [...variants.keys()].sort((a, b) => byRanking(variants[a].totals, variants[b].totals));
}

/**
 * The procedures, those that differ most between two variants first, and then the busiest.
 * @param {Program} program
 * @param {number[]} variants
 */
export function byDifference(program, variants) {
  const weighed = program.procedures.map((procedure) => {
    const [left, right] = variants.map((variant) => procedure.versions[variant]?.measures ?? []);
    const gaps = page.measures.map((_, index) =>
      Math.abs((left[index] ?? 0) - (right[index] ?? 0)),
    );
    return { procedure, gaps, activations: left[measureIndex("activations")] ?? 0 };
  });
  weighed.sort((a, b) => byRanking(b.gaps, a.gaps) || b.activations - a.activations);
  return weighed.map(({ procedure }) => procedure);
}

/**
 * The state that a link names. What it leaves out is chosen to show the largest difference.
 * @param {string} hash
 * @returns {State}
 */
export function stateOfLink(hash) {
  const link = new URLSearchParams(hash.slice(1));
  const program = page.programs.find((it) => it.file === link.get("file")) ?? page.programs[0];

  const order = ranked(program);
  // Two variants keep their order. Of more, the worst goes on the left and the best on the right.
  const defaults = order.length === 2 ? [0, 1] : [order[order.length - 1], order[0]];
  const variants = ["left", "right"].map((key, side) => {
    const named = program.variants.findIndex((variant) => variant.label === link.get(key));
    return named < 0 ? defaults[side] : named;
  });

  const procedures = byDifference(program, variants);
  const wanted = link.get("procedure");
  const procedure =
    procedures.find((it) => it.name === wanted || it.title === wanted) ??
    procedures.find((it) => !it.library) ??
    procedures[0];

  const view = link.get("view") ?? "";
  const line = Number(link.get("line"));
  const place = { source: link.get("source") ?? program.file, line };
  const choice = line > 0 ? /** @type {Choice} */ ({ kind: "line", place }) : null;
  return { program, variants, procedure, view: VIEWS.has(view) ? view : "assembly", choice };
}

/** @param {State} state */
export function linkTo({ program, variants, procedure, view, choice }) {
  const link = new URLSearchParams();
  if (page.programs.length > 1) {
    link.set("file", program.file);
  }
  link.set("procedure", procedure.name);
  link.set("left", program.variants[variants[0]].label);
  link.set("right", program.variants[variants[1]].label);
  if (view !== "assembly") {
    link.set("view", view);
  }
  if (choice?.kind === "line") {
    link.set("line", String(choice.place.line));
    if (choice.place.source !== program.file) {
      link.set("source", choice.place.source);
    }
  }
  return `#${link}`;
}

/**
 * The assembly on the left or on the right.
 * @param {State} state
 * @param {number} side
 */
export function rowsOn({ procedure, variants }, side) {
  return rowsOf(procedure.versions[variants[side]]);
}

/**
 * The source lines that the choice stands for.
 * @param {State} state
 * @returns {Place[]}
 */
export function chosenLines(state) {
  const { choice } = state;
  if (!choice) {
    return [];
  }
  if (choice.kind === "line") {
    return [choice.place];
  }
  const rows = rowsOn(state, choice.side);
  const chosen =
    choice.kind === "row" ? [rows[choice.row]] : rows.filter((row) => row.block === choice.block);
  return chosen.filter((row) => row.line > 0);
}

/**
 * The indices of the rows on one side that go with the choice.
 * @param {State} state
 * @param {number} side
 */
export function relatedRows(state, side) {
  const { choice } = state;
  const rows = rowsOn(state, side);
  if (choice?.kind === "block" && choice.side === side) {
    return [...rows.keys()].filter((index) => rows[index].block === choice.block);
  }
  const lines = new Set(chosenLines(state).map(keyOf));
  return [...rows.keys()].filter((index) => lines.has(keyOf(rows[index])));
}

// The facts that `data.rs` wrote. To keep the page small, a text is stored as an index into `texts`,
// and a list of texts as an index into `passages`.

import { byId } from "./dom.js";

/**
 * @typedef {object} Page
 * @property {[name: string, meaning: string][]} measures
 * @property {Program[]} programs
 * @property {Record<string, string>} sources
 * @property {Record<string, {stage: string, place: string, text: string}>} rewrites
 * @property {Listing[]} listings
 * @property {number[][]} runs Rows of assembly: for each, its text and then its origin.
 * @property {[source: number, line: number, role: number, point: number, rewrites: number][]} origins
 * @property {number[][]} passages
 * @property {string[]} texts
 */

/** @typedef {{file: string, warnings: string[], variants: Variant[], procedures: Procedure[]}} Program */
/** @typedef {{label: string, options: string[], totals: number[], seconds: number}} Variant */
/** @typedef {{name: string, title: string, library: boolean, versions: (Version | null)[]}} Procedure */

/**
 * @typedef {object} Version A procedure under one variant.
 * @property {number[]} measures
 * @property {[source: number, line: number, counts: number[]][]} lines
 * @property {number} listing
 * @property {[row: number, kind: number, count: number, question: number, why: number][]} marks
 */

/**
 * @typedef {object} Listing
 * @property {[run: number, block: number][]} runs
 * @property {[hasFrame: boolean, successors: number[]][]} blocks
 * @property {[position: number, name: number, kind: number, start: number, end: number][]} bars
 */

/** @typedef {{source: string, line: number}} Place */
/** @typedef {{kind: string, count: number, question: string[], why: string[]}} Mark */
/** @typedef {Place & {text: string, block: number, purpose: string, rewrites: string[], marks: Mark[]}} Row */

/** @type {Page} */
export const page = JSON.parse(byId("data").textContent ?? "");

/** The text of each of the user's files, by its name. */
export const sources = new Map(Object.entries(page.sources));

/** The measures that lines have too, in the order of their counts. */
export const LINE_MEASURES = ["frames", "stores", "loads", "stack_references"];

const MARK_KINDS = ["frame", "store", "load"];

/** @type {WeakMap<Version, Row[]>} */
const unpacked = new WeakMap();

/** @param {string} name */
export function measureIndex(name) {
  return page.measures.findIndex(([known]) => known === name);
}

/** @param {Place} place */
export function keyOf({ source, line }) {
  return `${source}:${line}`;
}

/** @param {number} number */
function passage(number) {
  return page.passages[number].map((text) => page.texts[text]);
}

/**
 * The lines of assembly, each with its marks.
 * @param {Version | null} version
 * @returns {Row[]}
 */
export function rowsOf(version) {
  if (!version) {
    return [];
  }
  const rows = unpacked.get(version) ?? unpack(version);
  unpacked.set(version, rows);
  return rows;
}

/** @param {Version} version */
function unpack(version) {
  /** @type {Row[]} */
  const rows = [];
  for (const [run, block] of page.listings[version.listing].runs) {
    const numbers = page.runs[run];
    for (let index = 0; index < numbers.length; index += 2) {
      const [source, line, role, point, rewrites] = page.origins[numbers[index + 1]];
      rows.push({
        text: page.texts[numbers[index]],
        source: page.texts[source],
        line,
        block,
        purpose: page.texts[role] && `${page.texts[role]} point ${page.texts[point]}`,
        rewrites: passage(rewrites),
        marks: [],
      });
    }
  }
  for (const [row, kind, count, question, why] of version.marks) {
    const mark = { kind: MARK_KINDS[kind], count, question: passage(question), why: passage(why) };
    rows[row].marks.push(mark);
  }
  return rows;
}

/**
 * Whether a version of a procedure has code for a line.
 * @param {Version | null} version
 * @param {Place} place
 */
export function hasCodeFor(version, { source, line }) {
  return rowsOf(version).some((row) => row.line === line && row.source === source);
}

/**
 * @typedef {object} LineCounts What one line did under two variants, in all procedures.
 * @property {Place} place
 * @property {number[][]} counts For each side, a count for each of `LINE_MEASURES`.
 * @property {Procedure} busiest The procedure in which it does most.
 * @property {number} most The largest count that `busiest` has for the line.
 */

/**
 * @param {Program} program
 * @param {number[]} variants
 * @returns {Map<string, LineCounts>}
 */
export function countsByLine(program, variants) {
  const byLine = new Map();
  for (const procedure of program.procedures) {
    for (const [side, variant] of variants.entries()) {
      for (const [source, line, counts] of procedure.versions[variant]?.lines ?? []) {
        // A procedure's lines in the library count as one, since the page has no text for them.
        const isShown = sources.has(page.texts[source]);
        const place = isShown
          ? { source: page.texts[source], line }
          : { source: procedure.name, line: 0 };
        const zeros = variants.map(() => LINE_MEASURES.map(() => 0));
        const entry = byLine.get(keyOf(place)) ?? {
          place,
          counts: zeros,
          busiest: procedure,
          most: 0,
        };
        for (const [measure, count] of counts.entries()) {
          entry.counts[side][measure] += count;
          if (count > entry.most) {
            entry.most = count;
            entry.busiest = procedure;
          }
        }
        byLine.set(keyOf(place), entry);
      }
    }
  }
  return byLine;
}

// The procedures and the lines that account for the difference between two variants.

import { countsByLine, LINE_MEASURES, measureIndex, sources } from "./data.js";
import { button, byId, html } from "./dom.js";
import { grouped, signed } from "./numbers.js";
import { byDifference } from "./state.js";

/** @import { Change, State } from "./state.js" */

/**
 * @typedef {object} Entry
 * @property {string} label
 * @property {string} excerpt
 * @property {boolean} isLibrary
 * @property {number[]} values One for each of `LINE_MEASURES`.
 * @property {Partial<State>} target What choosing it shows.
 */

/** How many rows a table has at first, and how many its "more" button adds. */
const FIRST_ROWS = 6;
const MORE_ROWS = 200;
const FRAMES = LINE_MEASURES.indexOf("frames");
const REFERENCES = LINE_MEASURES.indexOf("stack_references");

/**
 * @param {State} state
 * @param {Change} change
 */
export function drawDifferences(state, change) {
  const [left, right] = state.variants.map((index) => state.program.variants[index].label);
  const isAlone = state.variants[0] === state.variants[1];
  /** @type {(counts: number[][]) => number[]} */
  const values = ([first, second]) =>
    second.map((count, index) => (isAlone ? count : count - first[index]));
  const title = isAlone ? `Where ${left} spends them` : `What changes from ${left} to ${right}`;
  const procedures = heaviest(procedureEntries(state, values));
  const lines = heaviest(lineEntries(state, values));
  if (lines.length === 0) {
    const note = isAlone
      ? "Nothing is stored or loaded."
      : "No line differs in frames, stores or loads.";
    return [html("h3", {}, [title]), html("p", { class: "note" }, [note])];
  }
  const write = isAlone ? grouped : signed;
  const tables = [
    entryTable("procedure", procedures, write, change),
    entryTable("line", lines, write, change),
  ];
  return [html("h3", {}, [title]), html("div", { class: "pair" }, tables)];
}

/**
 * @param {State} state
 * @param {(counts: number[][]) => number[]} values
 * @returns {Entry[]}
 */
function procedureEntries({ program, variants }, values) {
  return byDifference(program, variants).map((procedure) => {
    const versions = variants.map((variant) => procedure.versions[variant]);
    const counts = versions.map((it) =>
      LINE_MEASURES.map((name) => it?.measures[measureIndex(name)] ?? 0),
    );
    return {
      label: procedure.title,
      excerpt: procedure.library ? "library" : "",
      isLibrary: procedure.library,
      values: values(counts),
      target: { procedure, choice: null },
    };
  });
}

/**
 * @param {State} state
 * @param {(counts: number[][]) => number[]} values
 * @returns {Entry[]}
 */
function lineEntries({ program, variants }, values) {
  const texts = new Map([...sources].map(([name, text]) => [name, text.split(/\r\n?|\n/)]));
  return [...countsByLine(program, variants).values()].map(({ place, counts, busiest }) => {
    const text = texts.get(place.source)?.[place.line - 1];
    const number =
      place.source === program.file ? `${place.line}` : `${place.source}:${place.line}`;
    return {
      label: text === undefined ? busiest.title : number,
      excerpt: text?.trim() ?? "library",
      isLibrary: text === undefined,
      values: values(counts),
      target: { procedure: busiest, choice: place.line > 0 ? { kind: "line", place } : null },
    };
  });
}

/**
 * The entries that have any value: the user's before the library's, and the largest first.
 * @param {Entry[]} entries
 */
function heaviest(entries) {
  /** @type {(a: Entry, b: Entry, measure: number) => number} */
  const bySize = (a, b, measure) => Math.abs(b.values[measure]) - Math.abs(a.values[measure]);
  const kept = entries.filter(({ values }) => values.some((value) => value !== 0));
  return kept.sort(
    (a, b) =>
      Number(a.isLibrary) - Number(b.isLibrary) || bySize(a, b, REFERENCES) || bySize(a, b, FRAMES),
  );
}

/**
 * @param {string} heading
 * @param {Entry[]} entries
 * @param {(value: number) => string} write
 * @param {Change} change
 */
function entryTable(heading, entries, write, change) {
  const names = LINE_MEASURES.map((name) =>
    html("th", { scope: "col" }, [name.replace("stack_", "")]),
  );
  const head = html("tr", {}, [html("th", { scope: "col", class: "name" }, [heading]), ...names]);
  const body = html("tbody");

  /** @param {number} count How many entries get a row. The rest share one. */
  const fill = (count) => {
    body.replaceChildren(...entries.slice(0, count).map((entry) => entryRow(entry, write, change)));
    const rest = entries.slice(count);
    if (rest.length > 0) {
      const sums = LINE_MEASURES.map((_, index) =>
        rest.reduce((sum, it) => sum + it.values[index], 0),
      );
      const showMore = () => {
        fill(count + MORE_ROWS);
        body.querySelectorAll("button")[count].focus();
      };
      const more = button(`${rest.length} more`, showMore, { class: "link" });
      body.append(
        html("tr", {}, [html("td", { class: "name" }, [more]), ...valueCells(sums, write)]),
      );
    }
  };
  fill(FIRST_ROWS);
  return html("table", { id: `by-${heading}` }, [html("thead", {}, [head]), body]);
}

/**
 * @param {Entry} entry
 * @param {(value: number) => string} write
 * @param {Change} change
 */
function entryRow({ label, excerpt, values, target }, write, change) {
  const show = () => {
    change(target);
    byId("explorer").scrollIntoView();
    /** @type {HTMLElement | null} */ (document.querySelector("#source .rows"))?.focus();
  };
  const name = [button(label, show, { class: "link" }), " ", html("code", {}, [excerpt])];
  return html("tr", {}, [html("td", { class: "name" }, name), ...valueCells(values, write)]);
}

/**
 * @param {number[]} values
 * @param {(value: number) => string} write
 */
function valueCells(values, write) {
  /** @param {number} value */
  const look = (value) => (value < 0 ? "fewer" : "more");
  return values.map((value) =>
    html("td", { class: write === signed ? look(value) : "" }, [write(value)]),
  );
}

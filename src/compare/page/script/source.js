// The source, with each line's stores and loads in the margin.

import { countsByLine, hasCodeFor, keyOf, LINE_MEASURES, sources } from "./data.js";
import { activate, byId, html, indexAfterKey, listbox, markOnly, reveal } from "./dom.js";
import { highlighted } from "./highlight.js";
import { compact, grouped } from "./numbers.js";
import { chosenLines, rowsOn } from "./state.js";

/** @import { LineCounts } from "./data.js" */
/** @import { Change, State } from "./state.js" */

const MARGIN = ["stores", "loads"];

export class SourcePane {
  /**
   * @param {State} state
   * @param {Change} change
   */
  constructor(state, change) {
    this.state = state;
    this.change = change;
    /** The name of the file that is shown. */
    this.source = "";
    /** @type {HTMLElement[]} */
    this.rows = [];
    this.list = html("div");
    /** @type {Map<string, LineCounts>} */
    this.counts = new Map();
  }

  /**
   * @param {State} state
   * @param {Partial<State>} changes
   */
  update(state, changes) {
    this.state = state;
    const isShown = (/** @type {{source: string}} */ place) => sources.has(place.source);
    const chosen = chosenLines(state).filter(isShown);
    const own = [0, 1].flatMap((side) => rowsOn(state, side)).filter(isShown);
    const [first] = [...chosen, ...own];
    const source = first?.source ?? state.program.file;
    const isNewFile = source !== this.source;
    if (isNewFile) {
      this.open(source);
    }
    if (isNewFile || changes.variants) {
      this.counts = countsByLine(state.program, state.variants);
      this.fillMargins();
    }
    const rowsAt = (/** @type {import("./data.js").Place[]} */ places) =>
      places
        .filter((place) => place.source === source)
        .flatMap((place) => this.rows[place.line - 1] ?? []);
    markOnly(this.list, "own", rowsAt(own));
    markOnly(this.list, "related", rowsAt(chosen));
    activate(this.list, rowsAt(chosen)[0]);
    if (first && (chosen.length > 0 || changes.procedure)) {
      reveal(this.list, first.line - 1);
    }
  }

  /** @param {string} source */
  open(source) {
    this.source = source;
    this.rows = highlighted(sources.get(source) ?? "").map((nodes, index) => {
      const margin = MARGIN.map(() => html("span", { class: "count" }));
      const number = html("span", { class: "number" }, [`${index + 1}`]);
      const parts = [...margin, number, html("code", {}, nodes)];
      return html("div", { class: "line", role: "option", "data-line": index + 1 }, parts);
    });
    this.list = listbox(this.rows, `The text of ${source}`);
    this.list.addEventListener("click", ({ target }) => {
      const row = /** @type {HTMLElement} */ (target).closest(".line");
      if (row) {
        this.choose(Number(row.getAttribute("data-line")));
      }
    });
    this.list.addEventListener("keydown", (event) => this.press(event));
    const headings = MARGIN.map((name) => html("span", { class: "count" }, [name]));
    const heading = html("div", { class: "heading" }, [...headings, html("b", {}, [source])]);
    byId("source").replaceChildren(heading, this.list);
  }

  fillMargins() {
    for (const [index, row] of this.rows.entries()) {
      const counts = this.counts.get(keyOf({ source: this.source, line: index + 1 }))?.counts;
      for (const [column, name] of MARGIN.entries()) {
        const [left, right] = counts?.map((side) => side[LINE_MEASURES.indexOf(name)]) ?? [0, 0];
        fillCount(/** @type {HTMLElement} */ (row.children[column]), name, left, right);
      }
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { source, state } = this;
    const [current] = chosenLines(state);
    const [start] = rowsOn(state, 0).filter((row) => row.source === source);
    // With no line chosen, the keys start just above the procedure's first line.
    const line = current ? current.line : (start?.line ?? 1) - 1;
    const hasCounts = (/** @type {number} */ it) =>
      this.counts.has(keyOf({ source, line: it + 1 }));
    const next = indexAfterKey(event.key, line - 1, this.rows.length, hasCounts);
    if (next !== undefined) {
      event.preventDefault();
      this.choose(next + 1);
    }
  }

  /**
   * Chooses a line, and a procedure that has code for it.
   * @param {number} line
   */
  choose(line) {
    const { program, variants, procedure: shown } = this.state;
    const place = { source: this.source, line };
    const busiest = this.counts.get(keyOf(place))?.busiest ?? shown;
    const candidates = [shown, busiest, ...program.procedures];
    const found = candidates.find((it) => hasCodeFor(it.versions[variants[1]], place));
    const procedure = found ?? shown;
    const choice = /** @type {const} */ ({ kind: "line", place });
    this.change(procedure === shown ? { choice } : { procedure, choice });
  }
}

/**
 * @param {HTMLElement} cell
 * @param {string} name
 * @param {number} left
 * @param {number} right
 */
function fillCount(cell, name, left, right) {
  if (left === right) {
    cell.className = "count";
    cell.textContent = left === 0 ? "" : compact(left);
    cell.title = left === 0 ? "" : `${grouped(left)} ${name} on both sides`;
  } else {
    cell.className = right < left ? "count fewer" : "count more";
    cell.textContent = `${compact(left)}→${compact(right)}`;
    cell.title = `${grouped(left)} ${name} on the left, and ${grouped(right)} on the right`;
  }
}

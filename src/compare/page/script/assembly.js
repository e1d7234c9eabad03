// Two variants' assembly side by side, with frames, stores and loads marked.

import { aligned } from "./diff.js";
import { activate, html, indexAfterKey, listbox, markOnly, reveal } from "./dom.js";
import { compact, grouped } from "./numbers.js";
import { relatedRows, rowsOn } from "./state.js";

/** @import { Row } from "./data.js" */
/** @import { Change, State } from "./state.js" */

/**
 * What must be equal for two rows to be the same. Labels are numbered afresh in each variant.
 * @param {Row} row
 */
function diffKey({ text, line }) {
  return `${line} ${text.replace(/\.L\d+|\.\d+\b/g, "")}`;
}

export class AssemblyView {
  /**
   * @param {State} state
   * @param {Change} change
   */
  constructor(state, change) {
    this.state = state;
    this.change = change;
    this.sides = [0, 1].map((side) => rowsOn(state, side));
    const [left, right] = this.sides.map((rows) => rows.map(diffKey));
    this.pairs = aligned(left, right);
    /** @type {HTMLElement[][]} The cell of each row, on each side. */
    this.cells = [[], []];
    this.differs = this.pairs.map(([a, b]) => left[a] !== right[b]);

    const lines = this.pairs.map((pair, index) => {
      const cells = pair.map((row, side) => this.cell(side, row));
      return html(
        "div",
        { class: this.differs[index] ? "pair differs" : "pair", role: "presentation" },
        cells,
      );
    });
    this.list = listbox(lines, "Assembly of both variants");
    this.list.addEventListener("click", ({ target }) => {
      const cell = /** @type {HTMLElement} */ (target).closest("[data-row]");
      if (cell instanceof HTMLElement) {
        change({
          choice: { kind: "row", side: Number(cell.dataset.side), row: Number(cell.dataset.row) },
        });
      }
    });
    this.list.addEventListener("keydown", (event) => this.press(event));
    this.elements = [this.heading(), this.list];
  }

  heading() {
    const isSame = !this.differs.includes(true);
    const labels = this.state.variants.map((variant, side) => {
      const { label } = this.state.program.variants[variant];
      const note = this.sides[side].length === 0 ? " has no code for it" : "";
      const sameness = isSame && side === 1 ? " emits the same instructions" : "";
      return html("span", { class: `side-${side}` }, [html("b", {}, [label]), note + sameness]);
    });
    return html("div", { class: "heading pair" }, labels);
  }

  /**
   * @param {number} side
   * @param {number} index -1 where this side has no row.
   */
  cell(side, index) {
    if (index < 0) {
      return html("span", { class: "gap" });
    }
    const { text, marks } = this.sides[side][index];
    const badges = marks.map(({ kind, count }) =>
      html("span", { class: `mark ${kind}`, title: `${grouped(count)} times` }, [
        `${kind} ${compact(count)}`,
      ]),
    );
    const attributes = {
      class: `cell side-${side}`,
      role: "option",
      "data-side": side,
      "data-row": index,
    };
    const cell = html("span", attributes, [
      html("code", {}, [text.replace(/^ +/, "  ")]),
      ...badges,
    ]);
    this.cells[side][index] = cell;
    return cell;
  }

  /** @param {State} state */
  update(state) {
    this.state = state;
    const { choice } = state;
    const related = [0, 1].map((side) => relatedRows(state, side));
    const inSameBlocks = related.flatMap((indices, side) => {
      const blocks = new Set(indices.map((index) => this.sides[side][index].block));
      blocks.delete(-1);
      return this.cells[side].filter((_, index) => blocks.has(this.sides[side][index].block));
    });
    const relatedCells = related.flatMap((indices, side) =>
      indices.map((index) => this.cells[side][index]),
    );
    markOnly(this.list, "in-block", inSameBlocks);
    markOnly(this.list, "related", relatedCells);
    activate(this.list, choice?.kind === "row" ? this.cells[choice.side][choice.row] : undefined);
    const position = this.position();
    if (position >= 0) {
      reveal(this.list, position);
    }
  }

  /** The index of the pair that has the chosen row, or else the busiest related one; -1 if none. */
  position() {
    const { choice } = this.state;
    if (choice?.kind === "row") {
      return this.pairs.findIndex((pair) => pair[choice.side] === choice.row);
    }
    /** @type {{side: number, row: number, count: number} | undefined} */
    let best;
    for (const side of [0, 1]) {
      for (const row of relatedRows(this.state, side)) {
        const count = this.sides[side][row].marks[0]?.count ?? 0;
        if (!best || count > best.count) {
          best = { side, row, count };
        }
      }
    }
    return best ? this.pairs.findIndex((pair) => pair[best.side] === best.row) : -1;
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { choice } = this.state;
    const currentSide = choice?.kind === "row" ? choice.side : 0;
    const wantedSide = { ArrowLeft: 0, ArrowRight: 1 }[event.key];
    const isMarked = (/** @type {number} */ index, /** @type {number} */ side) =>
      this.sides[side][this.pairs[index][side]]?.marks.length > 0;
    const isNotable = (/** @type {number} */ index) => isMarked(index, 0) || isMarked(index, 1);
    const next =
      wantedSide === undefined
        ? indexAfterKey(event.key, this.position(), this.pairs.length, isNotable)
        : Math.max(0, this.position());
    if (next === undefined || !this.pairs[next]) {
      return;
    }
    event.preventDefault();
    const preferred = wantedSide ?? currentSide;
    const seeksMark = event.key === "n" || event.key === "p";
    const hasTarget = seeksMark ? isMarked(next, preferred) : this.pairs[next][preferred] >= 0;
    const side = hasTarget ? preferred : 1 - preferred;
    this.change({ choice: { kind: "row", side, row: this.pairs[next][side] } });
  }
}

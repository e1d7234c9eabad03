// Says what the chosen line, instruction or block is, and why.

import { countsByLine, keyOf, LINE_MEASURES, page } from "./data.js";
import { button, html } from "./dom.js";
import { grouped } from "./numbers.js";
import { relatedRows, rowsOn } from "./state.js";

/** @import { Mark, Place } from "./data.js" */
/** @import { Change, State } from "./state.js" */

const HELP = [
  "Choose a line to mark its instructions and blocks, an instruction to see the rewrites that made it, " +
    "or a frame, store or load to see why it is there.",
  "Keys: Tab moves between panes. In the source and the assembly, the arrows move, and n and p go to the " +
    "next and the previous counts. In a graph, the arrows pan, + and − zoom, 0 fits, and n and p choose blocks.",
];

/**
 * @param {State} state
 * @param {Change} change
 */
export function drawInspector(state, change) {
  const { choice } = state;
  switch (choice?.kind) {
    case "line":
      return aboutLine(state, choice.place, change);
    case "row":
      return aboutRow(state, choice.side, choice.row);
    case "block":
      return [html("h4", {}, [`Block ${choice.block}`]), markList(state, choice.side, change)];
    default:
      return HELP.map((text) => html("p", { class: "note" }, [text]));
  }
}

/**
 * @param {State} state
 * @param {Place} place
 * @param {Change} change
 */
function aboutLine(state, place, change) {
  const counts = countsByLine(state.program, state.variants).get(keyOf(place))?.counts;
  const sides = state.variants.map((variant, side) => {
    const numbers = LINE_MEASURES.map(
      (name, index) => `${grouped(counts?.[side][index] ?? 0)} ${name.replace("_", " ")}`,
    );
    const label = html("b", { class: `side-${side}` }, [state.program.variants[variant].label]);
    return html("div", {}, [
      html("p", {}, [label, `: ${numbers.join(", ")}`]),
      markList(state, side, change),
    ]);
  });
  return [html("h4", {}, [keyOf(place)]), html("div", { class: "pair" }, sides)];
}

/**
 * A button for each frame, store and load on one side that goes with the choice.
 * @param {State} state
 * @param {number} side
 * @param {Change} change
 */
function markList(state, side, change) {
  const rows = rowsOn(state, side);
  const related = relatedRows(state, side);
  const items = related.flatMap((row) =>
    rows[row].marks.map(({ kind, count }) => {
      const choose = () => change({ choice: { kind: "row", side, row } });
      const badge = html("span", { class: `mark ${kind}` }, [`${kind} ${grouped(count)}`]);
      return html("li", {}, [badge, " ", button(rows[row].text.trim(), choose, { class: "link" })]);
    }),
  );
  const size = `${related.length} ${related.length === 1 ? "row" : "rows"} in ${state.procedure.title}`;
  return html("ul", {}, [...items, html("li", { class: "note" }, [size])]);
}

/**
 * @param {State} state
 * @param {number} side
 * @param {number} index
 */
function aboutRow(state, side, index) {
  const row = rowsOn(state, side)[index];
  const label = html("span", { class: `side-${side}` }, [
    state.program.variants[state.variants[side]].label,
  ]);
  const place = html("span", { class: "note" }, [row.line > 0 ? keyOf(row) : ""]);
  const parts = [html("h4", {}, [label, " ", html("code", {}, [row.text.trim()]), " ", place])];
  parts.push(...row.marks.flatMap((mark) => aboutMark(state, side, mark)));
  if (row.purpose) {
    parts.push(html("p", {}, [row.purpose]));
  }
  for (const name of row.rewrites) {
    const { stage, place: file, text } = page.rewrites[name];
    parts.push(
      html("pre", { class: "rewrite" }, [
        html("span", { class: "note" }, [`${stage}, ${file}\n`]),
        text,
      ]),
    );
  }
  if (row.purpose && row.rewrites.length === 0 && row.marks.length === 0) {
    parts.push(
      html("p", { class: "note" }, [
        "No rewrite made it: it is part of a copy, a jump or the convention.",
      ]),
    );
  }
  return parts;
}

/**
 * @param {State} state
 * @param {number} side
 * @param {Mark} mark
 */
function aboutMark(state, side, { kind, count, question, why }) {
  const badge = html("span", { class: `mark ${kind}` }, [kind]);
  const parts = [
    html("p", {}, [badge, ` It ran ${grouped(count)} ${count === 1 ? "time" : "times"}.`]),
  ];
  if (why.length > 0) {
    parts.push(html("pre", { class: "why" }, [why.join("\n")]));
  } else if (question.length > 0) {
    parts.push(
      html("p", {}, [
        "The page explains the most frequent marks. For this one, add your other options to:",
      ]),
    );
    parts.push(html("pre", {}, [whyCommand(state, side, question)]));
  }
  return parts;
}

/**
 * The shell command that explains a mark.
 * @param {State} state
 * @param {number} side
 * @param {string[]} question
 */
function whyCommand({ program, procedure, variants }, side, question) {
  const { options } = program.variants[variants[side]];
  const words = [
    "framewright",
    "why",
    program.file,
    ...options,
    "--procedure",
    procedure.name,
    ...question,
  ];
  return words.map(shellWord).join(" ");
}

/** @param {string} word */
function shellWord(word) {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

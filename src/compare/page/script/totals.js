// The answer: which variant wins on what.

import { measureIndex, page } from "./data.js";
import { html } from "./dom.js";
import { grouped, percent } from "./numbers.js";
import { RANKING, ranked } from "./state.js";

/** @import { Program } from "./data.js" */

/** The measures that matter most come first. */
const LEADING = ["stack_references", "stores", "loads", "frames", "needless_frames", "code_bytes"];
/** Times that are shorter, or closer, say more about the machine than about the variants. */
const SHORTEST_TIME = 0.02;
const CLOSEST_TIMES = 0.05;
/** The headline names this many winners, and counts the rest. */
const MOST_WINNERS = 3;

/** @typedef {{name: string, meaning: string, values: number[], write: (value: number) => string}} Column */

/** @param {Program} program */
export function drawTotals(program) {
  const columns = countedColumns(program);
  const isAlone = program.variants.length === 1;
  const differing = columns.filter(({ values }) => isAlone || new Set(values).size > 1);
  const equal = columns.filter((column) => !differing.includes(column));
  const times = timeColumn(program);

  const parts = program.warnings.map((text) => html("p", { class: "warning" }, [text]));
  parts.push(html("h2", {}, [headline(program)]));
  const undecided = areTimesSignificant(times.values) ? null : times;
  parts.push(totalsTable(program, [...differing, times], undecided));
  const notes = [];
  if (equal.length > 0) {
    const counts = equal.map(({ name, values }) => `${name} ${grouped(values[0])}`);
    notes.push(`Equal in every variant: ${counts.join(", ")}.`);
  }
  if (!isAlone && undecided) {
    notes.push("The times are too short or too close to name a winner.");
  }
  parts.push(html("p", { class: "note" }, [notes.join(" ")]));
  return parts;
}

/**
 * @param {Program} program
 * @returns {Column[]}
 */
function countedColumns(program) {
  const names = new Set([...LEADING, ...page.measures.map(([name]) => name)]);
  return [...names].map(measureIndex).map((index) => ({
    name: page.measures[index][0].replaceAll("_", " "),
    meaning: page.measures[index][1],
    values: program.variants.map((variant) => variant.totals[index]),
    write: grouped,
  }));
}

/**
 * @param {Program} program
 * @returns {Column}
 */
function timeColumn(program) {
  const values = program.variants.map((variant) => variant.seconds);
  return {
    name: "seconds",
    meaning: "run time without counters",
    values,
    write: (it) => it.toFixed(4),
  };
}

/** @param {number[]} times */
function areTimesSignificant(times) {
  const least = Math.min(...times);
  return least >= SHORTEST_TIME && Math.max(...times) > least * (1 + CLOSEST_TIMES);
}

/** @param {Program} program */
function headline(program) {
  const variants = ranked(program).map((index) => program.variants[index]);
  const best = variants[0];
  const worst = variants[variants.length - 1];
  if (variants.length === 1) {
    return `${best.label} makes ${grouped(best.totals[measureIndex(RANKING[0])])} stack references.`;
  }
  const name = RANKING.find((it) => best.totals[measureIndex(it)] < worst.totals[measureIndex(it)]);
  if (!name) {
    return "Every variant has the same stack references, frames and code bytes.";
  }
  const [least, most] = [best, worst].map((variant) => variant.totals[measureIndex(name)]);
  const winners = variants.filter((variant) => variant.totals[measureIndex(name)] === least);
  const labels = winners.slice(0, MOST_WINNERS).map((variant) => variant.label);
  if (winners.length > labels.length) {
    labels.push(`${winners.length - labels.length} more`);
  }
  const subject = `${new Intl.ListFormat("en").format(labels)} ${winners.length > 1 ? "have" : "has"}`;
  const gain = `${percent(1 - least / most)} fewer than ${worst.label}`;
  return `${subject} the fewest ${name.replaceAll("_", " ")}: ${grouped(least)}, which is ${gain}.`;
}

/**
 * @param {Program} program
 * @param {Column[]} columns
 * @param {Column | null} undecided A column in which no variant is called the best.
 */
function totalsTable(program, columns, undecided) {
  const headings = columns.map(({ name, meaning }) =>
    html("th", { scope: "col", title: meaning }, [name]),
  );
  const rows = program.variants.map((variant, index) => {
    const cells = columns.map((column) => totalCell(column, index, column !== undecided));
    return html("tr", {}, [html("th", { scope: "row", class: "name" }, [variant.label]), ...cells]);
  });
  const head = html("tr", {}, [
    html("th", { scope: "col", class: "name" }, ["variant"]),
    ...headings,
  ]);
  const table = html("table", {}, [html("thead", {}, [head]), html("tbody", {}, rows)]);
  return html("div", { class: "scrolls" }, [table]);
}

/**
 * A value over a bar that starts at zero.
 * @param {Column} column
 * @param {number} index
 * @param {boolean} hasWinner
 */
function totalCell({ values, write }, index, hasWinner) {
  const value = values[index];
  const isBest = hasWinner && values.length > 1 && value === Math.min(...values);
  const text = isBest ? html("strong", { title: "the least" }, [write(value)]) : write(value);
  const cell = html("td", { class: isBest ? "bar best" : "bar" }, [text]);
  cell.style.setProperty("--share", `${(100 * value) / (Math.max(...values) || 1)}%`);
  return cell;
}

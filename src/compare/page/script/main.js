// Holds the state, and redraws the parts of the page that a change of it touches.

import { AssemblyView } from "./assembly.js";
import { page } from "./data.js";
import { drawDifferences } from "./differences.js";
import { button, byId, html } from "./dom.js";
import { FramesView } from "./frames.js";
import { GraphView } from "./graph.js";
import { drawInspector } from "./inspector.js";
import { SourcePane } from "./source.js";
import { byDifference, linkTo, stateOfLink, VIEWS } from "./state.js";
import { drawTotals } from "./totals.js";

/** @import { State } from "./state.js" */

let shownState = stateOfLink(location.hash);
const sourcePane = new SourcePane(shownState, changeState);
/** @type {{elements: HTMLElement[], update: (state: State) => void}} */
let shownView;

/** @param {Partial<State>} changes */
function changeState(changes) {
  redraw(changes);
  history.replaceState(null, "", linkTo(shownState));
}

/** @param {Partial<State>} changes */
function redraw(changes) {
  const state = { ...shownState, ...changes };
  shownState = state;
  if (changes.program) {
    byId("totals").replaceChildren(...drawTotals(state.program));
  }
  if (changes.variants) {
    byId("differences").replaceChildren(...drawDifferences(state, changeState));
  }
  if (changes.variants || changes.procedure || changes.view) {
    fillControls(state);
    shownView = newView(state);
    byId("view").replaceChildren(...shownView.elements);
  }
  sourcePane.update(state, changes);
  shownView.update(state);

  const inspector = byId("inspector");
  const hadFocus = inspector.contains(document.activeElement);
  inspector.replaceChildren(...drawInspector(state, changeState));
  inspector.scrollTop = 0;
  if (hadFocus) {
    inspector.focus();
  }
}

/** @param {State} state */
function newView(state) {
  switch (state.view) {
    case "left-graph":
      return new GraphView(state, changeState, 0);
    case "right-graph":
      return new GraphView(state, changeState, 1);
    case "frames":
      return new FramesView(state);
    default:
      return new AssemblyView(state, changeState);
  }
}

/** @param {string} id */
function menu(id) {
  return /** @type {HTMLSelectElement} */ (byId(id));
}

/**
 * @param {string} id
 * @param {HTMLElement[]} options
 * @param {number} value
 */
function fillMenu(id, options, value) {
  menu(id).replaceChildren(...options);
  menu(id).value = String(value);
}

/** @param {State} state */
function fillControls({ program, variants, procedure, view }) {
  const option = (/** @type {string} */ label, /** @type {number} */ value) =>
    html("option", { value }, [label]);
  const files = page.programs.map(({ file }) => file);
  fillMenu("program", files.map(option), page.programs.indexOf(program));
  const labels = program.variants.map(({ label }) => label);
  for (const [side, variant] of variants.entries()) {
    fillMenu(`variant-${side}`, labels.map(option), variant);
  }

  const groups = ["Yours, by how much they differ", "The library's"].map((label) =>
    html("optgroup", { label }),
  );
  for (const each of byDifference(program, variants)) {
    groups[Number(each.library)].append(option(each.title, program.procedures.indexOf(each)));
  }
  const filled = groups.filter((group) => group.hasChildNodes());
  fillMenu("procedure", filled, program.procedures.indexOf(procedure));

  for (const tab of byId("views").children) {
    tab.setAttribute("aria-pressed", String(tab.getAttribute("data-view") === view));
  }
}

/** A line stays chosen when the code changes, but a row or a block of the old code cannot. */
function lastingChoice() {
  return shownState.choice?.kind === "line" ? shownState.choice : null;
}

function listenToControls() {
  menu("program").addEventListener("change", () => {
    const { file } = page.programs[Number(menu("program").value)];
    changeState(stateOfLink(`#${new URLSearchParams({ file })}`));
  });
  menu("procedure").addEventListener("change", () => {
    changeState({
      procedure: shownState.program.procedures[Number(menu("procedure").value)],
      choice: null,
    });
  });
  const variantMenus = [0, 1].map((side) => menu(`variant-${side}`));
  for (const each of variantMenus) {
    each.addEventListener("change", () => {
      changeState({
        variants: variantMenus.map(({ value }) => Number(value)),
        choice: lastingChoice(),
      });
    });
  }
  for (const [view, label] of VIEWS) {
    byId("views").append(button(label, () => changeState({ view }), { "data-view": view }));
  }
  byId("theme").addEventListener("click", () => {
    const { style } = document.documentElement;
    const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : prefersDark;
    style.colorScheme = isDark ? "light" : "dark";
  });
  addEventListener("hashchange", followLink);
}

function followLink() {
  redraw(stateOfLink(location.hash));
  if (new URLSearchParams(location.hash.slice(1)).has("procedure")) {
    byId("explorer").scrollIntoView();
  }
}

listenToControls();
followLink();

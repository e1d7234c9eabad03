// Both variants' frames: a row for each word, oldest first, and along it a bar wherever in the code
// the word holds something live. Bars that share a row share a slot.

import { measureIndex, page } from "./data.js";
import { html } from "./dom.js";

/** @import { Version } from "./data.js" */
/** @import { State } from "./state.js" */

export class FramesView {
  /** @param {State} state */
  constructor({ program, procedure, variants }) {
    const legend = [
      html("span", { class: "range slot" }, ["slot"]),
      html("span", { class: "range area" }, ["call area"]),
      html("span", { class: "range fixed" }, ["fixed by the convention"]),
      html("span", { class: "note" }, ["A row is a word, and the code runs from left to right."]),
    ];
    const frames = variants.flatMap((variant, side) => {
      const version = procedure.versions[variant];
      const bytes = version?.measures[measureIndex("frame_bytes")] ?? 0;
      const title = `${program.variants[variant].label}: a frame of ${bytes} bytes`;
      return [html("h4", { class: `side-${side}` }, [title]), ...wordsOf(version)];
    });
    this.elements = [
      html("div", { class: "heading" }, legend),
      html("div", { class: "frames", tabindex: 0 }, frames),
    ];
  }

  update() {}
}

/** @param {Version | null} version */
function wordsOf(version) {
  const bars = version ? page.listings[version.listing].bars : [];
  if (bars.length === 0) {
    return [html("p", { class: "note" }, ["Nothing is kept on the stack."])];
  }
  const codeLength = Math.max(...bars.map(([, , , , end]) => end));
  /** @type {Map<number, HTMLElement>} */
  const words = new Map();
  for (const [position, name, kind, start, end] of bars) {
    const label = page.texts[name].replace(/^slot<(.*)>$/, "$1");
    const bar = html("span", { class: `range ${page.texts[kind]}`, title: page.texts[name] }, [
      label,
    ]);
    bar.style.left = `${(100 * start) / codeLength}%`;
    bar.style.width = `${(100 * (end - start)) / codeLength}%`;
    const word = words.get(position) ?? html("div", { class: "word", "data-position": position });
    word.append(bar);
    words.set(position, word);
  }
  return [...words.values()];
}

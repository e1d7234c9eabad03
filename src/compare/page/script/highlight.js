// Colours the text of Scheme and of the course's languages.

import { html } from "./dom.js";

const KEYWORDS = new Set(
  `and begin call case case-lambda cond define define-library define-record-type define-syntax
   define-values delay do else export guard if import lambda let let* let*-values let-syntax
   let-values letrec letrec* letrec-syntax module or parameterize quasiquote quote set!
   syntax-rules unless when`.split(/\s+/),
);

/** Every character belongs to some token. */
const TOKEN =
  /(?<comment>;.*|#\|[\s\S]*?\|#)|(?<string>"(?:[^"\\]|\\[\s\S])*"|#\\.[^\s()[\]]*)|(?<word>[^\s()[\]";]+)|[\s()[\]]+|[\s\S]/gu;

/** @param {RegExpExecArray} match */
function classOf({ 0: token, groups }) {
  if (groups?.comment || groups?.string) {
    return groups.comment ? "comment" : "string";
  }
  if (KEYWORDS.has(token)) {
    return "keyword";
  }
  return groups?.word && /^(?:[-+]?\.?\d|#[tf]|')/.test(token) ? "constant" : "";
}

/**
 * For each line of a text, the nodes that show it.
 * @param {string} text
 */
export function highlighted(text) {
  /** @type {import("./dom.js").Child[][]} */
  const lines = [[]];
  for (const match of text.replace(/\r\n?/g, "\n").matchAll(TOKEN)) {
    const name = classOf(match);
    for (const [index, piece] of match[0].split("\n").entries()) {
      if (index > 0) {
        lines.push([]);
      }
      const line = lines[lines.length - 1];
      const last = line[line.length - 1];
      if (name) {
        line.push(html("span", { class: name }, [piece]));
      } else if (typeof last === "string") {
        line[line.length - 1] = last + piece;
      } else {
        line.push(piece);
      }
    }
  }
  return lines;
}

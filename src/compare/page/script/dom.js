// Builds elements. A string always becomes text, so nothing of a user's is ever read as markup.

/** @typedef {Node | string} Child */

/** How many rows the browser lays out at a time. `style.css` has the same number. */
const CHUNK = 100;
/** How many rows Page Up and Page Down move by. */
const PAGE_ROWS = 20;

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function withContents(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  for (const child of children) {
    element.append(child);
  }
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, children = []) {
  return withContents(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, children = []) {
  return withContents(
    document.createElementNS("http://www.w3.org/2000/svg", tag),
    attributes,
    children,
  );
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {Record<string, string>} attributes
 */
export function button(label, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, [label]);
  element.addEventListener("click", action);
  return element;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * A list whose rows the browser lays out only when they are near the screen.
 * @param {HTMLElement[]} rows
 * @param {string} label
 */
export function listbox(rows, label) {
  const list = html("div", { class: "rows", role: "listbox", tabindex: 0, "aria-label": label });
  for (let start = 0; start < rows.length; start += CHUNK) {
    const some = rows.slice(start, start + CHUNK);
    const chunk = html("div", { class: "chunk", role: "presentation" }, some);
    chunk.style.setProperty("--rows", String(some.length));
    list.append(chunk);
  }
  return list;
}

/**
 * Scrolls a list, and not the page, until one of its rows is in sight.
 * @param {HTMLElement} list
 * @param {number} index
 */
export function reveal(list, index) {
  const height = Number.parseFloat(getComputedStyle(list).lineHeight);
  const top = index * height;
  if (top < list.scrollTop || top + height > list.scrollTop + list.clientHeight) {
    list.scrollTop = top - list.clientHeight / 3;
  }
}

/**
 * Gives a class to just these elements of a container.
 * @param {Element} container
 * @param {string} name
 * @param {Iterable<Element>} elements
 */
export function markOnly(container, name, elements) {
  for (const element of container.querySelectorAll(`.${name}`)) {
    element.classList.remove(name);
  }
  for (const element of elements) {
    element.classList.add(name);
  }
}

/**
 * Makes one option, or none, a listbox's active descendant, which screen readers announce.
 * @param {HTMLElement} list
 * @param {Element | undefined} option
 */
export function activate(list, option) {
  const id = `${list.parentElement?.id}-chosen`;
  const old = document.getElementById(id);
  old?.removeAttribute("id");
  old?.removeAttribute("aria-selected");
  option?.setAttribute("id", id);
  option?.setAttribute("aria-selected", "true");
  list.setAttribute("aria-activedescendant", option ? id : "");
}

/**
 * The index that a key moves to in a list, or undefined if the key is not for that.
 * @param {string} key
 * @param {number} index
 * @param {number} length
 * @param {(index: number) => boolean} isNotable What `n` and `p` stop at.
 */
export function indexAfterKey(key, index, length, isNotable) {
  /** @type {Record<string, number>} */
  const steps = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: PAGE_ROWS,
    PageUp: -PAGE_ROWS,
    Home: -length,
    End: length,
  };
  if (key in steps) {
    return Math.max(0, Math.min(length - 1, index + steps[key]));
  }
  if (key !== "n" && key !== "p") {
    return undefined;
  }
  const step = key === "n" ? 1 : -1;
  for (let next = index + step; next >= 0 && next < length; next += step) {
    if (isNotable(next)) {
      return next;
    }
  }
  return undefined;
}

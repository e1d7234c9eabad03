// One variant's emitted blocks as a graph that can be panned and zoomed.

import { page } from "./data.js";
import { button, html, indexAfterKey, markOnly, svg } from "./dom.js";
import { layOut } from "./layout.js";
import { compact } from "./numbers.js";
import { relatedRows, rowsOn } from "./state.js";

/** @import { Row } from "./data.js" */
/** @import { Box, Route } from "./layout.js" */
/** @import { Change, State } from "./state.js" */

// Lengths are in pixels.
const LETTER_WIDTH = 7.3;
const LINE_HEIGHT = 16;
const PADDING = 8;
/** How far the edge from a block to itself bulges out. */
const LOOP_WIDTH = 30;
/** An instruction with more characters than this is cut short. */
const LONGEST_CAPTION = 44;
/** What one key or button zooms and pans by. */
const ZOOM = 1.25;
const PAN = 80;
/** How far the wheel scrolls for one step of zoom. */
const WHEEL_STEP = 100;
/** A pointer that moves further than this drags, and does not click. */
const DRAG_THRESHOLD = 4;

/** @param {Row} row */
function caption({ text, marks }) {
  const code = text.trim();
  const counts = marks.map(({ kind, count }) => `  [${kind} ${compact(count)}]`);
  return (
    (code.length > LONGEST_CAPTION ? `${code.slice(0, LONGEST_CAPTION)}…` : code) + counts.join("")
  );
}

/** @param {Row[]} rows */
function sizeOfBlock(rows) {
  const letters = rows.reduce((most, row) => Math.max(most, caption(row).length), 2);
  return {
    width: LETTER_WIDTH * letters + 2 * PADDING,
    height: LINE_HEIGHT * rows.length + PADDING,
  };
}

/** The marker that edges refer to as `#tip`. */
function arrowhead() {
  const attributes = {
    id: "tip",
    viewBox: "0 0 8 8",
    refX: 8,
    refY: 4,
    markerWidth: 8,
    markerHeight: 8,
    orient: "auto-start-reverse",
  };
  return svg("marker", attributes, [svg("path", { d: "M0,0 8,4 0,8z" })]);
}

/** @param {Box} box */
function drawSelfLoop(box) {
  const x = box.x + box.width / 2;
  const bottom = box.y + box.height - PADDING;
  const top = box.y + PADDING;
  const bulge = x + LOOP_WIDTH;
  const path = `M${x},${bottom} C${bulge},${bottom} ${bulge},${top} ${x},${top}`;
  return svg("path", { d: path, class: "edge back", "marker-end": "url(#tip)" });
}

/** @param {Route} route */
function drawEdge({ boxes, isBack }) {
  const [first, ...rest] = boxes;
  if (first === rest[0]) {
    return drawSelfLoop(first);
  }
  // A back edge is shifted, so that it does not cover a forward edge between the same blocks.
  const shift = isBack ? 2 * PADDING : 0;
  let x = first.x + shift;
  let y = first.y + first.height;
  let path = `M${x},${y}`;
  for (const box of rest) {
    // Go straight down, and then curve across to the top of the box.
    const isLast = box === rest[rest.length - 1];
    const nextX = isLast ? box.x + shift : box.x;
    const curveStart = Math.max(y, box.y - 3 * LINE_HEIGHT);
    const controlY = (curveStart + box.y) / 2;
    path += ` V${curveStart} C${x},${controlY} ${nextX},${controlY} ${nextX},${box.y}`;
    x = nextX;
    y = box.y + box.height;
  }
  const tip = isBack ? "marker-start" : "marker-end";
  return svg("path", { d: path, class: isBack ? "edge back" : "edge", [tip]: "url(#tip)" });
}

export class GraphView {
  /**
   * @param {State} state
   * @param {Change} change
   * @param {number} side
   */
  constructor(state, change, side) {
    this.state = state;
    this.change = change;
    this.side = side;
    /** Where the graph's origin is in the pane, and how large the graph is drawn. */
    this.camera = { x: 0, y: 0, scale: 1 };
    this.isPlaced = false;

    const version = state.procedure.versions[state.variants[side]];
    const blocks = version
      ? page.listings[version.listing].blocks
      : /** @type {[boolean, number[]][]} */ ([[false, []]]);
    /** @type {Row[][]} */
    const contents = blocks.map(() => []);
    for (const row of rowsOn(state, side)) {
      contents[row.block]?.push(row);
    }
    const successors = blocks.map(([, targets]) => targets);
    const { boxes, routes } = layOut(contents.map(sizeOfBlock), successors);
    this.boxes = boxes;
    this.nodes = boxes.map((box, block) =>
      drawBlock(box, block, contents[block], blocks[block][0]),
    );

    this.drawing = svg("g", {}, [...routes.map(drawEdge), ...this.nodes]);
    const attributes = {
      class: "canvas",
      tabindex: 0,
      role: "application",
      "aria-label": "Control-flow graph",
    };
    this.canvas = html("div", attributes, [svg("svg", {}, [arrowhead(), this.drawing])]);
    this.listen();
    this.elements = [this.heading(), this.canvas];
  }

  heading() {
    const { label } = this.state.program.variants[this.state.variants[this.side]];
    return html("div", { class: "heading" }, [
      html("b", { class: `side-${this.side}` }, [label]),
      html("span", { class: "note" }, [
        "Shaded blocks have a frame. Drag to pan, and scroll to zoom.",
      ]),
      button("+", () => this.zoom(ZOOM), { "aria-label": "Zoom in" }),
      button("−", () => this.zoom(1 / ZOOM), { "aria-label": "Zoom out" }),
      button("Fit", () => this.fit()),
    ]);
  }

  listen() {
    const { canvas } = this;
    let dragged = 0;
    let last = { clientX: 0, clientY: 0 };
    canvas.addEventListener("pointerdown", ({ clientX, clientY }) => {
      dragged = 0;
      last = { clientX, clientY };
    });
    canvas.addEventListener("pointermove", ({ buttons, clientX, clientY }) => {
      if (buttons === 1) {
        dragged += Math.hypot(clientX - last.clientX, clientY - last.clientY);
        this.pan(clientX - last.clientX, clientY - last.clientY);
      }
      last = { clientX, clientY };
    });
    canvas.addEventListener("click", ({ target }) => {
      const node = /** @type {Element} */ (target).closest(".block");
      if (node && dragged <= DRAG_THRESHOLD) {
        this.choose(Number(node.getAttribute("data-block")));
      }
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = canvas.getBoundingClientRect();
      this.zoom(ZOOM ** (-event.deltaY / WHEEL_STEP), event.clientX - left, event.clientY - top);
    });
    canvas.addEventListener("keydown", (event) => this.press(event));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => this.pan(PAN, 0),
      ArrowRight: () => this.pan(-PAN, 0),
      ArrowUp: () => this.pan(0, PAN),
      ArrowDown: () => this.pan(0, -PAN),
      "+": () => this.zoom(ZOOM),
      "=": () => this.zoom(ZOOM),
      "-": () => this.zoom(1 / ZOOM),
      0: () => this.fit(),
      n: () => this.chooseNeighbour("n"),
      p: () => this.chooseNeighbour("p"),
    };
    if (event.key in actions && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      actions[event.key]();
    }
  }

  /** @param {"n" | "p"} key For the next block or the previous one. */
  chooseNeighbour(key) {
    const { choice } = this.state;
    const current = choice?.kind === "block" ? choice.block : -1;
    const next = indexAfterKey(key, current, this.nodes.length, () => true);
    if (next !== undefined) {
      this.choose(next);
    }
  }

  /** @param {number} block */
  choose(block) {
    this.change({ choice: { kind: "block", side: this.side, block } });
  }

  /** @param {State} state */
  update(state) {
    this.state = state;
    const { choice } = state;
    const rows = rowsOn(state, this.side);
    const isOwn = choice?.kind === "block" && choice.side === this.side;
    const related = relatedRows(state, this.side).map((index) => rows[index].block);
    const blocks = isOwn ? [choice.block] : related.filter((block) => block >= 0);
    markOnly(
      this.canvas,
      "related",
      blocks.map((block) => this.nodes[block]),
    );
    if (blocks.length > 0 || !this.isPlaced) {
      this.bringIntoSight(this.boxes[blocks[0] ?? 0]);
    }
  }

  /** @param {Box} box */
  bringIntoSight(box) {
    const { camera, canvas } = this;
    const x = camera.x + box.x * camera.scale;
    const y = camera.y + box.y * camera.scale;
    const isInSight =
      x > 0 && x < canvas.clientWidth && y > 0 && y < canvas.clientHeight - LINE_HEIGHT;
    if (!isInSight || !this.isPlaced) {
      this.pan(canvas.clientWidth / 2 - x, LINE_HEIGHT - y);
    }
    this.isPlaced = true;
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    const { camera } = this;
    camera.x += right;
    camera.y += down;
    this.drawing.setAttribute(
      "transform",
      `translate(${camera.x} ${camera.y}) scale(${camera.scale})`,
    );
  }

  /**
   * Zooms about a spot of the pane, which stays where it is.
   * @param {number} factor
   */
  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const { camera } = this;
    camera.scale *= factor;
    this.pan((camera.x - x) * (factor - 1), (camera.y - y) * (factor - 1));
  }

  fit() {
    const { x, y, width, height } = /** @type {SVGGElement} */ (this.drawing).getBBox();
    const { clientWidth, clientHeight } = this.canvas;
    const scale = Math.min(
      1,
      (clientWidth - LINE_HEIGHT) / width,
      (clientHeight - LINE_HEIGHT) / height,
    );
    this.camera = { x: 0, y: 0, scale };
    this.pan(
      clientWidth / 2 - (x + width / 2) * scale,
      clientHeight / 2 - (y + height / 2) * scale,
    );
  }
}

/**
 * @param {Box} box
 * @param {number} block
 * @param {Row[]} rows
 * @param {boolean} hasFrame
 */
function drawBlock({ x, y, width, height }, block, rows, hasFrame) {
  const lines = rows.map((row, index) =>
    svg("text", { x: PADDING, y: LINE_HEIGHT * (index + 1), class: row.marks[0]?.kind ?? "" }, [
      caption(row),
    ]),
  );
  const attributes = {
    class: hasFrame ? "block framed" : "block",
    "data-block": block,
    transform: `translate(${x - width / 2} ${y})`,
  };
  return svg("g", attributes, [svg("rect", { width, height, rx: 4 }), ...lines]);
}

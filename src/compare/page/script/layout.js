// Places a control-flow graph in layers, by Sugiyama's method: an edge that passes through a layer
// has a dummy node there, and each layer is ordered by the barycentres of its nodes' parents.

const GAP_X = 24;
const GAP_Y = 44;
/** Edges get dummy nodes until there are this many, and then go straight. */
const MOST_NODES = 20000;

/** @typedef {{width: number, height: number}} Size */
/** @typedef {Size & {x: number, y: number, layer: number, parents: Box[]}} Box `x` is its middle. */
/** @typedef {{boxes: Box[], isBack: boolean}} Route The boxes that an edge passes, downwards. */

/**
 * The blocks in reverse post-order from the entry.
 * @param {number[][]} successors
 */
function reversePostorder(successors) {
  const order = [];
  const seen = new Set([0]);
  const stack = [{ block: 0, waiting: [...successors[0]] }];
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    const next = top.waiting.pop();
    if (next === undefined) {
      order.push(top.block);
      stack.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ block: next, waiting: [...successors[next]] });
    }
  }
  return order.reverse();
}

/**
 * @param {Size[]} sizes
 * @param {number[][]} successors
 * @returns {{boxes: Box[], routes: Route[]}}
 */
export function layOut(sizes, successors) {
  const order = reversePostorder(successors);
  const rank = new Map(order.map((block, index) => [block, index]));
  const isBack = (/** @type {number} */ from, /** @type {number} */ to) =>
    Number(rank.get(to)) <= Number(rank.get(from));
  /** @type {Box[]} */
  const boxes = sizes.map((size) => ({ ...size, x: 0, y: 0, layer: 0, parents: [] }));
  for (const from of order) {
    for (const to of successors[from].filter((it) => !isBack(from, it))) {
      boxes[to].layer = Math.max(boxes[to].layer, boxes[from].layer + 1);
    }
  }

  const all = [...boxes];
  const routes = [];
  for (const from of order) {
    for (const to of successors[from]) {
      const [upper, lower] = isBack(from, to) ? [boxes[to], boxes[from]] : [boxes[from], boxes[to]];
      routes.push({ boxes: connect(upper, lower, all), isBack: isBack(from, to) });
    }
  }
  placeLayers(all);
  return { boxes, routes };
}

/**
 * Joins two boxes through a dummy node in each layer between them, and gives the whole chain.
 * @param {Box} upper
 * @param {Box} lower
 * @param {Box[]} all The dummy nodes are added to it.
 */
function connect(upper, lower, all) {
  const chain = [upper];
  let parent = upper;
  for (let layer = upper.layer + 1; layer < lower.layer && all.length < MOST_NODES; layer += 1) {
    const dummy = { width: 0, height: 0, x: 0, y: 0, layer, parents: [parent] };
    chain.push(dummy);
    all.push(dummy);
    parent = dummy;
  }
  if (lower !== upper) {
    lower.parents.push(parent);
  }
  return [...chain, lower];
}

/** @param {number[]} numbers */
function mean(numbers) {
  return numbers.reduce((a, b) => a + b, 0) / (numbers.length || 1);
}

/** @param {Box} box */
function barycentre(box) {
  return mean(box.parents.map((parent) => parent.x));
}

/** @param {Box[]} all */
function placeLayers(all) {
  /** @type {Box[][]} */
  const layers = [];
  for (const box of all) {
    layers[box.layer] ??= [];
    layers[box.layer].push(box);
  }
  let top = 0;
  for (const layer of layers) {
    layer.sort((a, b) => barycentre(a) - barycentre(b));
    let leftmostFree = -Infinity;
    for (const box of layer) {
      box.x = Math.max(barycentre(box), leftmostFree + box.width / 2);
      leftmostFree = box.x + box.width / 2 + GAP_X;
    }
    // Avoiding overlaps has pushed boxes only to the right, so the layer is shifted back.
    const drift = mean(layer.map((box) => box.x - barycentre(box)));
    const height = Math.max(...layer.map((box) => box.height));
    for (const box of layer) {
      box.x -= drift;
      box.y = top;
      // A dummy node is as tall as its layer.
      box.height ||= height;
    }
    top += height + GAP_Y;
  }
}

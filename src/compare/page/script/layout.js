// Places a control-flow graph in layers, after Sugiyama: an edge that passes through a layer has a
// thin node there, and each layer is ordered by where its nodes' parents are.

const GAP_X = 24;
const GAP_Y = 44;
/** Edges get thin nodes until there are this many, and then go straight. */
const MOST_NODES = 20000;

/** @typedef {{width: number, height: number}} Size */
/** @typedef {Size & {x: number, y: number, layer: number, parents: Box[]}} Box `x` is its middle. */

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
 * @returns {{boxes: Box[], routes: {boxes: Box[], isBack: boolean}[]}} A route runs downwards.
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
      const route = [upper];
      for (
        let layer = upper.layer + 1;
        layer < lower.layer && all.length < MOST_NODES;
        layer += 1
      ) {
        const thin = { width: 0, height: 0, x: 0, y: 0, layer, parents: [route[route.length - 1]] };
        route.push(thin);
        all.push(thin);
      }
      if (lower !== upper) {
        lower.parents.push(route[route.length - 1]);
      }
      routes.push({ boxes: [...route, lower], isBack: isBack(from, to) });
    }
  }
  placeLayers(all);
  return { boxes, routes };
}

/** @param {Box[]} all */
function placeLayers(all) {
  /** @type {Box[][]} */
  const layers = [];
  for (const box of all) {
    layers[box.layer] ??= [];
    layers[box.layer].push(box);
  }
  const mean = (/** @type {number[]} */ numbers) =>
    numbers.reduce((a, b) => a + b, 0) / (numbers.length || 1);
  const wish = (/** @type {Box} */ box) => mean(box.parents.map((parent) => parent.x));
  let top = 0;
  for (const layer of layers) {
    layer.sort((a, b) => wish(a) - wish(b));
    let edge = -Infinity;
    for (const box of layer) {
      box.x = Math.max(wish(box), edge + box.width / 2);
      edge = box.x + box.width / 2 + GAP_X;
    }
    const drift = mean(layer.map((box) => box.x - wish(box)));
    const height = Math.max(...layer.map((box) => box.height));
    for (const box of layer) {
      box.x -= drift;
      box.y = top;
      box.height ||= height;
    }
    top += height + GAP_Y;
  }
}

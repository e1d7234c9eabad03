// Aligns two sequences by Myers's algorithm (An O(ND) Difference Algorithm and Its Variations, 1986).

/** The search keeps a row for each edit. Past this many, it takes its best path and starts afresh. */
const MOST_EDITS = 1000;

/** @typedef {[left: number, right: number]} Pair Indices, with -1 where a side has nothing. */

/**
 * Every index of both sides, in order. Equal items stand beside each other, and so do the unequal
 * ones between them as far as they go.
 * @param {string[]} left
 * @param {string[]} right
 * @returns {Pair[]}
 */
export function aligned(left, right) {
  /** @type {Pair[]} */
  const pairs = [];
  let x = 0;
  let y = 0;
  for (const [nextX, nextY] of [...matches(left, right), [left.length, right.length]]) {
    for (let offset = 0; x + offset < nextX || y + offset < nextY; offset += 1) {
      const leftIndex = x + offset < nextX ? x + offset : -1;
      const rightIndex = y + offset < nextY ? y + offset : -1;
      pairs.push([leftIndex, rightIndex]);
    }
    if (nextX < left.length) {
      pairs.push([nextX, nextY]);
    }
    x = nextX + 1;
    y = nextY + 1;
  }
  return pairs;
}

/**
 * The indices of the items of a common subsequence.
 * @param {string[]} left
 * @param {string[]} right
 */
function matches(left, right) {
  /** @type {Pair[]} */
  let found = [];
  let x = 0;
  let y = 0;
  while (x < left.length && y < right.length) {
    const { pairs, end } = search(left.slice(x), right.slice(y));
    found = found.concat(pairs.map(([a, b]) => [x + a, y + b]));
    x += end[0];
    y += end[1];
  }
  return found;
}

/**
 * `reach[edits][diagonal + edits]` is how far along the left side a path with that many edits gets
 * on the diagonal where left index minus right index is `diagonal`.
 * @param {string[]} left
 * @param {string[]} right
 * @returns {{pairs: Pair[], end: Pair}}
 */
function search(left, right) {
  /** @type {Int32Array[]} */
  const reach = [];
  let best = { edits: 0, diagonal: 0, length: -1 };
  for (let edits = 0; edits <= MOST_EDITS && best.length < left.length + right.length; edits += 1) {
    reach.push(new Int32Array(2 * edits + 1));
    for (let diagonal = -edits; diagonal <= edits; diagonal += 2) {
      let x = stepInto(reach, edits, diagonal).x;
      while (x < left.length && x - diagonal < right.length && left[x] === right[x - diagonal]) {
        x += 1;
      }
      reach[edits][diagonal + edits] = x;
      const isInside = x <= left.length && x - diagonal <= right.length;
      if (isInside && 2 * x - diagonal > best.length) {
        best = { edits, diagonal, length: 2 * x - diagonal };
      }
    }
  }

  const endX = reach[best.edits][best.diagonal + best.edits];
  return { pairs: backtrack(reach, best), end: [endX, endX - best.diagonal] };
}

/**
 * The equal items along the path that ends on a diagonal after some edits.
 * @param {Int32Array[]} reach
 * @param {{edits: number, diagonal: number}} end
 */
function backtrack(reach, end) {
  /** @type {Pair[]} */
  const pairs = [];
  let diagonal = end.diagonal;
  for (let edits = end.edits; edits >= 0; edits -= 1) {
    const step = stepInto(reach, edits, diagonal);
    for (let x = reach[edits][diagonal + edits] - 1; x >= step.x; x -= 1) {
      pairs.push([x, x - diagonal]);
    }
    diagonal = step.from;
  }
  return pairs.reverse();
}

/**
 * Where the last edit of the furthest path onto a diagonal leads, and which diagonal it leaves.
 * @param {Int32Array[]} reach
 * @param {number} edits
 * @param {number} diagonal
 */
function stepInto(reach, edits, diagonal) {
  if (edits === 0) {
    return { x: 0, from: 0 };
  }
  const below = reach[edits - 1][diagonal + edits - 2] ?? -1;
  const above = reach[edits - 1][diagonal + edits] ?? -1;
  return below < above ? { x: above, from: diagonal + 1 } : { x: below + 1, from: diagonal - 1 };
}

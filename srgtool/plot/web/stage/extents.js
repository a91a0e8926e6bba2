// Where each single value of an ordered attribute lies on its axis, inside its block.
import { isApart, numberHeight } from "../layout/positions.js";
import { ranksOf } from "../sidebar/clauses.js";

// For each rank that is on show, its top and its bottom. NaN for the others.
export function extentsOf(layout, axis) {
  if (axis.extents) return axis.extents;
  const { cut } = axis;
  const sizes = new Uint32Array(cut.gap + 1);
  for (let at = 0; at < layout.rows.length; at++) sizes[cut.ranks[layout.rows[at]]]++;
  const [tops, bottoms] = [0, 1].map(() => new Float64Array(cut.gap + 1).fill(NaN));
  for (const block of axis.blocks) {
    let passed = 0;
    const yAt = (share) => block.top + block.height * (axis.flipped ? share : 1 - share);
    for (const value of block.members) {
      const isNumber = cut.scale && !isApart(cut, block);
      const [low, high] =
        value === cut.values.length - 1 ? [cut.gap, cut.gap] : ranksOf(cut, value);
      for (let rank = low; rank <= high; rank++) {
        if (!sizes[rank]) continue;
        let ends = [yAt(passed / block.cases), yAt((passed += sizes[rank]) / block.cases)];
        if (layout.lines && isNumber) {
          ends = [numberHeight(axis, cut.scale.distinct[rank], layout.height)];
        }
        [tops[rank], bottoms[rank]] = [Math.min(...ends), Math.max(...ends)];
      }
    }
  }
  axis.extents = { tops, bottoms };
  return axis.extents;
}

// The lowest and the highest rank that a drag between two heights touches, or null.
export function ranksBetween(layout, axis, a, b) {
  const { tops, bottoms } = extentsOf(layout, axis);
  const [top, bottom] = [Math.min(a, b), Math.max(a, b)];
  let [low, high] = [-1, -1];
  for (let rank = 0; rank < axis.cut.known; rank++) {
    if (!(tops[rank] <= bottom && bottoms[rank] >= top)) continue;
    if (low < 0) low = rank;
    high = rank;
  }
  return low < 0 ? null : [low, high];
}

// The stretches of the axis whose ranks all pass `test`, as tops and bottoms.
export function stretchesWhere(layout, axis, test) {
  const { tops, bottoms } = extentsOf(layout, axis);
  const ranks = [];
  for (let rank = 0; rank < tops.length; rank++) if (!Number.isNaN(tops[rank])) ranks.push(rank);
  ranks.sort((a, b) => tops[a] - tops[b]);
  const stretches = [];
  ranks.forEach((rank, at) => {
    if (!test(rank)) return;
    if (at && test(ranks[at - 1])) stretches.at(-1)[1] = bottoms[rank];
    else stretches.push([tops[rank], bottoms[rank]]);
  });
  return stretches;
}

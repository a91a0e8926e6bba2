// The cases that pass between neighbouring axes. Twin of links.py.
import { SIZES } from "../cases/table.js";
import { stackingOf } from "./blocks.js";
import { isByMean, shadeOf } from "./classes.js";
import { numberHeight, placesOf } from "./positions.js";

// For each class, the y at which its part of the block starts.
export function classFloors(block, caseHeight) {
  const floors = [];
  let y = block.top + block.height;
  for (const number of stackingOf(block)) {
    floors[number] = y;
    y -= block.counts[number] * caseHeight;
  }
  return floors;
}

// A function from a case to its link's key: its left block, its right block and its class.
export function linkKeys({ classes }, left, right) {
  const [starts, ends, count] = [placesOf(left), placesOf(right), classes.names.length];
  const [from, to, across] = [left.cut.codes, right.cut.codes, right.blocks.length];
  return (row) => (starts[from[row]] * across + ends[to[row]]) * count + classes.codes[row];
}

export function countLinks(layout, left, right, rows) {
  const keyOf = linkKeys(layout, left, right);
  const counts = new Uint32Array(
    left.blocks.length * right.blocks.length * layout.classes.names.length,
  );
  for (let at = 0; at < rows.length; at++) counts[keyOf(rows[at])]++;
  return counts;
}

// For each link's key, the sum of its cases' amounts.
export function linkSums(layout, left, right, rows) {
  const [keyOf, sums] = [linkKeys(layout, left, right), []];
  for (const row of rows) {
    const key = keyOf(row);
    sums[key] = (sums[key] ?? 0) + layout.classes.focus.amounts[row];
  }
  return sums;
}

// Kept on the left axis, since drawing, highlighting and hovering all need them.
export function linksBetween(layout, left, right) {
  if (left.links) return left.links;
  const count = layout.classes.names.length;
  const [starts, ends] = [left, right].map((axis) =>
    axis.blocks.map((block) => classFloors(block, layout.caseHeight)),
  );
  const sums = isByMean(layout.classes) && linkSums(layout, left, right, layout.rows);
  left.links = [];
  countLinks(layout, left, right, layout.rows).forEach((cases, key) => {
    if (!cases) return;
    const [pair, number] = [Math.floor(key / count), key % count];
    const [start, end] = [Math.floor(pair / right.blocks.length), pair % right.blocks.length];
    const tall = cases * layout.caseHeight;
    const [leftY, rightY] = [starts[start][number] - tall / 2, ends[end][number] - tall / 2];
    const mean = sums && !number ? sums[key] / cases : null;
    const { colours, focus } = layout.classes;
    const colour = mean === null ? colours[number] : shadeOf(focus, mean);
    left.links.push({ key, start, end, number, cases, mean, colour, leftY, rightY });
    starts[start][number] -= tall;
    ends[end][number] -= tall;
  });
  return left.links;
}

// A function from a case to the pixel row at which it crosses an axis of the lines view.
export function caseHeights({ classes, height }, axis) {
  const { cut, blocks } = axis;
  const [places, count] = [placesOf(axis), classes.names.length];
  const step = cut.ranks.length > SIZES.MANY_LINES ? SIZES.COARSE_STEP : 1;
  return (row) => {
    const rank = cut.ranks[row];
    const lane = (classes.codes[row] - (count - 1) / 2) * Math.min(4, 10 / count);
    if (cut.scale && rank < cut.gap) {
      return Math.floor(numberHeight(axis, cut.scale.distinct[rank], height) / step + 0.5) * step;
    }
    return Math.floor(blocks[places[cut.codes[row]]].top - lane + 0.5);
  };
}

// Left y, right y, class and cases. Lines that would coincide are counted, not repeated.
export function lineSegments(layout, left, right, rows) {
  const [from, to] = [caseHeights(layout, left), caseHeights(layout, right)];
  const [span, count] = [layout.height + 1, layout.classes.names.length];
  const keys = new Float64Array(rows.length);
  rows.forEach((row, at) => {
    keys[at] = (from(row) * span + to(row)) * count + layout.classes.codes[row];
  });
  const segments = [];
  keys.sort().forEach((key, at) => {
    const pair = Math.floor(key / count);
    if (key === keys[at - 1]) segments.at(-1)[3]++;
    else segments.push([Math.floor(pair / span), pair % span, key % count, 1]);
  });
  return segments;
}

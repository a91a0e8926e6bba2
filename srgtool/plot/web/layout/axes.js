// Which axes are drawn, and in what order. Twin of axes.py.
import { SETTINGS } from "../../offline/host.js";
import { mostOf, SIZES, sumOf } from "../cases/table.js";
import { countValues, sortedBy, stackBlocks, valueTotals } from "./blocks.js";
import { standingOut } from "./frames.js";

export const branchKey = (branch) => JSON.stringify(branch);

// The branch that an attribute folds into; empty if it keeps its own axis.
function branchOf(path, options) {
  if (options.level === null) return [];
  let depth = options.level;
  while (depth <= path.length && options.unfolded.has(branchKey(path.slice(0, depth)))) depth++;
  return path.length >= depth ? path.slice(0, depth) : [];
}

function inOrder(axes, order) {
  if (order === "given") return axes;
  const pureBlocks = (axis) => axis.blocks.filter((block) => block.highlighted).length;
  return sortedBy(axes, (axis) => [order === "pure-blocks" ? -pureBlocks(axis) : 0, -axis.purity]);
}

// The target has no axis while it gives the colours.
export const isColour = (table, classes, name) =>
  name === classes.reference && name === (table.target?.name ?? table.quantity);

function explained(sizes, totals, spread) {
  if (!spread) return 0;
  const mean = sumOf(totals) / sumOf(sizes);
  const between = sizes.map(
    (size, at) => size && size * ((totals[at] / size - mean) / spread) ** 2,
  );
  const share = (sumOf(between) - sizes.filter(Boolean).length + 1) / sumOf(sizes);
  return Number(share.toFixed(9));
}

function frame(axes, table, classes, options) {
  const tested = axes.filter(({ cut }) => !classes.focus || cut.name !== classes.reference);
  const blocks = tested.flatMap((axis) => axis.blocks);
  const found = standingOut(blocks, table, classes, options);
  for (const block of classes.focus ? found.slice(0, SIZES.MOST_FRAMES) : found) {
    block.highlighted = true;
  }
}

export function chooseAxes(table, classes, options, rows) {
  const groups = new Map();
  for (const name of options.arrangement) {
    if (isColour(table, classes, name) || options.hidden.has(name)) continue;
    const cut = table.cuts.get(name);
    const branch = branchOf(cut.path, options);
    const key = branchKey(branch.length ? branch : name);
    const counts = countValues(cut, classes, rows);
    const judged = counts.map((byClass) => byClass.subarray(0, classes.known || undefined));
    const [sizes, totals] = [judged.map(sumOf), valueTotals(cut, counts, classes, rows)];
    const purity = classes.focus
      ? explained(sizes, totals, classes.focus.spread)
      : sumOf(judged.map((byClass) => mostOf(byClass))) / (sumOf(sizes) || 1);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push({ cut, counts, totals, purity, branch });
  }
  let axes = [...groups.values()].map((members) => {
    const best = members.reduce((a, b) => (b.purity > a.purity ? b : a));
    const names = members.map(({ cut }) => cut.name);
    return { ...best, names, branch: members.length > 1 ? best.branch : [] };
  });
  const wanted = axes.length;
  if (options.capped && wanted > SETTINGS.most_axes) {
    const kept = new Set(inOrder(axes, "purity").slice(0, SETTINGS.most_axes));
    axes = axes.filter((axis) => kept.has(axis));
  }
  for (const axis of axes) axis.blocks = stackBlocks(axis, classes, options);
  frame(axes, table, classes, options);
  return { axes: inOrder(axes, options.order), wanted };
}

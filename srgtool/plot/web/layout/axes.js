// Which axes are drawn, in what order, and the classes that colour them. Twin of axes.py.
import { countValues, sortedBy, stackBlocks } from "./blocks.js";
import { mostOf, SETTINGS, sumOf } from "../cases/table.js";

function classColours(palette, count, ordered) {
  const { ramp, colours } = SETTINGS;
  const ramped = ordered && count >= SETTINGS.least_for_ramp && palette === "safe";
  return Array.from({ length: count }, (_, number) =>
    ramped
      ? ramp[Math.floor((number * (ramp.length - 1)) / (count - 1))]
      : colours[palette][number % ramp.length],
  );
}

// A class keeps its colour when its cases are hidden, so classes come from all the cases.
export function classesOf(table, reference, palette, rows) {
  const codes = new Uint8Array(table.rows);
  if (reference === null) {
    const colours = classColours(palette, 1, false);
    return { reference, names: ["all cases"], colours, cases: [rows.length], codes, known: 0 };
  }
  const cut = table.cuts.get(reference);
  const numbers = new Uint32Array(cut.values.length);
  for (let row = 0; row < table.rows; row++) numbers[cut.codes[row]] = 1;
  const present = [...numbers.keys()].filter((value) => numbers[value]);
  const gaps = numbers.at(-1);
  present.forEach((value, number) => (numbers[value] = number));
  for (let row = 0; row < table.rows; row++) codes[row] = numbers[cut.codes[row]];
  const cases = present.map(() => 0);
  for (let at = 0; at < rows.length; at++) cases[codes[rows[at]]]++;
  const known = present.length - gaps;
  const colours = classColours(palette, known, cut.ordered);
  if (gaps) colours.push("muted");
  const names = present.map((value) => cut.values[value]);
  return { reference, names, colours, cases, codes, known };
}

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
  name === classes.reference && name === table.target?.name;

export function chooseAxes(table, classes, options, rows) {
  const groups = new Map();
  for (const name of options.arrangement) {
    if (isColour(table, classes, name) || options.hidden.has(name)) continue;
    const cut = table.cuts.get(name);
    const branch = branchOf(cut.path, options);
    const key = branchKey(branch.length ? branch : name);
    const counts = countValues(cut, classes, rows);
    const judged = counts.map((byClass) => byClass.subarray(0, classes.known || undefined));
    const purity = sumOf(judged.map((byClass) => mostOf(byClass))) / (sumOf(judged.map(sumOf)) || 1);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push({ cut, counts, purity, branch });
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
  for (const axis of axes) {
    axis.blocks = stackBlocks(axis.cut, axis.counts, options, classes.known);
  }
  return { axes: inOrder(axes, options.order), wanted };
}

// The blocks of one axis: counted, merged and sorted. Twin of blocks.py.
import { commas } from "../../offline/words.js";
import { mostOf, SIZES, sumOf } from "../cases/table.js";

export const purityOf = (block) => block.counts[block.dominant] / block.judged;
export const meanOf = (block) => block.total / block.judged;

// The classes from the bottom of the block up.
export const stackingOf = (block) => [
  block.lowest,
  ...[...block.counts.keys()].filter((number) => number !== block.lowest),
];

export function sortedBy(items, keysOf) {
  const keyed = items.map((item) => ({ item, keys: keysOf(item) }));
  keyed.sort((a, b) => a.keys.map((key, at) => key - b.keys[at]).find(Boolean) ?? 0);
  return keyed.map(({ item }) => item);
}

// For each value, its cases by class.
export function countValues(cut, classes, rows) {
  const count = classes.names.length;
  const cells = new Uint32Array(cut.values.length * count);
  for (let at = 0; at < rows.length; at++) {
    cells[cut.codes[rows[at]] * count + classes.codes[rows[at]]]++;
  }
  return cut.values.map((_, value) => cells.subarray(value * count, (value + 1) * count));
}

// For each value, its cases of the class in focus, or the sum of its amounts.
export function valueTotals(cut, counts, { focus }, rows) {
  if (focus?.label !== null) return counts.map((byClass) => (focus ? byClass[focus.label] : 0));
  const totals = counts.map(() => 0);
  for (let at = 0; at < rows.length; at++) totals[cut.codes[rows[at]]] += focus.amounts[rows[at]];
  return totals;
}

function rankOf(block, sort, focus) {
  return [
    sort === "class" && !focus ? block.dominant : 0,
    sort === "frequency" ? 0 : -(focus ? meanOf : purityOf)(block),
    -block.cases,
  ];
}

// Bottom to top. Each time that a merged block is opened, twice as many values get their own.
export function stackBlocks({ cut, counts, totals }, { known, focus }, options) {
  const sizes = counts.map(sumOf);
  const total = sumOf(sizes);
  const blockOf = (members) => {
    const byClass = Array.from(counts[0], (_, n) => sumOf(members.map((v) => counts[v][n])));
    const hasClass = byClass.slice(0, known).some(Boolean);
    const judged = hasClass ? byClass.slice(0, known) : byClass;
    const dominant = judged.indexOf(mostOf(judged));
    return {
      members,
      value: members.length === 1 ? cut.values[members[0]] : `${commas(members.length)} others`,
      counts: byClass,
      cases: sumOf(byClass),
      hasClass,
      judged: sumOf(judged),
      dominant,
      lowest: focus?.label ?? dominant,
      total: sumOf(members.map((value) => totals[value])),
      highlighted: false,
    };
  };

  const openings = options.openings.get(cut.name) ?? 0;
  const most = SIZES.MOST_BLOCKS * 2 ** openings;
  const free = options.view !== "lines" && (!cut.ordered || options.sort_ordered);
  const present = [...sizes.keys()].filter((value) => sizes[value]);
  const merging = free && !openings;
  const small = new Set(present.filter((v) => merging && sizes[v] / total < options.merge_small));
  if (present.length > most && !cut.scale) {
    const largestFirst = present.toSorted((a, b) => sizes[b] - sizes[a]);
    for (const value of largestFirst.slice(most - 1)) small.add(value);
  }
  if (small.size === 1) small.clear();
  let blocks = present.filter((value) => !small.has(value)).map((value) => blockOf([value]));
  if (free) {
    const moved = (block) => block.cases / total < options.move_small;
    blocks = sortedBy(blocks, (block) => [moved(block), ...rankOf(block, options.sort, focus)]);
  }
  if (small.size) blocks.push(blockOf([...small].sort((a, b) => a - b)));
  return options.flip.has(cut.name) ? blocks.reverse() : blocks;
}

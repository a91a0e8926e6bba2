// The cases that the page carries, unpacked. page_data.py packs them.
import { inflated, inflatedJson, SETTINGS } from "../../offline/host.js";

export const SIZES = SETTINGS.metrics;

const WIDTHS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: Float64Array };

// For each cyclical attribute, the names of its points by their numbers as text: "1" is "Jan".
export const POINTS = new Map();

// The attributes that are missing in some case.
export const GAPPED = new Set();

export const pointName = (attribute, at) => POINTS.get(attribute)?.get(String(at)) ?? String(at);

// `ranks` are the finest values: a category's position, or a number's among the distinct ones.
// `codes` are positions in `values`, where numbers fall into ranges. The last of each is missing.
function unpackedCut(packed, buffer) {
  const array = ({ offset, length, width }) => new WIDTHS[width](buffer, offset, length);
  const ranks = array(packed.ranks);
  const cut = { ...packed, ranks, codes: ranks, similar: new Map(packed.similar) };
  cut.ordered = cut.type !== "nominal";
  cut.gap = cut.values.length - 1;
  cut.valueOfRank = Uint32Array.from(cut.values.keys());
  if (packed.scale) {
    POINTS.set(cut.name, new Map(packed.points));
    const { starts } = packed.scale;
    const distinct = array(packed.scale.distinct);
    cut.scale = { ...packed.scale, distinct, dates: new Map(packed.scale.dates) };
    cut.gap = distinct.length;
    cut.valueOfRank = new Uint32Array(cut.gap + 1);
    starts.forEach((start, value) => cut.valueOfRank.fill(value, start, starts[value + 1]));
    cut.codes = new Uint16Array(ranks.length);
    for (let row = 0; row < ranks.length; row++) cut.codes[row] = cut.valueOfRank[ranks[row]];
  }
  if (ranks.includes(cut.gap)) GAPPED.add(cut.name);
  return cut;
}

export async function readTable() {
  const [content, buffer] = await Promise.all([inflatedJson("columns"), inflated("cells")]);
  const cuts = new Map(content.cuts.map((packed) => [packed.name, unpackedCut(packed, buffer)]));
  const everyRow = Uint32Array.from({ length: content.rows }, (_, row) => row);
  return { ...content, cuts, everyRow, target: cuts.get(content.target) ?? null };
}

// A rank as it stands in a rule: a value's name, a number or a date.
export function boundAt(cut, rank) {
  if (!cut.scale) return cut.values[rank];
  return cut.scale.spelt?.[rank] ?? cut.scale.distinct[rank];
}

// `op` is ">=" or "<=". A rule cannot spell infinity, so it is parted from its neighbour instead.
export function boundClause(cut, op, rank) {
  const clause = { attribute: cut.name, op, value: boundAt(cut, rank) };
  if (!cut.scale || Number.isFinite(cut.scale.distinct[rank])) return clause;
  const next = cut.scale.distinct[op === ">=" ? rank - 1 : rank + 1];
  return { ...clause, op: op[0], value: Number.isFinite(next) ? next : 0 };
}

export function cellText(cut, row) {
  const rank = cut.ranks[row];
  return rank === cut.gap ? cut.values.at(-1) : pointName(cut.name, boundAt(cut, rank));
}

export function rowsWhere(rows, mask, wanted = 1) {
  const kept = new Uint32Array(rows.length);
  let count = 0;
  // With no branch to mispredict, this is several times as fast.
  for (let at = 0; at < rows.length; at++) {
    kept[count] = rows[at];
    count += mask[rows[at]] ^ wanted ^ 1;
  }
  return kept.subarray(0, count);
}

export function sumOf(numbers) {
  let total = 0;
  for (let at = 0; at < numbers.length; at++) total += numbers[at];
  return total;
}

export const mostOf = (numbers, least = 0) => numbers.reduce((a, b) => Math.max(a, b), least);
export const pairsOf = (items) => items.slice(1).map((item, at) => [items[at], item]);

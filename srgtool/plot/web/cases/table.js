// The cases that the page carries, unpacked. page_data.py packs them.
import { inflated, inflatedJson, SETTINGS } from "../../offline/host.js";

export const SIZES = SETTINGS.metrics;

const WIDTHS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: Float64Array };

// The axes by name: one for each attribute, or for each word of a text.
export const CUTS = new Map();

// `ranks` are the finest values: a category's position, or a number's among the distinct ones.
// `codes` are positions in `values`, where numbers fall into ranges. The last of each is missing.
function unpackedCut(packed) {
  const { ranks, scale, values } = packed;
  const cut = { ...packed, codes: ranks, similar: new Map(packed.similar), gap: values.length - 1 };
  if (scale) {
    cut.scale = { suffix: "", ...scale, dates: new Map(scale.dates), names: new Map(scale.names) };
    cut.gap = scale.distinct.length;
    const valueOfRank = new Uint32Array(cut.gap + 1);
    scale.starts.forEach((start, value) => valueOfRank.fill(value, start, scale.starts[value + 1]));
    cut.codes = new Uint16Array(ranks.length);
    for (let row = 0; row < ranks.length; row++) cut.codes[row] = valueOfRank[ranks[row]];
  }
  cut.gapped = ranks.includes(cut.gap);
  return cut;
}

// With each pointer into the buffer replaced by its array.
function withArrays(thing, buffer) {
  if (typeof thing !== "object" || !thing || thing.kind) return thing;
  if (Array.isArray(thing["@array"])) {
    const [offset, length, width] = thing["@array"];
    return new WIDTHS[width](buffer, offset, length);
  }
  for (const key of Object.keys(thing)) thing[key] = withArrays(thing[key], buffer);
  return thing;
}

export async function readTable() {
  const [packed, buffer] = await Promise.all([inflatedJson("columns"), inflated("cells")]);
  const content = withArrays(packed, buffer);
  for (const cut of content.cuts) CUTS.set(cut.name, unpackedCut(cut));
  const everyRow = Uint32Array.from({ length: content.rows }, (_, row) => row);
  return { ...content, cuts: CUTS, everyRow, target: CUTS.get(content.target) ?? null };
}

// A case's own of a few texts.
export const textFor = ([texts, positions], row) => texts[positions[row]];

// A rank as it stands in a rule: a value's name, a number, a date or a special code.
export function boundAt({ scale, values, known }, rank) {
  if (!scale) return values[rank];
  return rank < known ? (scale.spelt ?? scale.distinct)[rank] : scale.special[rank - known];
}

// In the attribute's own unit, or by the name of a point on its cycle.
export const boundText = ({ scale }, bound) =>
  typeof bound === "number" ? (scale.names.get(bound) ?? `${bound}${scale.suffix}`) : bound;

// `op` is ">=" or "<=". A rule cannot spell infinity, so it is parted from its neighbour instead.
export function boundClause(cut, op, rank) {
  const clause = { attribute: cut.name, op, value: boundAt(cut, rank) };
  if (!cut.scale || Number.isFinite(cut.scale.distinct[rank])) return clause;
  const next = cut.scale.distinct[op === ">=" ? rank - 1 : rank + 1];
  return { ...clause, op: op[0], value: Number.isFinite(next) ? next : 0 };
}

export function cellText(cut, row) {
  const rank = cut.ranks[row];
  return rank === cut.gap ? cut.values.at(-1) : boundText(cut, boundAt(cut, rank));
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

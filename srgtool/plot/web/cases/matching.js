// What a condition means. Twin of rules/masks.py; conditions are in their JSON form.

export const COMPARISONS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};
const DAY = 86_400_000;

export const isBound = (condition) => Object.hasOwn(COMPARISONS, condition.op ?? "");
export const isAnswer = ({ op }) => op === "has" || op === "lacks";
export const partsOf = (condition) => condition.all ?? condition.any;

export function clausesOf(condition) {
  if (condition.not) return clausesOf(condition.not);
  return partsOf(condition)?.flatMap(clausesOf) ?? [condition];
}

export const attributesOf = (condition) => [
  ...new Set(clausesOf(condition).map((clause) => clause.attribute)),
];

export function sizeOf(condition) {
  const size = (clause) => clause.values?.length ?? (clause.from === clause.to ? 1 : 2);
  return clausesOf(condition).reduce((total, clause) => total + size(clause), 0);
}

// The values that a list stands for, with similarity groups opened.
export const membersOf = (cut, values) => values.flatMap((name) => cut.similar.get(name) ?? [name]);

export function numberOf(cut, bound) {
  if (typeof bound === "number") return bound;
  const moment = bound.length > 10 ? `${bound.replace(" ", "T")}Z` : bound;
  return cut.scale.dates.get(bound) ?? Date.parse(moment) / DAY;
}

export function turnOf(number, period) {
  const rest = number % period;
  return rest < 0 ? rest + period : rest;
}

function testOf(clause, cut) {
  if (clause.op === "missing" || clause.op === "present") return () => clause.op === "present";
  if (clause.values) {
    const listed = new Set(membersOf(cut, clause.values));
    return (rank) => listed.has(cut.values[rank]) === (clause.op === "in");
  }
  if (isAnswer(clause)) {
    return (rank) => cut.answers[rank].includes(clause.value) === (clause.op === "has");
  }
  if (clause.op === "arc") {
    const [start, end] = [turnOf(clause.from, cut.period), turnOf(clause.to, cut.period)];
    return (rank) => {
      const at = turnOf(cut.scale.distinct[rank], cut.period);
      return start <= end ? at >= start && at <= end : at >= start || at <= end;
    };
  }
  const compare = COMPARISONS[clause.op];
  if (cut.scale) {
    const bound = numberOf(cut, clause.value);
    return (rank) => compare(cut.scale.distinct[rank], bound);
  }
  // A value that the scheme does not list has no rank, so it meets no bound.
  const bound = cut.values.indexOf(clause.value);
  return (rank) => rank < cut.known && compare(rank, bound);
}

// The clause's truth for each rank of its attribute. On a missing cell only `missing` is true.
export function verdictsOf(clause, cut) {
  const test = testOf(clause, cut);
  const verdicts = new Uint8Array(cut.gap + 1);
  for (let rank = 0; rank < cut.gap; rank++) verdicts[rank] = test(rank);
  verdicts[cut.gap] = clause.op === "missing";
  return verdicts;
}

// Where `truth` is possible. `leaf` gives a clause's truth in `size` places, or null if unknown.
export function evaluate(condition, leaf, size, truth = 1) {
  if (condition.not) return evaluate(condition.not, leaf, size, 1 - truth);
  const parts = partsOf(condition);
  if (!parts) {
    const known = leaf(condition);
    if (!known) return new Uint8Array(size).fill(1);
    return truth ? known : known.map((verdict) => 1 - verdict);
  }
  const needsAll = Boolean(condition.all) === Boolean(truth);
  const mask = new Uint8Array(size).fill(needsAll);
  for (const part of parts) {
    const open = evaluate(part, leaf, size, truth);
    if (needsAll) for (let at = 0; at < size; at++) mask[at] &= open[at];
    else for (let at = 0; at < size; at++) mask[at] |= open[at];
  }
  return mask;
}

// Conditions are never changed in place, so what was computed for one stays true.
export function remembered(compute) {
  const results = new WeakMap();
  return (key, table) => {
    if (!results.has(key)) results.set(key, compute(key, table));
    return results.get(key);
  };
}

export const clauseMask = remembered((clause, table) => {
  const cut = table.cuts.get(clause.attribute);
  const verdicts = verdictsOf(clause, cut);
  const mask = new Uint8Array(table.rows);
  for (let row = 0; row < mask.length; row++) mask[row] = verdicts[cut.ranks[row]];
  return mask;
});

export const matches = remembered((condition, table) =>
  evaluate(condition, (clause) => clauseMask(clause, table), table.rows),
);

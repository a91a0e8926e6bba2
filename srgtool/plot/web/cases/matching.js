// The cases that a condition matches. Twin of rules/masks.py.
import { axisOf, clauseSize, cutOf, partsOf, verdictsOf } from "./clause_kinds.js";
import { sumOf } from "./table.js";

export function clausesOf(condition) {
  if (condition.not) return clausesOf(condition.not);
  return partsOf(condition)?.flatMap(clausesOf) ?? [condition];
}

export const axesOf = (condition) => [...new Set(clausesOf(condition).map(axisOf))];
export const sizeOf = (condition) => sumOf(clausesOf(condition).map(clauseSize));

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
  const [cut, verdicts] = [cutOf(clause), verdictsOf(clause)];
  const mask = new Uint8Array(table.rows);
  for (let row = 0; row < mask.length; row++) mask[row] = verdicts[cut.ranks[row]];
  return mask;
});

export const matches = remembered((condition, table) =>
  evaluate(condition, (clause) => clauseMask(clause, table), table.rows),
);

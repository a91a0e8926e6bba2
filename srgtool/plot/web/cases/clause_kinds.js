// The one place in the page that knows each kind of clause, in its JSON form: what it means, as in
// rules/conditions.py, and its words, as in plot/clause_words.py.
import { SETTINGS } from "../../offline/host.js";
import { boundAt, boundText, CUTS } from "./table.js";

const COMPARISONS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};
const SIGNS = { "<": "<", "<=": "≤", ">": ">", ">=": "≥" };
const DAY = 86_400_000;

// `ops`     its op, and the opposite one if it has any
// `test`    gives a function from a rank that is no gap to the truth of the first op
// `values`  those that it names, whether it admits or excludes them
// `words`   what follows the attribute's name. An array in it holds a field that can be typed
const KINDS = [
  {
    ops: ["in", "not in"],
    hidesGaps: true,
    size: ({ values }) => values.length,
    test({ values }, cut) {
      const listed = new Set(membersOf(cut, values));
      return (rank) => listed.has(boundAt(cut, rank));
    },
    values: ({ values }) => values,
    words: ({ op, values }) => [
      values.length > 1
        ? `${op} {${values.join(", ")}}`
        : `${op === "in" ? "=" : "≠"} ${values[0]}`,
    ],
  },
  {
    ops: ["has", "lacks"],
    hidesGaps: true,
    axis: ({ attribute, value }) => `${attribute}: ${value}`,
    test: () => (rank) => rank === 1,
    values: ({ value }) => [`has ${value}`],
    words: ({ op, value }) => [`${op} ${value}`],
  },
  ...Object.entries(COMPARISONS).map(([op, compare]) => ({
    ops: [op],
    test({ value }, cut) {
      const bound = numberOf(cut, value);
      // A value that the scheme does not list has no rank, so it meets no bound.
      return (rank) => rank < cut.known && compare(cut.scale?.distinct[rank] ?? rank, bound);
    },
    values: ({ value }, cut) => [`${SIGNS[op]} ${boundText(cut, value)}`],
    words: () => [`${SIGNS[op]} `, ["value"]],
  })),
  {
    ops: ["arc"],
    size: ({ from, to }) => (from === to ? 1 : 2),
    test({ from, to }, cut) {
      const [start, end] = [turnOf(from, cut.period), turnOf(to, cut.period)];
      return (rank) => {
        const at = turnOf(cut.scale.distinct[rank], cut.period);
        return start <= end ? at >= start && at <= end : at >= start || at <= end;
      };
    },
    values: ({ from, to }, cut) => [`${boundText(cut, from)} to ${boundText(cut, to)}`],
    words: () => ["from ", ["from"], " to ", ["to"]],
  },
  {
    ops: ["missing", "present"],
    test: () => () => false,
    values: () => [SETTINGS.missing_label],
    words: ({ op }) => [`is ${op}`],
  },
];

// Undefined for `all`, `any` and `not`.
function kindOf({ op }) {
  const kind = KINDS.find(({ ops }) => ops.includes(op));
  if (op && !kind) throw new Error(`The page does not know the op "${op}".`);
  return kind;
}

export const partsOf = (condition) => condition.all ?? condition.any;
export const isBound = ({ op }) => Object.hasOwn(COMPARISONS, op ?? "");
export const isNegated = (condition) => kindOf(condition)?.ops.indexOf(condition.op) === 1;
export const clauseSize = (clause) => kindOf(clause).size?.(clause) ?? 1;
export const axisOf = (clause) => kindOf(clause)?.axis?.(clause) ?? clause.attribute;

// A text has no axis of its own, but each of its words' axes has its gaps.
export const cutOf = (clause) =>
  CUTS.get(axisOf(clause)) ?? [...CUTS.values()].find((cut) => cut.attribute === clause.attribute);

export function negated(part) {
  if (part.not) return part.not;
  const op = kindOf(part)?.ops.find((other) => other !== part.op);
  return op ? { ...part, op } : { not: part };
}

// The values that a list stands for, with similarity groups opened.
export const membersOf = (cut, values) => values.flatMap((name) => cut.similar.get(name) ?? [name]);

// A number by which bounds compare: that of a date, or the rank of an ordered value.
export function numberOf(cut, bound) {
  if (!cut.scale) return cut.values.indexOf(bound);
  if (typeof bound === "number") return bound;
  const moment = bound.length > 10 ? `${bound.replace(" ", "T")}Z` : bound;
  return cut.scale.dates.get(bound) ?? Date.parse(moment) / DAY;
}

export function turnOf(number, period) {
  const rest = number % period;
  return rest < 0 ? rest + period : rest;
}

// The clause's truth for each rank of its axis. On a missing cell only `missing` is true.
export function verdictsOf(clause) {
  const [cut, opposite] = [cutOf(clause), isNegated(clause)];
  const test = kindOf(clause).test(clause, cut);
  const verdicts = new Uint8Array(cut.gap + 1);
  for (let rank = 0; rank < cut.gap; rank++) verdicts[rank] = test(rank) !== opposite;
  verdicts[cut.gap] = clause.op === "missing";
  return verdicts;
}

export function valueWords(test) {
  if (test.all) return [test.all.flatMap(valueWords).join(" and ")];
  return kindOf(test).values(test, cutOf(test));
}

// `field` gives what stands for one that can be typed.
export function clausePieces(clause, field) {
  const kind = kindOf(clause);
  const pieces = kind
    .words(clause)
    .map((piece) => (Array.isArray(piece) ? field(piece[0]) : piece));
  // A reader would count the gaps among "any other value", but they match no such clause.
  const aside = kind.hidesGaps && isNegated(clause) && cutOf(clause).gapped;
  return [`${clause.attribute} `, ...pieces, aside ? " (and is present)" : ""];
}

export function conditionWords(condition, nested = false) {
  if (condition.not) return `NOT (${conditionWords(condition.not)})`;
  const parts = partsOf(condition);
  if (!parts) {
    return clausePieces(condition, (key) => boundText(cutOf(condition), condition[key])).join("");
  }
  const [word, empty] = condition.all ? [" AND ", "always"] : [" OR ", "never"];
  const several = parts.length > 1;
  const text = parts.map((part) => conditionWords(part, several || nested)).join(word);
  return nested && several ? `(${text})` : text || empty;
}

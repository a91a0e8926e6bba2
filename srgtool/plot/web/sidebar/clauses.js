// The clauses that a click, a drag or a suggestion adds: only those that the type allows.
import { isBound, membersOf, negated, turnOf } from "../cases/clause_kinds.js";
import { axesOf } from "../cases/matching.js";
import { boundAt, boundClause } from "../cases/table.js";

const isRange = (part) => isBound(part) || part.op === "arc";
const sameCondition = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const gapClause = ({ attribute }) => ({ attribute, op: "missing" });
const listOn = (parts, cut, op) => parts.find((p) => p.attribute === cut.name && p.op === op);

export const listedIn = (parts, cut, op) => membersOf(cut, listOn(parts, cut, op)?.values ?? []);

export function withList(parts, cut, op, values) {
  const old = listOn(parts, cut, op);
  const clauses = values.length ? [{ attribute: cut.name, op, values }] : [];
  return old ? parts.flatMap((part) => (part === old ? clauses : [part])) : [...parts, ...clauses];
}

export function withValue(parts, cut, op, value) {
  return withList(parts, cut, op, [...(listOn(parts, cut, op)?.values ?? []), value]);
}

export function withoutValue(parts, cut, op, value) {
  // A similarity group that holds the value gives way to its other members.
  const others = (name) => {
    const members = membersOf(cut, [name]);
    return members.includes(value) ? members.filter((member) => member !== value) : [name];
  };
  return withList(parts, cut, op, listOn(parts, cut, op).values.flatMap(others));
}

function cycledValue(parts, cut, value) {
  if (listedIn(parts, cut, "not in").includes(value))
    return withoutValue(parts, cut, "not in", value);
  if (!listedIn(parts, cut, "in").includes(value)) return withValue(parts, cut, "in", value);
  return withValue(withoutValue(parts, cut, "in", value), cut, "not in", value);
}

function cycledClause(parts, clause) {
  const [same, opposite] = [clause, negated(clause)].map((c) => (part) => sameCondition(part, c));
  if (parts.some(opposite)) return parts.filter((part) => !opposite(part));
  return inPlaceOf(parts, same, [parts.some(same) ? negated(clause) : clause]);
}

export const wordClause = ({ attribute, word }, rank) => ({
  attribute,
  op: rank ? "has" : "lacks",
  value: word,
});

// The ranks from `low` to `high`. An end of the axis stays open, for values yet unseen.
export function rangeClauses(cut, low, high) {
  const attribute = cut.name;
  if (cut.type === "cyclical") {
    const [from, to] = [boundAt(cut, low), boundAt(cut, high)];
    const wholeTurn = low < high && turnOf(from, cut.period) === turnOf(to, cut.period);
    return [wholeTurn ? { attribute, op: "present" } : { attribute, op: "arc", from, to }];
  }
  const clauses = [];
  if (low > 0) clauses.push(boundClause(cut, ">=", low));
  if (high < cut.known - 1) clauses.push(boundClause(cut, "<=", high));
  return clauses.length ? clauses : [{ attribute, op: "present" }];
}

// `clauses` take the place of the parts that `isOld` picks.
export function inPlaceOf(parts, isOld, clauses) {
  const at = parts.findIndex(isOld);
  const kept = parts.filter((part) => !isOld(part));
  return kept.toSpliced(at < 0 ? kept.length : at, 0, ...clauses);
}

export function withRange(parts, cut, low, high) {
  const isOld = (part) => part.attribute === cut.name && (isRange(part) || part.op === "in");
  const clauses = rangeClauses(cut, low, high);
  const isNew = (clause) => isRange(clause) || !parts.some((part) => sameCondition(part, clause));
  return inPlaceOf(parts, isOld, clauses.filter(isNew));
}

function cycledRange(parts, cut, low, high) {
  const clauses = rangeClauses(cut, low, high);
  const negation = { not: clauses.length > 1 ? { all: clauses } : clauses[0] };
  const others = parts.filter((part) => !sameCondition(part, negation));
  if (others.length < parts.length) return others;
  const isOld = (part) => clauses.some((clause) => sameCondition(part, clause));
  const isChosen = parts.filter(isOld).length === clauses.length;
  const ranges = parts.filter((part) => part.attribute === cut.name && isRange(part));
  if (isChosen && ranges.every(isOld)) return inPlaceOf(parts, isOld, [negation]);
  return withRange(parts, cut, low, high);
}

// The first and the last rank of one of the cut's values.
export function ranksOf(cut, value) {
  return cut.scale ? [cut.scale.starts[value], cut.scale.starts[value + 1] - 1] : [value, value];
}

// Once for "in", again for "not in", and again for neither.
export function cycled(parts, cut, value) {
  if (value === cut.values.length - 1) return cycledClause(parts, gapClause(cut));
  const [low, high] = ranksOf(cut, value);
  if (cut.word !== null) return cycledClause(parts, wordClause(cut, value));
  if (cut.scale && value < cut.placed) return cycledRange(parts, cut, low, high);
  return cycledValue(parts, cut, boundAt(cut, low));
}

// With a test for these ranks, rising, in place of those that it had on the axis.
export function withRanks(parts, cut, ranks) {
  const ranked = ranks.filter((rank) => cut.ordered && rank < cut.known);
  const values = ranks.filter((rank) => rank < cut.gap).map((rank) => boundAt(cut, rank));
  let clauses = ranks.length ? [gapClause(cut)] : [];
  if (ranked.length) clauses = rangeClauses(cut, ranked[0], ranked.at(-1));
  else if (cut.word !== null && values.length > 1) clauses = [negated(gapClause(cut))];
  else if (cut.word !== null && values.length) clauses = [wordClause(cut, ranks[0])];
  else if (values.length) clauses = [{ attribute: cut.attribute, op: "in", values }];
  return inPlaceOf(parts, (part) => axesOf(part).every((axis) => axis === cut.name), clauses);
}

// A loaded condition as parts that clicks can change. `a = x OR a = y` becomes one list.
export function openedParts(when) {
  if (when.all) return when.all.flatMap(openedParts);
  const [first] = when.any ?? [];
  if (!first || when.any.some((part) => part.op !== "in" || part.attribute !== first.attribute)) {
    return [when];
  }
  return [{ ...first, values: [...new Set(when.any.flatMap((part) => part.values))] }];
}

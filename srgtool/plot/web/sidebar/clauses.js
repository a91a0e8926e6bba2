// The clauses that a click, a drag or a suggestion adds: only those that the type allows.
import { isBound, membersOf, turnOf } from "../cases/matching.js";
import { boundAt, boundClause } from "../cases/table.js";

const isRange = (part) => isBound(part) || part.op === "arc";
const sameCondition = (a, b) => JSON.stringify(a) === JSON.stringify(b);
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

function cycledGap(parts, cut) {
  const [missing, present] = ["missing", "present"].map((op) => listOn(parts, cut, op));
  if (present) return parts.filter((part) => part !== present);
  if (missing) return parts.map((part) => (part === missing ? { ...part, op: "present" } : part));
  return [...parts, { attribute: cut.name, op: "missing" }];
}

// The ranks from `low` to `high`. An end of the axis stays open, for values yet unseen.
export function rangeClauses(cut, low, high) {
  const attribute = cut.name;
  if (cut.type === "cyclical") {
    const [from, to] = [boundAt(cut, low), boundAt(cut, high)];
    const wholeTurn = low < high && turnOf(from, cut.period) === turnOf(to, cut.period);
    return [wholeTurn ? { attribute, op: "present" } : { attribute, op: "arc", from, to }];
  }
  const last = (cut.scale ? cut.gap : cut.known) - 1;
  const clauses = [];
  if (low > 0) clauses.push(boundClause(cut, ">=", low));
  if (high < last) clauses.push(boundClause(cut, "<=", high));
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
  if (value === cut.values.length - 1) return cycledGap(parts, cut);
  if (cut.scale) return cycledRange(parts, cut, ...ranksOf(cut, value));
  return cycledValue(parts, cut, cut.values[value]);
}

const OPPOSITES = {
  in: "not in",
  "not in": "in",
  has: "lacks",
  lacks: "has",
  missing: "present",
  present: "missing",
};

export function negated(part) {
  if (part.not) return part.not;
  return OPPOSITES[part.op] ? { ...part, op: OPPOSITES[part.op] } : { not: part };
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

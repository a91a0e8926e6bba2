// What a rule makes of each value of its attributes. Twin of rule_roles.py.
import {
  attributesOf,
  evaluate,
  isBound,
  partsOf,
  remembered,
  verdictsOf,
} from "../../cases/matching.js";
import { valueWords } from "./rule_words.js";

export const ROLE = { NAMED: 0, FREE: 1, EXCEPTED: 2, STRUCK: 3, OTHER: 4 };
export const isExcluded = (role) => role === ROLE.STRUCK || role === ROLE.EXCEPTED;

const AFFIRMED = { "not in": "in", lacks: "has", present: "missing" };

function* testsOf(condition, negative) {
  if (condition.not) {
    yield* testsOf(condition.not, !negative);
  } else if (partsOf(condition)) {
    const ranges = new Map();
    for (const part of partsOf(condition)) {
      if (condition.all && isBound(part)) {
        ranges.set(part.attribute, [...(ranges.get(part.attribute) ?? []), part]);
      } else yield* testsOf(part, negative);
    }
    for (const [name, bounds] of ranges) yield [name, { all: bounds }, negative];
  } else {
    const op = AFFIRMED[condition.op];
    yield [condition.attribute, { ...condition, op: op ?? condition.op }, negative !== Boolean(op)];
  }
}

function rolesOn(condition, cut) {
  const size = cut.gap + 1;
  const leaf = (clause) => (clause.attribute === cut.name ? verdictsOf(clause, cut) : null);
  const tests = [...testsOf(condition, false)].filter(([name]) => name === cut.name);
  const [named, struck] = [false, true].map((negative) => {
    const any = tests.filter((test) => test[2] === negative).map((test) => test[1]);
    const words = [...new Set(any.flatMap(valueWords))].join(", ");
    return { hits: evaluate({ any }, leaf, size), words };
  });
  const byRank = evaluate(condition, leaf, size).map((possible, rank) => {
    if (!possible) return struck.hits[rank] ? ROLE.STRUCK : ROLE.OTHER;
    if (named.hits[rank]) return ROLE.NAMED;
    return struck.hits[rank] ? ROLE.EXCEPTED : ROLE.FREE;
  });
  return { cut, byRank, named: named.words, struck: struck.words };
}

// By attribute, in the order in which the condition uses them.
export const rolesOf = remembered(
  (condition, table) =>
    new Map(
      attributesOf(condition).map((name) => [name, rolesOn(condition, table.cuts.get(name))]),
    ),
);

// Whether the rule asks for a value of the block, excludes one, or neither.
export function roleInBlock({ cut, byRank }, block) {
  const starts = cut.scale && [...cut.scale.starts, cut.gap + 1];
  const roles = block.members.map((value) =>
    starts ? byRank.subarray(starts[value], starts[value + 1]) : byRank.subarray(value, value + 1),
  );
  if (roles.some((some) => some.includes(ROLE.NAMED))) return ROLE.NAMED;
  return roles.some((some) => some.some(isExcluded)) ? ROLE.STRUCK : ROLE.OTHER;
}

// What a rule makes of each value of its attributes. Twin of rule_roles.py.
import {
  axisOf,
  cutOf,
  isBound,
  isNegated,
  negated,
  partsOf,
  valueWords,
  verdictsOf,
} from "../../cases/clause_kinds.js";
import { axesOf, clausesOf, evaluate, remembered } from "../../cases/matching.js";

export const ROLE = { NAMED: 0, FREE: 1, EXCEPTED: 2, STRUCK: 3, OTHER: 4 };
export const isExcluded = (role) => role === ROLE.STRUCK || role === ROLE.EXCEPTED;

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
    const opposite = isNegated(condition);
    yield [axisOf(condition), opposite ? negated(condition) : condition, negative !== opposite];
  }
}

function rolesOn(condition, axis) {
  const cut = cutOf(clausesOf(condition).find((clause) => axisOf(clause) === axis));
  const size = cut.gap + 1;
  const leaf = (clause) => (axisOf(clause) === axis ? verdictsOf(clause) : null);
  const tests = [...testsOf(condition, false)].filter(([name]) => name === axis);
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
  return { axis, cut, byRank, named: named.words, struck: struck.words };
}

// By axis, in the order in which the condition uses them.
export const rolesOf = remembered(
  (condition) => new Map(axesOf(condition).map((axis) => [axis, rolesOn(condition, axis)])),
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

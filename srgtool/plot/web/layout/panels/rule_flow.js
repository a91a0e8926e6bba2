// How the cases pass through one rule's attributes, in counts. Twin of rule_flow.py.
import { clauseMask, evaluate, matches, remembered } from "../../cases/matching.js";
import { classCounts, classNumber } from "../../cases/scores.js";
import { pairsOf, rowsWhere, sumOf } from "../../cases/table.js";
import { classWords } from "../labels.js";
import { ROLE, rolesOf } from "./rule_roles.js";

export const [CORRECT, ERROR, MISSED, SPARED] = [0, 1, 2, 3];

const byOutcome = () => [0, 0, 0, 0];
const byRole = (make) => Object.keys(ROLE).map(make);

export const flowOf = remembered((rule, table) => {
  const [{ codes, gap }, wanted] = [table.target, classNumber(table, rule.class)];
  const matched = matches(rule.when, table);
  const tally = (counts, cellOf) => {
    for (let row = 0; row < table.rows; row++) {
      if (codes[row] !== gap) cellOf(counts, row)[2 * !matched[row] + (codes[row] !== wanted)]++;
    }
    return counts;
  };
  const roleAt = ({ cut, byRank }, row) => byRank[cut.ranks[row]];

  const roles = [...rolesOf(rule.when, table).values()];
  const known = new Set();
  const leaf = (clause) => (known.has(clause.attribute) ? clauseMask(clause, table) : null);
  const stages = roles.map((role) => {
    known.add(role.cut.name);
    const left = classCounts(
      table,
      rowsWhere(table.everyRow, evaluate(rule.when, leaf, table.rows)),
    );
    return {
      attribute: role.cut.name,
      named: role.named,
      struck: role.struck,
      counts: tally(byRole(byOutcome), (counts, row) => counts[roleAt(role, row)]),
      left: sumOf(left),
      leftCorrect: left[wanted] ?? 0,
    };
  });
  const passes = pairsOf(roles).map(([a, b]) =>
    tally(
      byRole(() => byRole(byOutcome)),
      (counts, row) => counts[roleAt(a, row)][roleAt(b, row)],
    ),
  );
  const label = classWords(table.target.name, rule.class);
  return { label, stages, passes, outcomes: tally(byOutcome(), (counts) => counts) };
});

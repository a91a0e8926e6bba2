// The counts of rules and rule sets, over the cases that have a class, as in `srg eval`.
import { percent } from "../../offline/words.js";
import { byMean } from "../layout/classes.js";
import { amountText } from "../layout/labels.js";
import { matches, remembered } from "./matching.js";
import { CUTS, mostOf, rowsWhere, sumOf } from "./table.js";

// The cases of each class among `rows`.
export function classCounts(table, rows) {
  const { codes, gap } = table.target;
  const counts = new Array(gap + 1).fill(0);
  for (let at = 0; at < rows.length; at++) counts[codes[rows[at]]]++;
  return counts.slice(0, gap);
}

export const classNumber = (table, name) => table.target.values.slice(0, -1).indexOf(name);

export function commonestClass(table, rows) {
  const counts = classCounts(table, rows);
  return table.target.values[counts.indexOf(mostOf(counts))];
}

// Where the target is a quantity: the cases that have one, and their mean as text.
function meanScore(table, when, rows) {
  table.spread ??= byMean(CUTS.get(table.quantity), table.everyRow)?.focus.spread ?? 0;
  const { ranks, scale, known } = CUTS.get(table.quantity);
  const own = rowsWhere(rows, matches(when, table)).filter((row) => ranks[row] < known);
  const mean = own.reduce((total, row) => total + scale.distinct[ranks[row]], 0) / own.length;
  const text = Number.isFinite(mean) ? amountText(mean, table.spread) : "–";
  return { covered: own.length, mean: text };
}

export function scoreOf(table, when, name, rows = table.everyRow) {
  if (!table.target) return meanScore(table, when, rows);
  const [{ codes, gap }, wanted] = [table.target, classNumber(table, name)];
  const matched = matches(when, table);
  let [covered, correct, inClass] = [0, 0, 0];
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (codes[row] === gap) continue;
    const isWanted = Number(codes[row] === wanted);
    inClass += isWanted;
    covered += matched[row];
    correct += matched[row] & isWanted;
  }
  return { covered, correct, inClass };
}

export function uncoveredBy(table, rules) {
  return rules.reduce(
    (rows, rule) => rowsWhere(rows, matches(rule.when, table), 0),
    table.everyRow,
  );
}

// `otherwise` is a class, null for unclassified, or undefined for the commonest that is left.
export function defaultOf(table, set) {
  if (set.otherwise !== undefined) return set.otherwise;
  const left = uncoveredBy(table, set.rules);
  return commonestClass(table, left.length ? left : table.everyRow);
}

// What each rule decides after those before it, and last what is left to the default.
export const decisionsOf = remembered((set, table) => {
  let rows = table.everyRow;
  return [...set.rules, { when: { all: [] }, class: defaultOf(table, set) }].map((rule) => {
    const { covered, correct } = scoreOf(table, rule.when, rule.class, rows);
    rows = rowsWhere(rows, matches(rule.when, table), 0);
    return { covered, correct };
  });
});

export function accuracyOf(table, set) {
  const decided = decisionsOf(set, table);
  return percent(sumOf(decided.map((d) => d.correct)), sumOf(decided.map((d) => d.covered)));
}

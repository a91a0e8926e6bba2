// The best next clauses for the draft, among the cases that no earlier rule decides.
import { conditionWords, cutOf, isBound } from "../cases/clause_kinds.js";
import { matches } from "../cases/matching.js";
import { classCounts } from "../cases/scores.js";
import { boundAt, boundClause, rowsWhere, sumOf } from "../cases/table.js";
import {
  inPlaceOf,
  listedIn,
  rangeClauses,
  ranksOf,
  withList,
  withoutValue,
  withValue,
  wordClause,
} from "./clauses.js";

const MOST_SUGGESTED = 5;
const MOST_CLASSES_TRIED = 4;

// For each rank, its cases and those of them in the wanted class.
function histogram(table, cut, rows, wanted) {
  const [covered, correct] = [new Uint32Array(cut.gap + 1), new Uint32Array(cut.gap + 1)];
  const { codes, gap } = table.target;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (codes[row] === gap) continue;
    covered[cut.ranks[row]]++;
    if (codes[row] === wanted) correct[cut.ranks[row]]++;
  }
  return { covered, correct };
}

// Calls `offer` with the counts of each clause that the type allows, and the way to build it.
function eachClause(cut, { covered, correct }, offer) {
  const { attribute } = cut;
  const [present, hits] = [covered, correct].map((counts) => sumOf(counts) - counts[cut.gap]);
  offer(covered[cut.gap], correct[cut.gap], () => ({ attribute, op: "missing" }));
  offer(present, hits, () => ({ attribute, op: "present" }));
  if (cut.word !== null) {
    for (const rank of [1, 0]) offer(covered[rank], correct[rank], () => wordClause(cut, rank));
    return;
  }
  // Of a number, only the special codes can be listed.
  for (let rank = cut.scale ? cut.known : 0; rank < cut.gap && cut.type !== "text"; rank++) {
    const list = (op) => () => ({ attribute, op, values: [boundAt(cut, rank)] });
    offer(covered[rank], correct[rank], list("in"));
    if (covered[rank]) offer(present - covered[rank], hits - correct[rank], list("not in"));
  }
  if (cut.type === "cyclical") eachArc(cut, covered, correct, offer);
  else if (cut.ordered) eachBound(cut, covered, correct, offer);
}

function eachBound(cut, covered, correct, offer) {
  const ranked = cut.known;
  const [all, hits] = [covered, correct].map((counts) => sumOf(counts.subarray(0, ranked)));
  const bound = (op, rank) => () => boundClause(cut, op, rank);
  let [below, right] = [0, 0];
  for (let rank = 0; rank < ranked; rank++) {
    if (!covered[rank]) continue;
    if (below) offer(all - below, hits - right, bound(">=", rank));
    below += covered[rank];
    right += correct[rank];
    if (below < all) offer(below, right, bound("<=", rank));
  }
}

// Arcs run from the start of one block to the end of another, and may wrap.
function eachArc(cut, covered, correct, offer) {
  const spans = cut.values.slice(0, cut.placed).map((_, value) => ranksOf(cut, value));
  const [sizes, hits] = [covered, correct].map((counts) =>
    spans.map(([low, high]) => sumOf(counts.subarray(low, high + 1))),
  );
  spans.forEach(([low], first) => {
    let [size, right] = [0, 0];
    for (let step = 0; step < spans.length - 1; step++) {
      const last = (first + step) % spans.length;
      [size, right] = [size + sizes[last], right + hits[last]];
      offer(size, right, () => rangeClauses(cut, low, spans[last][1])[0]);
    }
  });
}

// A clause on an attribute that the draft already tests tightens that test.
function narrowed(parts, cut, clause) {
  if (clause.op === "in") return withList(parts, cut, "in", clause.values);
  if (clause.op === "not in") {
    const [value] = clause.values;
    const listed = listedIn(parts, cut, "in").includes(value);
    return listed ? withoutValue(parts, cut, "in", value) : withValue(parts, cut, "not in", value);
  }
  const sameSide = (part) =>
    isBound(clause) && isBound(part) && part.attribute === cut.name && part.op[0] === clause.op[0];
  return inPlaceOf(parts, sameSide, [clause]);
}

// FOIL's gain: the information that a clause adds about the cases of the class that it keeps.
function narrowings(table, parts, rows, wanted) {
  const counts = classCounts(table, rows);
  const before = Math.log2(counts[wanted] / sumOf(counts));
  const found = [];
  for (const cut of table.cuts.values()) {
    if (cut === table.target) continue;
    let best = { gain: 1e-9 };
    eachClause(cut, histogram(table, cut, rows, wanted), (covered, correct, build) => {
      const gain = correct * (Math.log2(correct / covered) - before);
      if (gain > best.gain) best = { gain, build };
    });
    if (!best.build) continue;
    const clause = best.build();
    const all = narrowed(parts, cut, clause);
    const words = conditionWords(clause);
    if (!found.some((other) => other.words === words))
      found.push({ gain: best.gain, words, all, wanted });
  }
  return found;
}

// Values that would bring more cases into a list at no cost in precision.
function widenings(table, parts, open, wanted, precision) {
  const found = [];
  for (const list of parts.filter((part) => part.op === "in" && !cutOf(part).scale)) {
    const cut = table.cuts.get(list.attribute);
    const others = matches({ all: parts.filter((part) => part !== list) }, table);
    const { covered, correct } = histogram(table, cut, rowsWhere(open, others), wanted);
    const listed = new Set(listedIn(parts, cut, "in"));
    cut.values.slice(0, -1).forEach((value, rank) => {
      if (listed.has(value) || !(correct[rank] / covered[rank] >= precision)) return;
      const all = withValue(parts, cut, "in", value);
      found.push({ gain: correct[rank], words: `${cut.name} also ${value}`, all, wanted });
    });
  }
  return found;
}

// `wanted` is a class's number, or null to try the commonest few.
export function suggest(table, when, wanted, open) {
  const rows = rowsWhere(open, matches(when, table));
  const counts = classCounts(table, rows);
  const commonest = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
  const tried = wanted === null ? commonest.slice(0, MOST_CLASSES_TRIED) : [wanted];
  const best = (found, most) => found.sort((a, b) => b.gain - a.gain).slice(0, most);
  const live = tried.filter((number) => counts[number]);
  const narrower = live.flatMap((number) => narrowings(table, when.all, rows, number));
  const wider = live.flatMap((n) => widenings(table, when.all, open, n, counts[n] / sumOf(counts)));
  const chosen = best(narrower, MOST_SUGGESTED - Math.min(wider.length, 2));
  return [...chosen, ...best(wider, MOST_SUGGESTED - chosen.length)];
}

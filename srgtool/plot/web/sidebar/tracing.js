// The panel for one case: every value that it has, and what the rules and the cards make of it.
import { byId, element, rebuild } from "../../offline/dom.js";
import { commas, printable } from "../../offline/words.js";
import { matches } from "../cases/matching.js";
import { classNumber } from "../cases/scores.js";
import { cellText, CUTS, rowsWhere, textFor } from "../cases/table.js";
import { activeSet, cardRule, change, draftClass, hasDraft, state } from "../state.js";

// The cases on show that the draft matches. Or only those that it, or else the card, gets wrong.
function traceable(errorsOnly) {
  const { table, draft, layout } = state;
  const rows = rowsWhere(layout.rows, matches(draft.when, table));
  if (!errorsOnly) return rows;
  if (!hasDraft() || cardRule()) return rowsWhere(rows, table.cards[0]?.wrong ?? []);
  const [{ codes, gap }, wanted] = [table.target, classNumber(table, draftClass())];
  return rows.filter((row) => codes[row] !== wanted && codes[row] !== gap);
}

function traceNext(errorsOnly) {
  const rows = traceable(errorsOnly);
  change({ traced: rows.find((row) => row > (state.traced ?? -1)) ?? rows[0] ?? null });
}

function* tracedWords({ table, traced, layout }) {
  if (traced === null) return yield "Click a line, or give a number.";
  const matching = (rules) => rules.filter((rule) => matches(rule.when, table)[traced]);
  for (const { name, rules, verdicts } of table.cards) {
    const added = matching(rules).map(({ id, points }) => `${id} (${points})`);
    const card = table.cards.length > 1 ? `${name}: ` : "";
    yield `${card}${textFor(verdicts, traced)} ${added.length ? `Matched by ${added.join(", ")}.` : ""}`;
  }
  const ids = matching(activeSet().rules).map((rule) => rule.id);
  if (ids.length) yield `Matched by ${ids.join(", ")}.`;
  else if (activeSet().rules.length) yield "No rule of the set matches it.";
  if (!layout.rows.includes(traced)) yield "It is hidden from the plot.";
}

const factRow = (name, text) =>
  element(
    "tr",
    {},
    element("th", { scope: "row" }, printable(name)),
    element("td", {}, printable(text)),
  );

// The words of one attribute share a row.
function valueRows(row) {
  const byAttribute = Map.groupBy(CUTS.values(), (cut) => cut.attribute);
  return [...byAttribute].map(([name, [cut, ...others]]) => {
    if (cut.word === null || cut.ranks[row] === cut.gap) return factRow(name, cellText(cut, row));
    const words = [cut, ...others].filter(({ ranks }) => ranks[row]).map(({ word }) => word);
    return factRow(name, words.length ? `has ${words.join(", ")}` : "has none of those drawn");
  });
}

export function showTrace() {
  const { table, traced } = state;
  byId("case").value = traced === null ? "" : traced + 1;
  byId("next-case").textContent = hasDraft() ? "Next match" : "Next";
  byId("next-error").hidden = !table.target;
  byId("next-error").disabled =
    !table.target || !(hasDraft() || table.cards.length) || !traceable(true).length;
  byId("case-rules").textContent = printable([...tracedWords(state)].join(" ").trim());
  const steps = traced === null ? [] : (table.scenes.score?.stations.slice(1) ?? []);
  const stepRow = ({ name, notes }) => factRow(name, textFor(notes, traced));
  rebuild(byId("case-steps"), steps.map(stepRow));
  byId("case-steps").parentElement.hidden = !steps.length;
  rebuild(byId("case-values"), traced === null ? [] : valueRows(traced));
}

export function listenToTrace() {
  const { rows } = state.table;
  byId("case").max = rows;
  byId("case-count").textContent = `of ${commas(rows)}`;
  byId("case").addEventListener("change", ({ target: { valueAsNumber: number } }) => {
    change({ traced: number >= 1 ? Math.min(Math.floor(number), rows) - 1 : null });
  });
  byId("next-case").addEventListener("click", () => traceNext(false));
  byId("next-error").addEventListener("click", () => traceNext(true));
}

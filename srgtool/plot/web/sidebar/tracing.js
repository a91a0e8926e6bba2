// The panel for one case: every value that it has, and the rules that match it.
import { byId, element, rebuild } from "../../offline/dom.js";
import { commas, printable } from "../../offline/words.js";
import { matches } from "../cases/matching.js";
import { classNumber } from "../cases/scores.js";
import { cellText } from "../cases/table.js";
import { activeSet, change, draftClass, hasDraft, state } from "../state.js";

// The cases on show that the draft matches, or only those that it gets wrong.
function traceable(errorsOnly) {
  const { table, draft, layout } = state;
  const matched = matches(draft.when, table);
  if (!errorsOnly) return layout.rows.filter((row) => matched[row]);
  const [{ codes, gap }, wanted] = [table.target, classNumber(table, draftClass())];
  return layout.rows.filter((row) => matched[row] && codes[row] !== wanted && codes[row] !== gap);
}

function traceNext(errorsOnly) {
  const rows = traceable(errorsOnly);
  change({ traced: rows.find((row) => row > (state.traced ?? -1)) ?? rows[0] ?? null });
}

function tracedWords({ table, traced, layout }) {
  if (traced === null) return "Click a line, or give a number.";
  const ids = activeSet()
    .rules.filter((r) => matches(r.when, table)[traced])
    .map((r) => r.id);
  const rules = ids.length ? `Matched by ${ids.join(", ")}.` : "No rule of the set matches it.";
  return layout.rows.includes(traced) ? rules : `${rules} It is hidden from the plot.`;
}

export function showTrace() {
  const { table, traced } = state;
  byId("case").value = traced === null ? "" : traced + 1;
  byId("next-case").textContent = hasDraft() ? "Next match" : "Next";
  byId("next-error").disabled = !hasDraft() || !traceable(true).length;
  byId("case-rules").textContent = printable(tracedWords(state));
  const cellRow = (cut) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, printable(cut.name)),
      element("td", {}, printable(cellText(cut, traced))),
    );
  rebuild(byId("case-values"), traced === null ? [] : [...table.cuts.values()].map(cellRow));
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

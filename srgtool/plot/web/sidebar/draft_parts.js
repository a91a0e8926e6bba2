// The draft's clauses as a list to edit, each with the cases that are left after it.
import { element, signButton } from "../../offline/dom.js";
import { commas, percent, printable } from "../../offline/words.js";
import { isBound, numberOf, partsOf } from "../cases/matching.js";
import { scoreOf } from "../cases/scores.js";
import { pointName, POINTS } from "../cases/table.js";
import { conditionWords, SIGNS } from "../layout/panels/rule_words.js";
import { change, colourOf, setParts, state } from "../state.js";
import { negated } from "./clauses.js";

const ISO_DATE = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d{1,3})?)?)?$/;

// A bar of the cases, split into those of the class and the errors.
export function purityBar({ correct, covered }, colour) {
  const style = `width: ${covered ? (100 * correct) / covered : 0}%; background: ${colourOf(colour)}`;
  return element("span", { class: covered ? "bar" : "bar empty" }, element("span", { style }));
}

function boundFrom(cut, text) {
  const named = [...POINTS.get(cut.name)].find(
    ([, name]) => name.toLowerCase() === text.toLowerCase(),
  );
  if (named) return Number(named[0]);
  if (!cut.scale.spelt) return text.trim() && Number.isFinite(Number(text)) ? Number(text) : null;
  if (!ISO_DATE.test(text) || !Number.isFinite(numberOf(cut, text))) return null;
  // A browser reads 30 February as a day in March.
  const day = text.slice(0, 10);
  return day > "0001" && new Date(day).toISOString().startsWith(day) ? text : null;
}

function boundInput(clause, field, key, replace) {
  const cut = state.table.cuts.get(clause.attribute);
  const naming = {
    "data-key": `${key} ${field}`,
    "aria-label": `${cut.name} ${clause.op} ${field}`,
  };
  const set = (value) => replace({ ...clause, [field]: value });
  if (!cut.scale) {
    const onchange = (event) => set(cut.values[event.target.selectedIndex]);
    const levels = cut.values.slice(0, cut.known);
    const choices = levels.map((v) =>
      element("option", { selected: v === clause.value }, printable(v)),
    );
    return element("select", { ...naming, onchange }, choices);
  }
  const onchange = (event) => {
    const value = boundFrom(cut, event.target.value);
    // After the browser has moved the focus, which this would otherwise take from under it.
    setTimeout(() => (value === null ? change({}) : set(value)));
  };
  const text = pointName(cut.name, clause[field]);
  return element("input", { ...naming, value: text, size: Math.max(text.length, 3), onchange });
}

// `replace` takes the changed condition, or null to remove it.
function editorOf(condition, key, replace) {
  if (condition.not) {
    const inner = editorOf(condition.not, `${key}!`, (part) => replace(part && { not: part }));
    return partsOf(condition.not) ? ["NOT ", ...inner] : ["NOT (", ...inner, ")"];
  }
  const parts = partsOf(condition);
  if (parts?.length) {
    const joint = condition.all ? "all" : "any";
    const editors = parts.flatMap((part, at) => {
      const put = (changed) => {
        const kept = changed ? parts.with(at, changed) : parts.toSpliced(at, 1);
        replace(kept.length > 1 ? { [joint]: kept } : (kept[0] ?? null));
      };
      const remove = signButton("×", `Remove ${conditionWords(part)}`, () => put(null));
      const word = at ? [condition.all ? " AND " : " OR "] : [];
      return [...word, ...editorOf(part, `${key}.${at}`, put), remove];
    });
    return ["(", ...editors, ")"];
  }
  const input = (field) => boundInput(condition, field, key, replace);
  const name = printable(condition.attribute ?? "");
  if (isBound(condition)) return [`${name} ${SIGNS[condition.op]} `, input("value")];
  if (condition.op === "arc") return [`${name} from `, input("from"), " to ", input("to")];
  return [printable(conditionWords(condition))];
}

export function draftRows(name, colour) {
  const { table, draft } = state;
  const parts = draft.when.all;
  return parts.map((part, at) => {
    const replace = (changed) =>
      setParts(changed ? parts.with(at, changed) : parts.toSpliced(at, 1));
    const score = scoreOf(table, { all: parts.slice(0, at + 1) }, name);
    const words = conditionWords(part);
    const left = `${commas(score.covered)} left, ${percent(score.correct, score.covered)}`;
    return element(
      "li",
      {},
      element("span", { class: "joint" }, at ? "AND" : "IF"),
      element("span", { class: "words" }, editorOf(part, String(at), replace)),
      signButton("not", `Negate ${words}`, () => replace(negated(part)), {
        "data-key": `not ${at}`,
      }),
      signButton("×", `Remove ${words}`, () => replace(null)),
      element("span", { class: "measure" }, purityBar(score, colour), left),
    );
  });
}

// The draft's clauses as a list to edit, each with the cases that are left after it.
import { byId, element, rebuild, removeButton, signButton } from "../../offline/dom.js";
import { commas, percent, printable } from "../../offline/words.js";
import {
  clausePieces,
  conditionWords,
  cutOf,
  negated,
  numberOf,
  partsOf,
} from "../cases/clause_kinds.js";
import { scoreOf } from "../cases/scores.js";
import { boundText } from "../cases/table.js";
import { change, colourOf, edit, rowsInPlay, setParts, state } from "../state.js";

const ISO_DATE = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?$/;
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const CLOCK = /^([01]?\d|2[0-4]):([0-5]\d)$/;

// The draft that the last key gave. Its inputs are left alone, so that typing can go on.
let typed = null;

// A bar of the cases, split into those of the class and the errors.
export function purityBar({ correct, covered }, colour) {
  const style = `width: ${covered ? (100 * correct) / covered : 0}%; background: ${colourOf(colour)}`;
  return element("span", { class: covered ? "bar" : "bar empty" }, element("span", { style }));
}

// The bound that a text stands for, or null.
function boundFrom(cut, text) {
  const { names, suffix, spelt } = cut.scale;
  if (spelt) {
    if (!ISO_DATE.test(text) || !Number.isFinite(numberOf(cut, text))) return null;
    // A browser reads 30 February as a day in March.
    const day = text.slice(0, 10);
    return day > "0001" && new Date(day).toISOString().startsWith(day) ? text : null;
  }
  const named = [...names].find(([, name]) => name.toLowerCase() === text.toLowerCase());
  if (named) return named[0];
  const clock = cut.period === 24 && CLOCK.exec(text);
  if (clock) {
    const hours = (clock[1] * 60 + Number(clock[2])) / 60;
    names.set(hours, text);
    return hours;
  }
  const unit = suffix.trim().toLowerCase();
  const digits = text.toLowerCase().endsWith(unit)
    ? text.slice(0, text.length - unit.length)
    : text;
  return DECIMAL.test(digits.trim()) && Number.isFinite(Number(digits)) ? Number(digits) : null;
}

// The condition with the part at `path` changed, or removed where `alter` gives null.
function altered(condition, [step, ...path], alter, isRoot = false) {
  if (step === undefined) return alter(condition);
  const part = altered(condition.not ?? partsOf(condition)[step], path, alter);
  if (condition.not) return part && { not: part };
  const parts = partsOf(condition).toSpliced(step, 1, ...(part ? [part] : []));
  return parts.length > 1 || isRoot
    ? { [condition.all ? "all" : "any"]: parts }
    : (parts[0] ?? null);
}

// It starts from the draft as it is at the click, which a key may have changed since the drawing.
const alterAt = (path, alter) => setParts(altered(state.draft.when, path, alter, true).all);

function boundInput(clause, field, path) {
  const cut = cutOf(clause);
  const naming = {
    "data-key": `${path} ${field}`,
    "aria-label": `${cut.name} ${clause.op} ${field}`,
  };
  const putting = (value) => (old) => ({ ...old, [field]: value });
  if (!cut.scale) {
    const onchange = (event) => alterAt(path, putting(cut.values[event.target.selectedIndex]));
    const option = (v) => element("option", { selected: v === clause.value }, printable(v));
    return element("select", { ...naming, onchange }, cut.values.slice(0, cut.known).map(option));
  }
  const value = boundText(cut, clause[field]);
  // Each key counts at once, so no tap elsewhere can come before the bound is taken.
  const oninput = ({ target: input }) => {
    const [{ draft }, text] = [state, input.value.trim()];
    const bound = boundFrom(cut, text);
    const kind = cut.scale.spelt ? "date" : "number";
    const form = text.includes(",") ? `without a comma, like ${value}` : `like ${value}`;
    input.setCustomValidity(bound === null ? `“${text}” is not a ${kind}. Write it ${form}.` : "");
    const when = altered(draft.when, path, putting(bound ?? clause[field]), true);
    const record = draft === typed ? change : edit; // one step to undo, however many keys
    typed = { ...draft, when };
    record({ draft: typed });
  };
  return element("input", { ...naming, value, size: Math.max(value.length, 3) + 1, oninput });
}

function editorOf(condition, path) {
  if (condition.not) {
    const inner = editorOf(condition.not, [...path, "not"]);
    return partsOf(condition.not) ? ["NOT ", ...inner] : ["NOT (", ...inner, ")"];
  }
  const parts = partsOf(condition);
  if (!parts) {
    const pieces = clausePieces(condition, (field) => boundInput(condition, field, path));
    return pieces.map((piece) => (typeof piece === "string" ? printable(piece) : piece));
  }
  const editors = parts.flatMap((part, at) => [
    at ? ` ${condition.all ? "AND" : "OR"} ` : "",
    ...editorOf(part, [...path, at]),
    removeButton(`Remove ${conditionWords(part)}`, () => alterAt([...path, at], () => null)),
  ]);
  return parts.length ? ["(", ...editors, ")"] : [conditionWords(condition)];
}

// What follows a clause's words: its buttons, and the cases that are left.
function rowEnd(at, name, colour) {
  const { table, draft } = state;
  const when = { all: draft.when.all.slice(0, at + 1) };
  const [score, words] = [scoreOf(table, when, name, rowsInPlay()), conditionWords(when.all[at])];
  const measure = table.target ? percent(score.correct, score.covered) : `mean ${score.mean}`;
  const left = [
    table.target && purityBar(score, colour),
    `${commas(score.covered)} left, ${measure}`,
  ];
  return [
    signButton("not", `Negate ${words}`, () => alterAt([at], negated), { "data-key": `not ${at}` }),
    removeButton(`Remove ${words}`, () => alterAt([at], () => null)),
    element("span", { class: "measure" }, left),
  ];
}

export function showParts(name, colour) {
  const [list, { draft }] = [byId("parts"), state];
  if (draft === typed) {
    [...list.children].forEach((row, at) => {
      while (row.children.length > 2) row.lastChild.remove();
      row.append(...rowEnd(at, name, colour));
    });
    return;
  }
  typed = null;
  const rows = draft.when.all.map((part, at) =>
    element(
      "li",
      {},
      element("span", { class: "joint" }, at ? "AND" : "IF"),
      element("span", { class: "words" }, editorOf(part, [at])),
      rowEnd(at, name, colour),
    ),
  );
  rebuild(list, rows);
}

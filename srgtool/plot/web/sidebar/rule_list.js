// The panel for the rule set: its rules in order, its default and its accuracy.
import { byId, element, fillSelect, rebuild, signButton } from "../../offline/dom.js";
import { counted, printable } from "../../offline/words.js";
import { accuracyOf, decisionsOf, defaultOf, scoreOf } from "../cases/scores.js";
import { conditionWords } from "../layout/panels/rule_words.js";
import { editRule } from "../stage/actions.js";
import { activeSet, change, classText, edit, NO_DRAFT, state } from "../state.js";
import { classChoices, classPainter } from "./builder.js";
import { purityBar } from "./draft_parts.js";

function changeSet(patch, draft = state.draft) {
  edit({ sets: state.sets.with(state.active, { ...activeSet(), ...patch }), draft });
}

function ruleRow(rule, at, paint) {
  const set = activeSet();
  const { rules } = set;
  const score = scoreOf(state.table, rule.when, rule.class);
  const isEdited = rule === state.draft.replaces;
  const raise = () => changeSet({ rules: rules.toSpliced(at, 1).toSpliced(at - 1, 0, rule) });
  const remove = () =>
    changeSet({ rules: rules.toSpliced(at, 1) }, isEdited ? NO_DRAFT : state.draft);
  const words = printable(`${conditionWords(rule.when)} → ${classText(rule.class)}`);
  const opening = { title: "Edit this rule and see its cases", "data-key": `edit ${rule.id}` };
  const outcome = `${counted(score.covered, "case")}, ${counted(score.covered - score.correct, "error")}`;
  return element(
    "li",
    { class: isEdited && "edited" },
    element("span", { class: "joint" }, printable(rule.id)),
    element("button", { class: "words", onclick: () => editRule(set, rule), ...opening }, words),
    signButton("↑", `Move ${rule.id} up`, raise, { disabled: !at }),
    signButton("×", `Remove ${rule.id}`, remove),
    element("span", { class: "measure" }, purityBar(score, paint(rule.class)), outcome),
  );
}

// In the order of the list to choose from: the commonest left, unclassified, each class.
const defaultChoices = () => [undefined, null, ...classChoices(activeSet().otherwise)];

let listedFrom = [];

export function showRuleList() {
  const { table, sets, active, draft, theme, options } = state;
  const inputs = [sets, active, draft.replaces, theme, options.palette];
  if (inputs.every((input, at) => input === listedFrom[at])) return;
  listedFrom = inputs;
  const [set, paint] = [activeSet(), classPainter()];
  fillSelect(
    byId("set"),
    sets.map(({ name }, at) => [at, printable(name)]),
    active,
  );
  byId("set").hidden = sets.length < 2;
  rebuild(
    byId("rules"),
    set.rules.map((rule, at) => ruleRow(rule, at, paint)),
  );
  const commonest = `${defaultOf(table, { rules: set.rules })} (commonest left)`;
  const words = defaultChoices().map((name) =>
    name === undefined ? commonest : (name ?? "unclassified"),
  );
  const chosen = defaultChoices().indexOf(set.otherwise);
  fillSelect(
    byId("otherwise"),
    words.map((text, at) => [at, printable(text)]),
    chosen,
  );
  const left = decisionsOf(set, table).at(-1).covered;
  byId("accuracy").textContent =
    `Accuracy ${accuracyOf(table, set)}. ${counted(left, "case")} left uncovered.`;
  byId("download").disabled = !set.rules.length;
}

export function listenToRuleList() {
  const listen = (id, listener) =>
    byId(id).addEventListener("change", ({ target: on }) => listener(on));
  listen("set", ({ value }) =>
    edit({ active: Number(value), draft: { ...state.draft, replaces: null } }),
  );
  listen("otherwise", ({ value }) => changeSet({ otherwise: defaultChoices()[value] }));
  listen("hide-covered", ({ checked }) => change({ hideCovered: checked }));
}

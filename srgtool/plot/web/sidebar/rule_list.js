// The panel for the rule set: its rules in order, its default and its accuracy.
import { byId, element, fillSelect, rebuild, removeButton, signButton } from "../../offline/dom.js";
import { commas, counted, printable } from "../../offline/words.js";
import { conditionWords } from "../cases/clause_kinds.js";
import { accuracyOf, decisionsOf, defaultOf, scoreOf } from "../cases/scores.js";
import {
  activeSet,
  change,
  classPainter,
  classText,
  edit,
  isDraftChanged,
  NO_DRAFT,
  shownOptions,
  state,
  watcher,
} from "../state.js";
import { classChoices } from "./builder.js";
import { editRule, settleDraft } from "./draft_actions.js";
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
  const { covered } = decisionsOf(set, state.table)[at];
  const outcome = [
    `${counted(score.covered, "case")}, ${counted(score.covered - score.correct, "error")}`,
    covered < score.covered ? `; decides\u00a0${commas(covered)}` : "",
  ].join("");
  return element(
    "li",
    { class: isEdited && "edited" },
    element("span", { class: "joint" }, printable(rule.id)),
    element("button", { class: "words", onclick: () => editRule(set, rule), ...opening }, words),
    signButton("↑", `Move ${rule.id} up`, raise, { disabled: !at }),
    removeButton(`Remove ${rule.id}`, remove),
    element("span", { class: "measure" }, purityBar(score, paint(rule.class)), outcome),
  );
}

// In the order of the list to choose from: the commonest left, unclassified, each class.
const defaultChoices = () => [undefined, null, ...classChoices(activeSet().otherwise)];

const listChanged = watcher();

export function showRuleList() {
  const { table, sets, active, draft, theme } = state;
  byId("download").disabled = !activeSet().rules.length && !isDraftChanged();
  if (!listChanged(sets, active, draft.replaces, theme, shownOptions().palette)) return;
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
  byId("accuracy").textContent = set.rules.length
    ? `Accuracy ${accuracyOf(table, set)}. ${counted(left, "case")} left uncovered.`
    : "It has no rules yet.";
  byId("otherwise").parentElement.hidden = !set.rules.length;
  byId("hide-covered").disabled = !set.rules.length && !state.hideCovered;
}

// A card cannot be edited, but each rule shows its cases.
export function showCards() {
  const cardRow = (rule) => {
    const words = printable(conditionWords(rule.when).replace(/^always$/, "every case"));
    return element(
      "li",
      {},
      element("span", { class: "joint" }, printable(rule.id)),
      element("button", { class: "words", onclick: () => editRule(null, rule) }, words),
      element("span", { class: "measure" }, printable(rule.points)),
    );
  };
  const sections = state.table.cards.map(({ name, score, rules }) => [
    element("h2", {}, printable(`Scorecard ${name}`)),
    element("p", {}, score),
    element(
      "details",
      {},
      element("summary", {}, counted(rules.length, "rule")),
      element("ol", { class: "rows" }, rules.map(cardRow)),
    ),
  ]);
  byId("cards").replaceChildren(...sections.flat());
  byId("cards").hidden = !sections.length;
}

export function listenToRuleList() {
  const listen = (id, listener) =>
    byId(id).addEventListener("change", ({ target: on }) => listener(on));
  listen("set", (select) => {
    const active = Number(select.value);
    select.value = state.active;
    if (state.draft.replaces && !settleDraft()) return;
    edit({ active, draft: state.draft.replaces ? NO_DRAFT : state.draft });
  });
  listen("otherwise", ({ value }) => changeSet({ otherwise: defaultChoices()[value] }));
  listen("hide-covered", ({ checked }) => change({ hideCovered: checked }));
}

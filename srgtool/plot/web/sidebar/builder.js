// The panel for the rule in the making: its clauses, its scores and what to try next.
import { byId, element, fillSelect, rebuild } from "../../offline/dom.js";
import { commas, counted, percent, printable } from "../../offline/words.js";
import { attributesOf } from "../cases/matching.js";
import { classCounts, classNumber, scoreOf, uncoveredBy } from "../cases/scores.js";
import { sumOf } from "../cases/table.js";
import { targetClasses } from "../layout/classes.js";
import { liftText } from "../layout/labels.js";
import { reveal } from "../stage/stage.js";
import {
  activeSet,
  change,
  classText,
  draftClass,
  earlierRules,
  edit,
  focusClass,
  hasDraft,
  NO_DRAFT,
  state,
  undo,
} from "../state.js";
import { draftRows, purityBar } from "./draft_parts.js";
import { suggest } from "./suggestions.js";

const FOLLOW = "-1";

export function classPainter() {
  const { names, colours } = targetClasses(state.table, state.options);
  return (name) => colours[names.indexOf(name)] ?? "muted";
}

// The target's classes, and any other that a loaded rule names.
export function classChoices(name) {
  const names = state.table.target.values.slice(0, -1);
  return typeof name !== "string" || names.includes(name) ? names : [...names, name];
}

function showScores(name, open) {
  const { table, draft } = state;
  const { covered, correct, inClass } = scoreOf(table, draft.when, name);
  const cases = sumOf(classCounts(table, table.everyRow));
  const shares = {
    share: [covered, cases],
    precision: [correct, covered],
    recall: [correct, inClass],
    coverage: [covered, inClass],
  };
  for (const [id, [part, whole]] of Object.entries(shares)) {
    byId(id).textContent = hasDraft() ? percent(part, whole) : "–";
    byId(`${id}-counts`).textContent = hasDraft() ? `${commas(part)} / ${commas(whole)}` : "";
  }
  byId("lift").textContent = hasDraft() ? liftText(correct, covered, inClass, cases) : "–";
  byId("lift-counts").textContent = hasDraft() ? `× ${percent(inClass, cases)}` : "";
  byId("lift").parentElement.hidden = state.options.purity;
  byId("coverage").parentElement.hidden = !state.options.purity;
  let words = counted(covered - correct, "error");
  if (earlierRules().length) {
    const added = scoreOf(table, draft.when, name, open);
    words += `. After the rules before it, it decides ${counted(added.covered, "case")}`;
    words += ` with ${counted(added.covered - added.correct, "error")}`;
  }
  byId("errors").textContent = hasDraft() ? `${words}.` : "";
}

function suggestionRow({ words, all, wanted }, at, open, paint) {
  const { table, draft } = state;
  const name = table.target.values[wanted];
  const score = scoreOf(table, { all }, name, open);
  const onclick = () => {
    edit({ draft: { ...draft, when: { all }, class: name } });
    reveal(attributesOf(all.find((part) => !draft.when.all.includes(part)) ?? { all })[0]);
  };
  const share = `${percent(score.correct, score.covered)} ${classText(name)}`;
  const outcome = `${counted(score.covered, "case")}, ${share}`;
  const button = element(
    "button",
    { onclick, "data-key": `suggestion ${at}` },
    element("span", { class: "words" }, printable(words)),
    element("span", { class: "measure" }, purityBar(score, paint(name)), printable(outcome)),
  );
  return element("li", {}, button);
}

let builtFrom = [];

export function showBuilder() {
  const { table, draft, options, sets, active, theme } = state;
  const [name, paint] = [draftClass(), classPainter()];
  rebuild(byId("parts"), draftRows(name, paint(name)));
  byId("undo").disabled = !state.past.length;
  const inputs = [draft, sets, active, theme, options.palette, options.target_class];
  if (inputs.every((input, at) => input === builtFrom[at])) return;
  builtFrom = inputs;

  const open = uncoveredBy(table, earlierRules());
  const choices = classChoices(draft.class);
  let follow = hasDraft() && draft.class === null ? `${name} (commonest)` : "its commonest class";
  if (focusClass() !== null) follow = `${classText(focusClass())} (in focus)`;
  const chosen = draft.class === null ? FOLLOW : choices.indexOf(name);
  fillSelect(
    byId("class"),
    [[FOLLOW, printable(follow)], ...choices.map((text, at) => [at, printable(classText(text))])],
    chosen,
  );
  byId("draft-title").textContent = draft.replaces
    ? `Editing ${printable(draft.replaces.id)}`
    : "New rule";
  byId("keep").textContent = draft.replaces ? "Update the rule" : "Add to the set";
  byId("keep").disabled = !hasDraft();
  byId("clear").disabled = draft === NO_DRAFT;
  byId("hint").hidden = hasDraft();
  showScores(name, open);

  // A rule that adds nothing to those before it can still be improved, to be moved up.
  const scope = scoreOf(table, draft.when, name, open).correct ? open : table.everyRow;
  const isChosen = hasDraft() || (draft.class ?? focusClass()) !== null;
  const wanted = isChosen ? classNumber(table, name) : null;
  const rows = suggest(table, draft.when, wanted, scope).map((s, at) =>
    suggestionRow(s, at, scope, paint),
  );
  const words = hasDraft() ? "No clause would improve it." : "No clause tells these cases apart.";
  const none = element("li", { class: "quiet" }, words);
  rebuild(byId("suggestions"), rows.length ? rows : [none]);
  byId("suggestions-scope").hidden = scope.length === table.rows;
}

function keepDraft() {
  const { draft, sets, active } = state;
  const set = activeSet();
  let number = set.rules.length + 1;
  while (set.rules.some((rule) => rule.id === `R${number}`)) number++;
  const rule = { id: draft.replaces?.id ?? `R${number}`, class: draftClass(), when: draft.when };
  const rules = draft.replaces
    ? set.rules.map((old) => (old === draft.replaces ? rule : old))
    : [...set.rules, rule];
  edit({ sets: sets.with(active, { ...set, rules }), draft: NO_DRAFT });
  byId("builder").focus({ preventScroll: true });
}

export function listenToBuilder() {
  byId("class").addEventListener("change", (event) => {
    const name = classChoices(state.draft.class)[event.target.value] ?? null;
    edit({ draft: { ...state.draft, class: name } });
  });
  byId("keep").addEventListener("click", keepDraft);
  byId("clear").addEventListener("click", () => edit({ draft: NO_DRAFT }));
  byId("undo").addEventListener("click", undo);
  byId("only-matched").addEventListener("change", ({ target: tick }) => {
    change({ onlyMatched: tick.checked });
  });
}

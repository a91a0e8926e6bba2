// The panel for the rule in the making: its clauses, its scores and what to try next.
import { byId, element, fillSelect, rebuild } from "../../offline/dom.js";
import { commas, counted, percent, printable } from "../../offline/words.js";
import { axesOf, matches } from "../cases/matching.js";
import { classNumber, scoreOf } from "../cases/scores.js";
import { liftText } from "../layout/labels.js";
import { reveal } from "../stage/stage.js";
import {
  cardRule,
  change,
  classPainter,
  classText,
  draftClass,
  earlierRules,
  edit,
  focusClass,
  hasDraft,
  NO_DRAFT,
  openRows,
  rowsInPlay,
  shownOptions,
  state,
  undo,
  watcher,
} from "../state.js";
import { draftFault, keepDraft } from "./draft_actions.js";
import { purityBar, showParts } from "./draft_parts.js";
import { suggest } from "./suggestions.js";

const FOLLOW = "-1";

// The target's classes, and any other that a loaded rule names.
export function classChoices(name) {
  const names = state.table.target.values.slice(0, -1);
  return typeof name !== "string" || names.includes(name) ? names : [...names, name];
}

function showTiles(tiles) {
  const isEmpty = !hasDraft() && !cardRule();
  for (const tile of byId("scores").children) {
    const [, figure, counts] = tile.children;
    const texts = tiles[figure.id];
    tile.hidden = !texts;
    [figure.textContent, counts.textContent] = isEmpty || !texts ? ["–", ""] : texts;
  }
}

const shareTile = (part, whole) => [percent(part, whole), `${commas(part)} / ${commas(whole)}`];

function showScores(name) {
  const { table, draft, options, hideCovered } = state;
  const { covered, correct, inClass, mean } = scoreOf(table, draft.when, name, rowsInPlay());
  const all = scoreOf(table, NO_DRAFT.when, name, rowsInPlay());
  const tiles = { share: shareTile(covered, all.covered) };
  let words = counted(covered - correct, "error");
  if (table.target) {
    const lift = liftText(correct, covered, inClass, all.covered);
    Object.assign(tiles, {
      precision: shareTile(correct, covered),
      recall: shareTile(correct, inClass),
      coverage: options.purity && shareTile(covered, inClass),
      lift: !options.purity && [lift, `× ${percent(inClass, all.covered)}`],
    });
  } else tiles.mean = [mean, `${all.mean} in all`];
  showTiles(tiles);
  byId("share").previousSibling.textContent = hideCovered ? "of those left" : "of all cases";
  if (earlierRules().length && !hideCovered) {
    const added = scoreOf(table, draft.when, name, openRows());
    words += `. After the rules before it, it decides ${counted(added.covered, "case")}`;
    words += ` with ${counted(added.covered - added.correct, "error")}`;
  }
  // One rule of a card decides nothing by itself, so it makes no errors.
  if (cardRule()) words = `The card gives these cases ${cardRule().points}`;
  byId("errors").textContent =
    cardRule() || (table.target && hasDraft()) ? printable(`${words}.`) : "";
}

function suggestionRow({ words, all, wanted }, at, open, paint) {
  const { table, draft } = state;
  const name = table.target.values[wanted];
  const score = scoreOf(table, { all }, name, open);
  const onclick = () => {
    edit({ draft: { ...draft, when: { all }, class: name } });
    reveal(axesOf(all.find((part) => !draft.when.all.includes(part)) ?? { all })[0]);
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

const builderChanged = watcher();

export function showBuilder() {
  const { table, draft, sets, active, theme, hideCovered } = state;
  byId("undo").disabled = !state.past.length;
  const looks = [theme, shownOptions().palette, focusClass()];
  if (!builderChanged(draft, sets, active, hideCovered, ...looks)) return;
  const name = draftClass();
  showParts(name, table.target && classPainter()(name));
  const fresh = table.target ? "New rule" : "Chosen cases";
  const title = draft.replaces ? `Editing ${draft.replaces.id}` : (cardRule()?.id ?? fresh);
  byId("draft-title").textContent = printable(title);
  byId("clear").disabled = draft === NO_DRAFT;
  byId("hint").hidden = hasDraft() || Boolean(cardRule());
  const isVoid = hasDraft() && !matches(draft.when, table).includes(1);
  byId("fault").textContent = printable(draftFault() || (isVoid ? "No case meets this rule." : ""));
  showScores(name);
  if (table.target) showChoices(name);
}

// The class, and the clauses to try.
function showChoices(name) {
  const [{ table, draft }, paint] = [state, classPainter()];
  const choices = classChoices(draft.class);
  let follow = hasDraft() && draft.class === null ? `${name} (commonest)` : "its commonest class";
  if (focusClass() !== null) follow = `${classText(focusClass())} (in focus)`;
  const chosen = draft.class === null ? FOLLOW : choices.indexOf(name);
  fillSelect(
    byId("class"),
    [[FOLLOW, printable(follow)], ...choices.map((text, at) => [at, printable(classText(text))])],
    chosen,
  );
  byId("keep").textContent = draft.replaces ? "Update the rule" : "Add to the set";
  byId("keep").disabled = !hasDraft() || Boolean(draftFault());

  // A rule that adds nothing to those before it can still be improved, to be moved up.
  const scope = scoreOf(table, draft.when, name, openRows()).correct ? openRows() : rowsInPlay();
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

export function listenToBuilder() {
  byId("class").addEventListener("change", (event) => {
    const name = classChoices(state.draft.class)[event.target.value] ?? null;
    edit({ draft: { ...state.draft, class: name } });
  });
  byId("keep").addEventListener("click", () => {
    keepDraft();
    byId("builder").focus({ preventScroll: true });
  });
  byId("clear").addEventListener("click", () => edit({ draft: NO_DRAFT }));
  byId("undo").addEventListener("click", undo);
  byId("only-matched").addEventListener("change", ({ target: tick }) => {
    change({ onlyMatched: tick.checked });
  });
}

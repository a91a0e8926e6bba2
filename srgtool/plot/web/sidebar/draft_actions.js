// Opening a rule as the draft and keeping it, so that no edit is dropped without a word.
import { bringInSight, byId } from "../../offline/dom.js";
import { printable } from "../../offline/words.js";
import { conditionWords, cutOf, isBound, numberOf } from "../cases/clause_kinds.js";
import {
  activeSet,
  classText,
  draftClass,
  edit,
  isDraftChanged,
  NO_DRAFT,
  state,
} from "../state.js";
import { openedParts } from "./clauses.js";

// Why the draft cannot be kept, or "".
export function draftFault() {
  const mistyped = byId("parts").querySelector("input:invalid");
  if (mistyped) return mistyped.validationMessage;
  const bounds = state.draft.when.all.filter(isBound);
  for (const low of bounds.filter(({ op }) => op[0] === ">")) {
    for (const high of bounds.filter((b) => b.op[0] === "<" && b.attribute === low.attribute)) {
      const [from, to] = [low, high].map(({ value }) => numberOf(cutOf(low), value));
      if (from < to || (from === to && low.op === ">=" && high.op === "<=")) continue;
      return `No value can meet both ${conditionWords(low)} and ${conditionWords(high)}.`;
    }
  }
  return "";
}

export function keepDraft() {
  const { draft, sets, active } = state;
  const set = activeSet();
  let number = set.rules.length + 1;
  while (set.rules.some((rule) => rule.id === `R${number}`)) number++;
  const rule = { id: draft.replaces?.id ?? `R${number}`, class: draftClass(), when: draft.when };
  const rules = draft.replaces
    ? set.rules.map((old) => (old === draft.replaces ? rule : old))
    : [...set.rules, rule];
  edit({ sets: sets.with(active, { ...set, rules }), draft: NO_DRAFT });
}

// An edited rule is updated, and a new one is offered. False if a fault must be put right first.
export function settleDraft() {
  if (!isDraftChanged()) return true;
  const { replaces, when } = state.draft;
  const rule = printable(`IF ${conditionWords(when)} THEN ${classText(draftClass())}`);
  if (!replaces && !confirm(`This rule is not in the set yet. Add it?\n\n${rule}`)) return true;
  if (draftFault()) {
    bringInSight("fault");
    return false;
  }
  keepDraft();
  return true;
}

// A rule of a scorecard has no `set`, and starts a new rule.
export function editRule(set, rule) {
  const active = state.sets.indexOf(set);
  if (rule === state.draft.replaces || !settleDraft()) return;
  const opened = { when: { all: openedParts(rule.when) }, class: rule.class };
  const draft = { ...opened, opened, replaces: set ? rule : null, ofCard: set ? null : rule };
  edit(set ? { draft, active } : { draft });
  bringInSight("scores");
}

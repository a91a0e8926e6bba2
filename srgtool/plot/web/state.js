// What the page shows. Values are replaced, never changed, so identity tells what is new.
import { SETTINGS } from "../offline/host.js";
import { matches, remembered } from "./cases/matching.js";
import { commonestClass } from "./cases/scores.js";
import { rowsWhere } from "./cases/table.js";
import { classWords } from "./layout/labels.js";

// The rule in the making. A null class follows the focus, or else its cases. `replaces` is the rule
// being edited.
export const NO_DRAFT = { when: { all: [] }, class: null, replaces: null };

export const state = {
  table: null,
  options: null,
  sets: [],
  active: 0, // the set that takes new rules and marks the blocks
  draft: NO_DRAFT,
  hideCovered: false,
  onlyMatched: false,
  traced: null, // a row
  theme: "light",
  fit: false,
  past: [], // for undoing
  layout: null,
  picture: null,
};

const MOST_UNDONE = 100;
const listeners = [];

export const onChange = (listener) => listeners.push(listener);

export function change(patch) {
  Object.assign(state, patch);
  for (const listener of listeners) listener();
}

// A change to the rules, which can be undone.
export function edit(patch) {
  const { sets, active, draft, past } = state;
  change({ ...patch, past: [...past.slice(-MOST_UNDONE), { sets, active, draft }] });
}

export function undo() {
  if (state.past.length) change({ ...state.past.at(-1), past: state.past.slice(0, -1) });
}

export const setOptions = (patch) => change({ options: { ...state.options, ...patch } });
export const setParts = (all) => edit({ draft: { ...state.draft, when: { all } } });
export const activeSet = () => state.sets[state.active];
export const hasDraft = () => state.draft.when.all.length > 0;
export const colourOf = (name) => SETTINGS.themes[state.theme][name] ?? name;

const dominantClass = remembered((when, table) => {
  const rows = rowsWhere(table.everyRow, matches(when, table));
  return commonestClass(table, rows.length ? rows : table.everyRow);
});

// The class of the target whose share the blocks show, or null.
export const focusClass = () =>
  state.options.reference === state.table.target?.name ? state.options.target_class : null;

export const draftClass = () =>
  state.draft.class ?? focusClass() ?? dominantClass(state.draft.when, state.table);

export const classText = (name) => classWords(state.table.target.name, name);

// The rules that decide before the draft does.
export function earlierRules() {
  const { rules } = activeSet();
  return state.draft.replaces ? rules.slice(0, rules.indexOf(state.draft.replaces)) : rules;
}

export function toggled(set, member) {
  const copy = new Set(set);
  if (!copy.delete(member)) copy.add(member);
  return copy;
}

// The command's options, with what only a page can do: open blocks and branches one by one.
export function startingOptions(table) {
  const { attributes, flip, ...options } = SETTINGS.options;
  const shown = attributes.length ? attributes : table.shown;
  const others = [...table.cuts.keys()].filter((name) => !shown.includes(name));
  return {
    ...options,
    order: options.order ?? "given",
    flip: new Set(flip),
    arrangement: [...shown, ...others],
    hidden: new Set(others),
    capped: !attributes.length,
    openings: new Map(),
    unfolded: new Set(),
  };
}

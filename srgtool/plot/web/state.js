// What the page shows. Values are replaced, never changed, so identity tells what is new.
import { SETTINGS } from "../offline/host.js";
import { matches } from "./cases/matching.js";
import { commonestClass, uncoveredBy } from "./cases/scores.js";
import { rowsWhere } from "./cases/table.js";
import { targetClasses } from "./layout/classes.js";
import { classWords } from "./layout/labels.js";

// The rule in the making. A null class follows the focus, or else its cases. `replaces` is the rule
// being edited, `ofCard` the card's rule that it was opened from, and `opened` how it then stood.
export const NO_DRAFT = { when: { all: [] }, class: null, replaces: null };

export const state = {
  table: null,
  options: null,
  sets: [],
  active: 0, // the set that takes new rules and marks the blocks
  draft: NO_DRAFT,
  focuses: new Map(), // for each attribute that has given the colours, its class in focus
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

// A function that tells whether any of its arguments differs from that of the call before.
export function watcher() {
  let last = null;
  return (...inputs) => {
    const isNew = inputs.some((input, at) => input !== last?.[at]);
    last = inputs;
    return isNew;
  };
}

// A change to the rules, which can be undone.
export function edit(patch) {
  const { sets, active, draft, past } = state;
  change({ ...patch, past: [...past.slice(-MOST_UNDONE), { sets, active, draft }] });
}

export function undo() {
  if (state.past.length) change({ ...state.past.at(-1), past: state.past.slice(0, -1) });
}

export function setOptions(patch) {
  const options = { ...state.options, ...patch };
  change({ options, focuses: new Map(state.focuses).set(options.reference, options.target_class) });
}

export const setParts = (all) => edit({ draft: { ...state.draft, when: { all } } });
export const activeSet = () => state.sets[state.active];
export const hasDraft = () => state.draft.when.all.length > 0;
export const colourOf = (name) => SETTINGS.themes[state.theme][name] ?? name;

// The card's rule that the draft shows, as long as it is unchanged.
export const cardRule = () =>
  (state.draft.when === state.draft.opened?.when && state.draft.ofCard) || null;

export function isDraftChanged() {
  const { when, class: name, opened } = state.draft;
  return (
    Boolean(state.table.target) && hasDraft() && (when !== opened?.when || name !== opened.class)
  );
}

const earlierChanged = watcher();
let leftOpen = null;

// The cases that no rule before the draft decides.
export function openRows() {
  if (earlierChanged(activeSet(), state.draft.replaces))
    leftOpen = uncoveredBy(state.table, earlierRules());
  return leftOpen;
}

// The cases that every count of the draft is made on.
export const rowsInPlay = () => (state.hideCovered ? openRows() : state.table.everyRow);

// The class of the target whose share the blocks show, or last showed; or null.
export const focusClass = () => state.focuses.get(state.table.target?.name) ?? null;

// The class that the draft would have with this condition.
export function draftClass(when = state.draft.when) {
  const { table, draft } = state;
  const chosen = draft.class ?? focusClass();
  if (chosen !== null || !table.target) return chosen;
  const rows = rowsWhere(rowsInPlay(), matches(when, table));
  return commonestClass(table, rows.length ? rows : table.everyRow);
}

// The views that Python lays out keep the colours that the page was made with.
export function shownOptions() {
  const { reference, target_class, palette, all_classes } = SETTINGS.options;
  const { options, table } = state;
  return table.scenes[options.view]
    ? { ...options, reference, target_class, palette, all_classes }
    : options;
}

export function classPainter() {
  const { names, colours } = targetClasses(state.table, shownOptions());
  return (name) => colours[names.indexOf(name)] ?? "muted";
}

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

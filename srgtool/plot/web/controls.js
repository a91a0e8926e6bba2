// The toolbar. Each control with data-option stands for the flag of the same name.
import { byId, element, fillSelect, rebuild, signButton } from "../offline/dom.js";
import { SETTINGS } from "../offline/host.js";
import { commas, printable } from "../offline/words.js";
import { mostOf } from "./cases/table.js";
import { branchKey, isColour } from "./layout/axes.js";
import { isByMean } from "./layout/classes.js";
import { floorsOf } from "./layout/frames.js";
import { change, setOptions, shownOptions, state, toggled } from "./state.js";

const MOST_LISTED = 300;
const FOR_CLASSES = ["target_class", "palette", "all_classes", "min_purity"];

const optionControls = () => document.querySelectorAll("[data-option]");
const cutList = () => [...state.table.cuts.values()];

// The classes of the reference, one of which can be in focus.
function focusChoices() {
  const { classes } = state.layout;
  return classes.focus?.label === null ? [] : classes.names.slice(0, classes.known);
}

function showFocus() {
  const [{ layout }, options, names] = [state, shownOptions(), focusChoices()];
  const none = layout.classes.focus?.label === null ? "mean" : "commonest class";
  const choices = names.map((name, at) => [at, printable(`share of ${name}`)]);
  fillSelect(byId("focus"), [[-1, none], ...choices], names.indexOf(options.target_class));
}

function readControl(control) {
  const { option } = control.dataset;
  if (control.type === "checkbox") return { [option]: control.checked };
  if (option === "reference") {
    const reference = cutList()[control.value]?.name ?? null;
    return { reference, target_class: state.focuses.get(reference) ?? null };
  }
  if (option === "target_class") return { target_class: focusChoices()[control.value] ?? null };
  if (option === "level") return { level: Number(control.value) || null, unfolded: new Set() };
  if (control.type !== "number") return { [option]: control.value };
  // Read as the command reads a percentage, so that both get the very same number.
  const share = Number(`${Math.min(Math.max(control.valueAsNumber || 0, 0), 100).toFixed(6)}e-2`);
  return option === "merge_small"
    ? { merge_small: share, openings: new Map() }
    : { [option]: share };
}

export function showControls() {
  const [purity, size] = floorsOf(state.layout.classes, state.options);
  const options = { ...shownOptions(), min_purity: purity, min_size: size };
  for (const control of optionControls()) {
    const { option, views } = control.dataset;
    const value = options[option];
    if (control.type === "checkbox") control.checked = value;
    else if (control.type === "number") control.value = Number((value * 100).toFixed(6));
    else if (option === "target_class") showFocus();
    else if (option === "reference")
      control.value = cutList().findIndex((cut) => cut.name === value);
    else control.value = value ?? 0;
    const isIdle = isByMean(state.layout.classes) && FOR_CLASSES.includes(option);
    control.disabled = isIdle || (Boolean(views) && !views.split(" ").includes(options.view));
  }
  byId("choose-attributes").disabled = Boolean(state.layout.scene) || options.view === "rules";
  byId("close-blocks").hidden = !options.openings.size && !options.unfolded.size;
  byId("theme").textContent = state.theme === "dark" ? "Light" : "Dark";
  if (byId("attributes").matches(":popover-open")) showAttributes();
}

function showHidden(names, shown) {
  const hidden = new Set(state.options.hidden);
  for (const name of names) hidden[shown ? "delete" : "add"](name);
  setOptions({ hidden });
}

function attributeRow(text, key, names, depth, ...more) {
  const shown = names.filter((name) => !state.options.hidden.has(name)).length;
  const onchange = (event) => showHidden(names, event.target.checked);
  const tick = element("input", {
    type: "checkbox",
    checked: shown > 0,
    "data-key": key,
    onchange,
  });
  tick.indeterminate = shown > 0 && shown < names.length;
  const row = element("label", {}, tick, printable(text));
  return element("li", { style: `padding-left: ${depth * 18}px` }, row, more);
}

// The attributes under their branches, in the order in which they first appear.
function* attributeRows(cuts, depth) {
  const groups = new Map();
  for (const cut of cuts) {
    const key = branchKey(cut.path.length > depth ? cut.path.slice(0, depth + 1) : cut.name);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(cut);
  }
  for (const [key, members] of groups) {
    const [{ name, path }] = members;
    if (path.length > depth) {
      const names = members.map((cut) => cut.name);
      yield attributeRow(`${path[depth]} (${commas(names.length)})`, key, names, depth);
      if (cuts.length <= MOST_LISTED) yield* attributeRows(members, depth + 1);
      continue;
    }
    const { flip } = state.options;
    const turn = () => setOptions({ flip: toggled(flip, name) });
    const pressed = { "aria-pressed": String(flip.has(name)) };
    yield attributeRow(name, key, [name], depth, signButton("⇅", `Flip ${name}`, turn, pressed));
  }
}

function foundCuts() {
  const wanted = byId("attribute-filter").value.trim().toLowerCase();
  const isFound = (cut) => [cut.name, ...cut.path].some((t) => t.toLowerCase().includes(wanted));
  return cutList().filter(
    (cut) => !isColour(state.table, state.layout.classes, cut.name) && isFound(cut),
  );
}

const showAttributes = () => rebuild(byId("attribute-list"), [...attributeRows(foundCuts(), 0)]);

export function listenToControls() {
  const views = ["blocks", "frequency", "lines", "rules", ...Object.keys(state.table.scenes)];
  fillSelect(
    byId("view"),
    views.map((view) => [view, view]),
  );
  const cuts = cutList();
  const fewValues = (cut) =>
    cut.values.length <= SETTINGS.most_classes || cut.name === state.options.reference;
  const references = cuts.flatMap((cut, at) => (fewValues(cut) ? [[at, printable(cut.name)]] : []));
  fillSelect(byId("reference"), [...references, [-1, "nothing"]]);
  const depth = mostOf(
    cuts.map((cut) => cut.path.length),
    state.options.level ?? 0,
  );
  const levels = Array.from({ length: depth }, (_, at) => [at + 1, `level ${at + 1}`]);
  fillSelect(byId("level"), [[0, "every attribute"], ...levels]);
  byId("level").parentElement.hidden = !depth;

  for (const control of optionControls()) {
    control.addEventListener("change", () => setOptions(readControl(control)));
  }
  const listen = (id, type, listener) => byId(id).addEventListener(type, listener);
  listen("attributes", "toggle", showAttributes);
  listen("attribute-filter", "input", showAttributes);
  const foundNames = () => foundCuts().map((cut) => cut.name);
  listen("show-all", "click", () => showHidden(foundNames(), true));
  listen("show-none", "click", () => showHidden(foundNames(), false));
  listen("close-blocks", "click", () => setOptions({ openings: new Map(), unfolded: new Set() }));
  listen("fit", "change", (event) => change({ fit: event.target.checked }));
  listen("theme", "click", () => change({ theme: state.theme === "dark" ? "light" : "dark" }));
}

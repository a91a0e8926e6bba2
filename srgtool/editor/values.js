// The table of a column's values, in which they are ordered, grouped, coded and marked as gaps.
import { element, signButton } from "../plot/offline/dom.js";
import { commas, counted, printable } from "../plot/offline/words.js";
import { codesFault, codesOf, mended, valuesOf } from "./levels.js";
import { button, edit, editor, gapsOf, hint, input, quoted, refuse, tools } from "./scheme.js";

const PAGE = 50;
const GROUPS = "Merged values become one. Similar ones stay apart, and rules may test their group.";
const CODINGS = { count: "1, 2, 3, …", keep: "As in the table", binary: "01, 10, 11, …" };

export const view = { ticked: new Set(), search: "", shown: PAGE, name: "" };
export const resetView = () =>
  Object.assign(view, { ticked: new Set(), search: "", shown: PAGE, name: "" });

export function countCells(rows, most) {
  const bar = element("div", { class: "bar", style: `width: ${(120 * rows) / (most || 1)}px` });
  return [element("td", { class: "rows" }, commas(rows)), element("td", {}, bar)];
}

export function grid(id, headings, rows) {
  const heading = (text) => element("th", { class: text === "Rows" && "rows" }, text);
  return element("table", { id }, element("tr", {}, headings.map(heading)), rows);
}

export function tickBox(key, label) {
  const onchange = () => {
    if (!view.ticked.delete(key)) view.ticked.add(key);
    editor.draw();
  };
  const checked = view.ticked.has(key);
  const box = element("input", { type: "checkbox", "data-key": `tick ${key}`, checked, onchange });
  return element("label", {}, box, " ", label);
}

function change(column, spec, fields) {
  view.ticked.clear();
  view.name = "";
  // What was fitted to the levels, or known of their scale, no longer holds.
  const stale = { fitted: undefined, open_scale: undefined };
  edit(column, ...(spec.values ? mended(spec, { ...fields, ...stale }) : [fields]));
}

function gather(column, spec, levels, ticked, key) {
  const name = view.name || ticked.map((level) => level.name).join(" or ");
  const inside = key === "groups" ? ticked : [];
  const isTaken = (level) => level.name === name || level.cells.has(name);
  if (levels.some((l) => isTaken(l) && !inside.includes(l)) || spec.similar?.has(name)) {
    return refuse(`${quoted(name)} is taken. Give the group another name.`);
  }
  const own = (level) => (key === "groups" && spec.groups?.get(level.name)) || [level.name];
  const members = ticked.flatMap(own);
  const left = ([other, all]) => [other, all.filter((member) => !members.includes(member))];
  const fields = { [key]: new Map([...(spec[key] ?? [])].map(left)).set(name, members) };
  if (key === "groups" && spec.codes instanceof Map) {
    fields.codes = new Map(spec.codes).set(name, spec.codes.get(ticked[0].name));
  }
  change(column, spec, fields);
}

function actions(column, spec, levels) {
  const ticked = levels.filter((level) => view.ticked.has(level.name));
  const cells = ticked.flatMap((level) => [...level.cells]);
  const act = (text, onclick, isOpen = true) =>
    button(text, onclick, { disabled: !ticked.length || !isOpen });
  const asGaps = () => {
    const values = spec.values && valuesOf(spec, levels.filter((l) => !view.ticked.has(l.name)));
    change(column, spec, { missing: [...gapsOf(spec), ...cells], values });
  };
  const asCodes = () => {
    const special = new Set([...(spec.special ?? []), ...ticked.map((level) => level.number)]);
    change(column, spec, { special: [...special] });
  };
  const isRun = levels.indexOf(ticked.at(-1)) - levels.indexOf(ticked[0]) === ticked.length - 1;
  const canGroup = spec.values && spec.type !== "cyclical" && !spec.separator;
  const isTarget = column.name === editor.now.target;
  const canCode = levels[0]?.number !== undefined && !(spec.bins || spec.date || isTarget);
  const naming = { placeholder: "Name of the group", class: false };
  const grouping = (key) => () => gather(column, spec, levels, ticked, key);
  return tools(
    element("span", {}, ticked.length ? `${commas(ticked.length)} ticked:` : "Tick values to:"),
    act("Mark as gaps", asGaps, ticked.length < levels.length),
    canCode && act("Mark as special codes", asCodes),
    canGroup && act("Merge into one", grouping("groups"), spec.type === "nominal" || isRun),
    canGroup && spec.type === "nominal" && act("Mark as similar", grouping("similar")),
    canGroup && input("Name of the group", view.name, (name) => (view.name = name), naming),
  );
}

function orderCell(column, spec, levels, at) {
  const name = quoted(levels[at].name);
  const move = (to) => {
    if (!(to >= 0 && to < levels.length && Number.isInteger(to))) {
      return refuse(`A place is a whole number from 1 to ${commas(levels.length)}.`);
    }
    const values = valuesOf(spec, levels.toSpliced(at, 1).toSpliced(to, 0, levels[at]));
    change(column, spec, { values });
  };
  return element(
    "td",
    {},
    input(`Place of ${name}`, at + 1, (text) => move(Number(text) - 1), { style: "width: 4em" }),
    signButton("↑", `Move ${name} up`, () => move(at - 1), { disabled: !at }),
    signButton("↓", `Move ${name} down`, () => move(at + 1), { disabled: !levels[at + 1] }),
  );
}

// What a level is made of or belongs to, with the way to undo that.
function remark(column, spec, { name, cells, number }, isOpen) {
  const undoable = (text, purpose, fields) => {
    const undo = isOpen && signButton("×", purpose, () => change(column, spec, fields));
    return element("span", {}, printable(text), undo);
  };
  const without = (key, group) => ({ [key]: new Map([...spec[key]].filter(([n]) => n !== group)) });
  const [alike] = [...(spec.similar ?? [])].find(([, members]) => members.includes(name)) ?? [];
  const members = spec.groups?.get(name);
  const spelt = !members && (cells.size > 1 || !cells.has(name));
  const special = spec.special?.filter((code) => code !== number);
  return [
    spelt && `written ${[...cells].slice(0, 5).map(quoted).join(", ")} `,
    members && undoable(members.join(", "), `Split ${quoted(name)}`, without("groups", name)),
    alike && undoable(`similar: ${alike}`, `Dissolve ${quoted(alike)}`, without("similar", alike)),
    spec.special?.includes(number) && undoable("special code", `Count ${name} again`, { special }),
  ];
}

function recode(column, spec, codes) {
  const fault = codesFault({ ...spec, codes });
  if (fault) refuse(fault);
  else edit(column, { codes });
}

function codings(column, spec) {
  const preset = ([key, text]) => {
    const codes = key === "count" ? undefined : key;
    const pressed = { "aria-pressed": String(spec.codes === codes) };
    const isOpen = !codesFault({ ...spec, codes });
    return isOpen && button(text, () => recode(column, spec, codes), pressed);
  };
  return tools("Codes that srg encode writes:", ...Object.entries(CODINGS).map(preset));
}

export function valuesPart(column, spec, levels, isOpen) {
  const isCoded = spec.values && spec.type !== "cyclical" && !spec.separator;
  const isOrdered = spec.type === "ordinal";
  const codes = isCoded && codesOf(spec, levels.map((level) => level.name));
  const most = levels.reduce((rows, level) => Math.max(rows, level.rows), 0);
  const search = view.search.toLowerCase();
  const found = [...levels.entries()].filter(([, { name }]) => name.toLowerCase().includes(search));
  const row = ([at, level]) => {
    const [name, label] = [level.name, `Code of ${quoted(level.name)}`];
    const typed = (code) => recode(column, spec, new Map(codes).set(name, code));
    const locked = { disabled: Boolean(spec.similar?.size) };
    return element(
      "tr",
      {},
      element("td", {}, tickBox(name, printable(name).slice(0, 200))),
      countCells(level.rows, most),
      isOrdered && orderCell(column, spec, levels, at),
      isCoded && element("td", {}, input(label, codes.get(name), typed, locked)),
      element("td", { class: "quiet" }, remark(column, spec, level, isOpen)),
    );
  };
  const searched = (text) => Object.assign(view, { search: text, shown: PAGE }) && editor.draw();
  const more = () => Object.assign(view, { shown: view.shown * 4 }) && editor.draw();
  const reverse = () => change(column, spec, { values: valuesOf(spec, levels.toReversed()) });
  const finding = { type: "search", placeholder: "Find a value, then Enter", class: false };
  const headings = ["Value", "Rows", "", isOrdered && "Place", isCoded && "Code", ""];
  const rest = found.length - view.shown;
  return [
    element("h3", {}, isOrdered ? "Values, lowest first" : "Values"),
    isOpen && actions(column, spec, levels),
    isCoded && !isOrdered && hint(GROUPS),
    isCoded && codings(column, spec),
    tools(
      levels.length > PAGE && input("Find a value", view.search, searched, finding),
      isOrdered && button("Reverse the order", reverse),
    ),
    grid("values", headings.filter((text) => text !== false), found.slice(0, view.shown).map(row)),
    rest > 0 && tools(button("Show more", more), hint(`${counted(rest, "more value")}`)),
  ];
}

export function gapsPart(column, spec, gaps) {
  const row = ({ cell, rows, isFixed }) => {
    const restore = () => {
      const values = spec.values && new Map(spec.values).set(cell, cell);
      change(column, spec, { missing: gapsOf(spec).filter((gap) => gap !== cell), values });
    };
    const isOpen = !isFixed && spec.type !== "ignore" && !(spec.values && spec.type === "cyclical");
    return element(
      "li",
      {},
      `${cell ? quoted(cell) : "An empty cell"} in ${counted(rows, "row")} `,
      isOpen && signButton("×", `Take ${quoted(cell)} for a value`, restore),
    );
  };
  const list = element("ul", { id: "gaps" }, gaps.slice(0, PAGE).map(row));
  return gaps.length ? [element("h3", {}, "Gaps"), list] : [];
}

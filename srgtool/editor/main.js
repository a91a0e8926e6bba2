// The page's frame: the list of columns, the choice of a type, and the download.
import { byId, element, fillSelect, rebuild } from "../plot/offline/dom.js";
import { SETTINGS, download, guardUnsaved, inflatedJson, startPage } from "../plot/offline/host.js";
import { commas, counted, printable } from "../plot/offline/words.js";
import { binsPart } from "./bins.js";
import { hierarchyPart } from "./hierarchy.js";
import { levelsOf, mended, valuesOf } from "./levels.js";
import { commit, edit, editor, familyOf, hint, input, loadColumns } from "./scheme.js";
import { plainNumber, quoted, refuse, schemeYaml, specOf, tell, tools } from "./scheme.js";
import { isEdited, typeOf, usersOf, withFields } from "./scheme.js";
import { gapsPart, resetView, valuesPart } from "./values.js";

const TYPES = "nominal ordinal interval ratio absolute date cyclical text ignore".split(" ");
const UNREADABLE = {
  ratio: "the cells are not numbers",
  cyclical: "the cells are not numbers",
  date: "the cells are not dates",
};

let opened = null; // a column, or null for the hierarchy
let saved = null;

// Why the column cannot have this type, if it cannot.
function obstacle(column, type) {
  const choice = editor.now.choices.get(column);
  const family = familyOf(type);
  if (type === choice.type) return null;
  const [user] = usersOf(column);
  const source = editor.columns.find((c) => c.neededBy.includes(column.name) && isEdited(c));
  if (column.name === editor.now.target && ["ignore", "text", "cyclical", "date"].includes(type)) {
    return "it is what you predict";
  }
  if (type === "ignore") return null;
  if (user && type !== column.type) return `${quoted(user.name)} is derived from it`;
  if (source && choice.type === "ignore" && typeOf(source) !== "ignore") {
    return `${quoted(source.name)}, from which it is derived, has been changed`;
  }
  if (!choice.specs[family]) return UNREADABLE[family] ?? "it is no column of the table";
  if (family !== "ratio" || type === "interval" || type === column.type) return null;
  const spec = specOf(column, { ...choice, type });
  const amounts = levelsOf(column, spec).levels.filter((l) => !spec.special?.includes(l.number));
  if (amounts[0]?.number < 0) return "some numbers are negative";
  const isCount = type !== "absolute" || amounts.every(({ number }) => Number.isInteger(number));
  return isCount ? null : "some numbers have fractions";
}

function retyped(column, type) {
  const choice = { ...editor.now.choices.get(column), type };
  if (type === column.type && choice.specs === column.specs) return column.first;
  if (familyOf(type) !== "nominal") return choice;
  const spec = specOf(column, choice);
  const { levels } = levelsOf(column, spec);
  // A scale that srg knows starts in its own order.
  const places = new Map(type === "ordinal" ? column.order?.map((name, at) => [name, at]) : []);
  const isKnown = column.type !== "ordinal" && levels.every(({ name }) => places.has(name));
  if (isKnown) levels.sort((a, b) => places.get(a.name) - places.get(b.name));
  const values = valuesOf({ values: new Map(), ...spec }, levels);
  // Of the methods of coding categories, only this one needs a certain type.
  const method = spec.method === "ordinal" && type === "nominal" ? undefined : spec.method;
  const isListed = spec.values || type === "ordinal";
  return isListed ? withFields(choice, mended(spec, { values, method })[0]) : choice;
}

function setType(columns, type) {
  const open = columns.filter((column) => typeOf(column) !== type && !obstacle(column, type));
  const left = columns.filter((column) => typeOf(column) !== type && !open.includes(column));
  const choices = new Map(editor.now.choices);
  for (const column of open) choices.set(column, retyped(column, type));
  const names = left.slice(0, 5).map((column) => quoted(column.name));
  const rest = left.length ? ` ${commas(left.length)} cannot be, such as ${names.join(", ")}.` : "";
  resetView();
  commit({ choices }, columns[1] ? `Made ${counted(open.length, "column")} ${type}.${rest}` : "");
}

function typesPart(column) {
  const obstacles = TYPES.map((type) => [type, obstacle(column, type)]);
  const card = ([type]) => {
    const [meaning, example] = SETTINGS.meanings[type];
    const onclick = () => type !== typeOf(column) && setType([column], type);
    const state = { "aria-pressed": String(type === typeOf(column)), "data-key": `type ${type}` };
    const parts = [element("b", {}, type), element("span", {}, meaning), hint(`e.g. ${example}`)];
    return element("button", { onclick, ...state }, parts);
  };
  const reasons = [...new Set(obstacles.map(([, reason]) => reason))].filter(Boolean);
  const closed = reasons.map((reason) => {
    const types = obstacles.filter((each) => each[1] === reason).map(([type]) => type);
    return `${types.join(", ")} (${reason})`;
  });
  return [
    element("h3", {}, "What does it measure?"),
    element("div", { class: "types" }, obstacles.filter(([, reason]) => !reason).map(card)),
    closed.length > 0 && hint(`Not offered: ${closed.join("; ")}.`),
  ];
}

function settingsPart(column, spec) {
  const setPeriod = (text) => {
    if (plainNumber(text) > 0) edit(column, { period: Number(text), fitted: undefined });
    else refuse("The period is a number above 0, such as 24 for hours.");
  };
  const onchange = (event) => edit(column, { trusted: event.target.checked || undefined });
  const trust = { type: "checkbox", checked: spec.trusted ?? false, "data-key": "trust", onchange };
  const isWritten = { disabled: Boolean(spec.values || spec.part || spec.unit === "h:mm") };
  const promise = " Trust it: it is known before the outcome, so it needs no leak warning";
  return tools(
    spec.period && ["It wraps round after", input("Period", spec.period, setPeriod, isWritten)],
    column.name !== editor.now.target && element("label", {}, element("input", trust), promise),
  );
}

function columnPart(column) {
  const spec = specOf(column);
  const { levels, gaps } = levelsOf(column, spec);
  const origin = spec.derive ?? (spec.part && `the ${spec.part} of ${spec.source}`);
  const empty = gaps.reduce((sum, gap) => sum + gap.rows, 0);
  const guess = `srg guessed ${column.type}: ${column.guesses.join("; ")}.`;
  const isUsed = spec.type !== "ignore";
  // A condition names values and bounds, which bins, groups and gaps would take away.
  const asker = usersOf(column).find((user) => user.isCondition);
  const isOpen = isUsed && !spec.part && !asker;
  return [
    element("h2", {}, printable(column.name)),
    column.cells.length > 0 && hint(counted(levels.length, "value"), ", ", counted(empty, "gap")),
    column.isAbsent && hint("The table lacks this column. Ignore it, to use the scheme there."),
    origin && hint(`Derived as ${printable(origin)}`),
    column.guesses.length > 0 && element("p", { id: "guess" }, printable(guess)),
    ...column.comments.map((line) => hint(printable(line))),
    ...typesPart(column),
    isUsed && settingsPart(column, spec),
    asker && hint(`Its values stay as they are while ${quoted(asker.name)} is derived from them.`),
    ...(levels[0]?.number !== undefined && isOpen ? binsPart(column, spec, levels) : []),
    ...gapsPart(column, spec, gaps),
    ...(levels.length ? valuesPart(column, spec, levels, isOpen) : []),
  ];
}

function openPanel(column) {
  opened = column;
  resetView();
  byId("panel").scrollTop = 0;
  tell("");
}

function drawPage() {
  const search = byId("filter").value.toLowerCase();
  const entry = (column) => {
    const state = { "aria-pressed": String(column === opened), "data-key": column.name };
    const mark = isEdited(column) ? "✎ " : "";
    const type = element("span", { class: "quiet" }, mark + typeOf(column));
    const onclick = () => openPanel(column);
    return element("button", { class: "spread", onclick, ...state }, printable(column.name), type);
  };
  const found = editor.columns.filter(({ name }) => name.toLowerCase().includes(search));
  rebuild(byId("columns"), found.map(entry));
  rebuild(byId("panel"), opened ? columnPart(opened) : hierarchyPart());
  const isTarget = (column) =>
    column.name === editor.now.target || ["nominal", "ratio"].includes(familyOf(typeOf(column)));
  const targets = editor.columns.filter(isTarget).map(({ name }) => [name, printable(name)]);
  fillSelect(byId("target"), targets, editor.now.target);
  byId("undo").disabled = !editor.past.length;
  delete document.body.dataset.busy;
}

// A typed value is taken as the next control is pressed. To redraw then would lose that click.
function drawWhenIdle() {
  let isPressed = false;
  const draw = () => isPressed || !("busy" in document.body.dataset) || drawPage();
  const released = () => {
    isPressed = false;
    setTimeout(draw);
  };
  addEventListener("mousedown", ({ target }) => (isPressed = !target.closest("select")), true);
  addEventListener("mouseup", released, true);
  editor.draw = () => {
    document.body.dataset.busy = "";
    setTimeout(draw);
  };
}

function save() {
  download(SETTINGS.file, "application/yaml", schemeYaml());
  saved = editor.now;
  if (byId("notice").classList.contains("fault")) return;
  tell(`Use it with any command: srg fit ${SETTINGS.table} --scheme ${SETTINGS.file}`);
}

startPage(async () => {
  loadColumns(await inflatedJson("attributes"));
  [saved, opened] = [editor.now, editor.columns[0]];
  const rows = `${SETTINGS.isWhole ? "all" : "the first"} ${counted(SETTINGS.rows, "row")}`;
  byId("title").textContent = document.title;
  byId("contents").textContent =
    `This page holds each column's distinct values in ${rows}, names and IDs included, with ` +
    "their counts. It does not show which share a row, and it sends nothing anywhere.";
  const everyType = TYPES.slice(0, 5).map((type) => [type, `All ${type}`]);
  fillSelect(byId("all"), [["", "Set every type…"], ...everyType], "");
  byId("all").onchange = ({ target }) => {
    setType(editor.columns.filter((column) => typeOf(column) !== "ignore"), target.value);
    target.value = "";
  };
  byId("target").onchange = ({ target }) => commit({ target: target.value });
  byId("undo").onclick = () => (editor.now = editor.past.pop()) && openPanel(opened);
  byId("arrange").onclick = () => openPanel(null);
  byId("download").onclick = save;
  byId("filter").oninput = drawPage;
  guardUnsaved(() => editor.now !== saved);
  drawWhenIdle();
  tell("");
  drawPage();
});

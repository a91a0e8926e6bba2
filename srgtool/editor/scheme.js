// The scheme as it stands, its history, and its YAML. A spec has an attribute's keys.
import { byId, element } from "../plot/offline/dom.js";
import { SETTINGS } from "../plot/offline/host.js";
import { printable } from "../plot/offline/words.js";

const FAMILIES = { ordinal: "nominal", interval: "ratio", absolute: "ratio" };
const STEPS = "Choose a column, check its type, change what is wrong, and download the scheme.";
const NEWER_KEYS = ["special", "trusted", "reading"];

export const familyOf = (type) => FAMILIES[type] ?? type;
export const quoted = (text) => `“${printable(text)}”`;
export const plainNumber = (text) =>
  /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i.test(text) ? Number(text) : NaN;

// `now` is never changed in place. It has each column's type, and a spec for each family of types.
export const editor = { columns: [], now: null, past: [], draw: () => {} };

export function loadColumns(columns) {
  for (const spec of columns.flatMap((column) => Object.values(column.specs))) {
    const pair = (value) => (typeof value === "string" ? [value, value] : Object.entries(value)[0]);
    spec.values &&= new Map(spec.values.map(pair));
    for (const key of ["groups", "similar", "codes"]) {
      if (typeof spec[key] === "object") spec[key] = new Map(Object.entries(spec[key]));
    }
  }
  for (const column of columns) column.first = { type: column.type, specs: column.specs };
  const choices = new Map(columns.map((column) => [column, column.first]));
  editor.columns = columns;
  editor.now = { choices, target: SETTINGS.target, hierarchy: SETTINGS.hierarchy };
}

export function tell(text, isFault = false) {
  byId("notice").textContent = text || STEPS;
  byId("notice").classList.toggle("fault", isFault);
  editor.draw();
}

export const refuse = (text) => tell(text, true);

export function commit(change, text = "") {
  editor.past.push(editor.now);
  editor.now = { ...editor.now, ...change };
  tell(text);
}

export const typeOf = (column) => editor.now.choices.get(column).type;

export const isEdited = (column) => editor.now.choices.get(column) !== column.first;

// The attributes in use that are derived from this one.
export const usersOf = (column) =>
  editor.columns.filter((user) => column.neededBy.includes(user.name) && typeOf(user) !== "ignore");

// The keys that its type can have. The others wait, in case the type is changed back.
export function specOf(column, { type, specs } = editor.now.choices.get(column)) {
  const stated = type === "date" ? "interval" : type;
  const { derive, source, part } = Object.values(specs)[0];
  const entries = Object.entries(type === "ignore" ? {} : specs[familyOf(type)]);
  const kept = entries.filter(([key]) => key !== "type" && SETTINGS.keys[key].includes(stated));
  return { type: stated, derive, source, part, ...Object.fromEntries(kept) };
}

export function withFields({ type, specs }, fields) {
  const family = familyOf(type);
  return { type, specs: { ...specs, [family]: { ...specs[family], ...fields } } };
}

export function edit(column, fields, text) {
  const choice = withFields(editor.now.choices.get(column), fields);
  commit({ choices: new Map(editor.now.choices).set(column, choice) }, text);
}

export const gapsOf = (spec) => [
  ...new Set([...(spec.missing ?? SETTINGS.missing ?? SETTINGS.defaultMissing), ""]),
];

// A control that is known again after the page is redrawn, and so keeps the keyboard.
export const button = (text, onclick, more = {}) =>
  element("button", { "data-key": text, onclick, ...more }, text);

export function input(label, value, changed = () => {}, more = {}) {
  const onchange = (event) => changed(event.target.value.trim());
  const naming = { "aria-label": label, "data-key": label };
  return element("input", { class: "short", value, onchange, ...naming, ...more });
}

export const hint = (...parts) => element("p", { class: "quiet" }, ...parts);
export const tools = (...parts) => element("div", { class: "tools" }, ...parts);

function yamlOf(node) {
  if (Array.isArray(node)) return `[${node.map(yamlOf).join(", ")}]`;
  if (typeof node === "object") {
    const pairs = [...(node instanceof Map ? node : Object.entries(node))];
    return `{${pairs.map(([key, value]) => `${yamlOf(key)}: ${yamlOf(value)}`).join(", ")}}`;
  }
  if (typeof node !== "string") return String(node);
  const isWord = /^(?!(y|n|yes|no|on|off|true|false|null)$)[a-z][\w-]*$/i.test(node);
  return isWord ? node : printable(JSON.stringify(node));
}

function attributeYaml(column) {
  const guesses = typeOf(column) === column.type ? column.guesses : [];
  const comments = [...column.comments, ...guesses.map((guess) => `Guess: ${guess}`)];
  const head = comments.map((line) => `  # ${printable(line)}\n`).join("");
  if (!isEdited(column)) return head + column.yaml;
  const spec = specOf(column);
  const named = ([cell, name]) => (cell === name ? cell : new Map([[cell, name]]));
  spec.values &&= [...spec.values].map(named);
  const isSet = ([key, value]) => key === "missing" || (value.size ?? value.length) !== 0;
  const fields = Object.entries(spec).filter((field) => field[1] !== undefined && isSet(field));
  const lines = fields.map(([key, value]) => `    ${key}: ${yamlOf(value)}\n`);
  return `${head}  ${yamlOf(column.name)}:\n${lines.join("")}`;
}

export function schemeYaml() {
  const { target, hierarchy } = editor.now;
  const specs = editor.columns.map((column) => specOf(column));
  const isNew = (spec) => spec.type === "text" || NEWER_KEYS.some((key) => spec[key]);
  const needsNewer = editor.columns.some((column, at) => isEdited(column) && isNew(specs[at]));
  const isSettled = (line) => line.startsWith("Guess: ") && target !== SETTINGS.target;
  const comments = SETTINGS.comments.filter((line) => !isSettled(line));
  const under = (children) => children.map((c) => (c.map ? new Map([[c[0], under(c[1])]]) : c));
  return [
    ...comments.map((line) => `# ${printable(line)}\n`),
    `version: ${SETTINGS.versions[Number(needsNewer)]}\ntarget: ${yamlOf(target)}\n`,
    SETTINGS.missing ? `missing: ${yamlOf(SETTINGS.missing)}\n` : "",
    "attributes:\n",
    ...editor.columns.map(attributeYaml),
    hierarchy.length ? "hierarchy:\n" : "",
    ...hierarchy.map(([name, children]) => `  ${yamlOf(name)}: ${yamlOf(under(children))}\n`),
  ].join("");
}

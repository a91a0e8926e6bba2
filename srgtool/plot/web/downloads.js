// The files that the page hands back: the rule set as JSON, and the view as SVG.
import { byId, shape } from "../offline/dom.js";
import { download, guardUnsaved } from "../offline/host.js";
import { conditionWords } from "./cases/clause_kinds.js";
import { clausesOf, matches } from "./cases/matching.js";
import { classCounts, classNumber, defaultOf } from "./cases/scores.js";
import { rowsWhere, SIZES, sumOf } from "./cases/table.js";
import { shortened } from "./layout/labels.js";
import { label, partAt } from "./layout/marks.js";
import { settleDraft } from "./sidebar/draft_actions.js";
import { FONT, paintedPart } from "./stage/painting.js";
import { LAYERS } from "./stage/stage.js";
import {
  activeSet,
  cardRule,
  colourOf,
  draftClass,
  hasDraft,
  isDraftChanged,
  state,
} from "./state.js";

const CAPTION_HEIGHT = 20;
// Of how a list was learnt, what no edit makes untrue.
const LASTING = ["algorithm", "strategy", "options", "ignored", "leaks", "unit"];
const PYTHON_ESCAPES = { "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\" };

const downloaded = new WeakSet();

// As Python's ascii() writes it.
function pythonText(value) {
  if (typeof value === "number") {
    const isLong = Math.abs(value) >= 1e16 || (value !== 0 && Math.abs(value) < 1e-4);
    return isLong ? value.toExponential().replace(/e(.)(\d)$/, "e$10$2") : String(value);
  }
  if (Array.isArray(value)) return `[${value.map(pythonText).join(", ")}]`;
  if (typeof value !== "string") {
    return `{${Object.entries(value)
      .map((pair) => pair.map(pythonText).join(": "))
      .join(", ")}}`;
  }
  const quote = value.includes("'") && !value.includes('"') ? '"' : "'";
  const escaped = value.replace(/[^ -[\]-~]/gu, (character) => {
    const code = character.codePointAt(0);
    const [letter, digits] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
    return PYTHON_ESCAPES[character] ?? `\\${letter}${code.toString(16).padStart(digits, "0")}`;
  });
  return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
}

// Twin of `digest_of` in rules/summary_counts.py. A page that is served without TLS cannot hash,
// and `srg check` then asks for the training table.
async function digestOf(rules) {
  const text = new TextEncoder().encode(pythonText(rules.map((rule) => rule.when)));
  const bytes = new Uint8Array((await crypto.subtle?.digest("SHA-256", text)) ?? []);
  return Array.from(bytes.slice(0, 6), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function countsOf(table, rows, name) {
  const [counts, { values }] = [classCounts(table, rows), table.target];
  const pairs = counts.map((count, at) => [values[at], count]).filter(([, count]) => count);
  const correct = counts[classNumber(table, name)] ?? 0;
  return { covered: sumOf(counts), correct, by_class: Object.fromEntries(pairs) };
}

function provenanceOf(table, set) {
  const isEdited = !table.sets.includes(set);
  const kept = Object.entries(set.provenance ?? {}).filter(
    ([key]) => !isEdited || LASTING.includes(key),
  );
  const provenance = { ...Object.fromEntries(kept), rows: table.blank.training.rows };
  // The page counts every row once.
  if (provenance.options) provenance.options = { ...provenance.options, weight: undefined };
  return isEdited ? { ...provenance, edited: true } : provenance;
}

// With every count made anew on the page's cases.
async function rulesText(table, set) {
  if (table.sets.includes(set) && set.file) return set.file;
  let left = table.everyRow;
  const rules = set.rules.map(({ id, class: name, when }) => {
    const matched = matches(when, table);
    const own = countsOf(table, rowsWhere(table.everyRow, matched), name);
    const decided = countsOf(table, rowsWhere(left, matched), name);
    left = rowsWhere(left, matched, 0);
    return { id, class: name, ...own, decided, when };
  });
  const { format, version, target, columns, scheme, training } = table.blank;
  const tested = new Set(set.rules.flatMap((rule) => clausesOf(rule.when)).map((c) => c.attribute));
  const attributes = training.attributes.filter(({ attribute }) => tested.has(attribute));
  const otherwise = defaultOf(table, set);
  const fields = {
    ...{ format, version, target, rules, default: otherwise },
    ...{ default_counts: countsOf(table, left, otherwise), columns, scheme },
    training: { ...training, digest: await digestOf(set.rules), attributes },
    provenance: provenanceOf(table, set),
  };
  const spelt = { scheme, rules: `[${rules.map((rule) => `\n    ${JSON.stringify(rule)}`)}\n  ]` };
  const lines = Object.keys(fields).map(
    (key) => `  "${key}": ${spelt[key] ?? JSON.stringify(fields[key])}`,
  );
  return `{\n${lines.join(",\n")}\n}\n`;
}

function viewText() {
  const { width } = state.picture;
  const height = state.picture.height + (hasDraft() ? CAPTION_HEIGHT : 0);
  const layers = LAYERS.map((id) => {
    const nodes = [...byId(id).children].map((node) => node.cloneNode(true));
    return shape("g", { opacity: getComputedStyle(byId(id)).opacity }, nodes);
  });
  if (hasDraft()) {
    const outcome = state.table.target && !cardRule() ? ` THEN ${draftClass()}` : "";
    const words = `Highlighted: IF ${conditionWords(state.draft.when)}${outcome}`;
    const caption = label(0, 0, shortened(words, width - 2 * SIZES.MARGIN));
    layers.push(paintedPart(partAt("caption", SIZES.MARGIN, height - SIZES.MARGIN, [caption])));
  }
  const paper = shape("rect", { width, height, fill: colourOf("paper") });
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  const style = { "font-family": FONT, style: "white-space: pre" };
  const root = shape("svg", { ...size, ...style }, paper, layers);
  return `${new XMLSerializer().serializeToString(root)}\n`;
}

export function listenToDownloads() {
  byId("download").addEventListener("click", async () => {
    if (!settleDraft() || !activeSet().rules.length) return;
    const set = activeSet();
    download("rules.json", "application/json", await rulesText(state.table, set));
    downloaded.add(set);
  });
  byId("save").addEventListener("click", () => download("plot.svg", "image/svg+xml", viewText()));
  const first = state.sets;
  const isSaved = (set) => first.includes(set) || downloaded.has(set);
  guardUnsaved(() => isDraftChanged() || !state.sets.every(isSaved));
}

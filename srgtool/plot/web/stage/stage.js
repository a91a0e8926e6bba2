// Draws the picture in layers, so that a click repaints only the layers that it changes.
import { byId, rebuild, shape } from "../../offline/dom.js";
import { commas, counted, percent, printable } from "../../offline/words.js";
import { matches } from "../cases/matching.js";
import { rowsWhere } from "../cases/table.js";
import { labelStart, middleOf, titleHeight } from "../layout/axis_marks.js";
import { meanOf } from "../layout/blocks.js";
import { isByMean } from "../layout/classes.js";
import { amountText } from "../layout/labels.js";
import { partAt } from "../layout/marks.js";
import { rolesOf } from "../layout/panels/rule_roles.js";
import { pictureOf } from "../layout/picture.js";
import { BAR, labelWidth, layOut, ROW } from "../layout/positions.js";
import { nameOf } from "../layout/title.js";
import { activeSet, hasDraft, rowsInPlay, shownOptions, state, watcher } from "../state.js";
import { clauseMarks, matchMarks, traceMarks } from "./overlay.js";
import { FONT, paintedPart } from "./painting.js";
import { draftRectangles } from "./planes.js";
import { caseMarks, pathMarks, sceneLayout } from "./scenes.js";

export const LAYERS = ["links", "blocks", "under", "labels", "panels", "over"];

const LABELLED = ["heading", "figures", "rectangles"];

// What each target of the pointer and the keyboard stands for: an axis, a block or a rule.
export const meanings = new WeakMap();

const [pictureChanged, panelsChanged] = [watcher(), watcher()];

function shownRows() {
  const { table, draft, onlyMatched } = state;
  return onlyMatched ? rowsWhere(rowsInPlay(), matches(draft.when, table)) : rowsInPlay();
}

export const axesOrigin = () => state.picture.parts.find((part) => part.name === "blocks");

function target(kind, key, [x, y, width, height], words, meaning) {
  const naming = words ? { role: "button", tabindex: -1, "aria-label": printable(words) } : {};
  const place = { x, y, width, height };
  const node = shape("rect", { class: kind, "data-key": JSON.stringify(key), ...place, ...naming });
  meanings.set(node, meaning);
  return node;
}

function blockWords({ classes }, axis, block) {
  const words = `${axis.cut.name}: ${block.value}, ${counted(block.cases, "case")}`;
  if (classes.reference === null) return words;
  if (isByMean(classes)) {
    if (!block.hasClass) return words;
    return `${words}, mean ${amountText(meanOf(block), classes.focus.spread)}`;
  }
  const share = percent(block.counts[block.lowest], block.judged);
  return `${words}, ${share} ${nameOf(state.table, classes, block.lowest)}`;
}

function* axisTargets(layout, axis) {
  const { name, ordered } = axis.cut;
  const tall = titleHeight(layout) - 3;
  const purpose = axis.branch.length ? `Branch ${axis.branch.at(-1)}` : `Axis ${name}`;
  const title = [axis.x - 3, -tall - 3, Math.min(axis.width - 4, 150), tall];
  yield target("title", [name], title, purpose, { axis, isTitle: true });
  if (ordered) yield target("ordered", [], [axis.x - 6, 0, BAR + 12, layout.height], "", { axis });
  for (const block of axis.blocks) {
    const height =
      layout.lines && !block.label ? Math.max(block.height, 4) : Math.max(block.height, ROW);
    const end = block.label ? labelStart(layout, axis) + labelWidth(block) + 5 : axis.x + BAR + 3;
    const place = [axis.x - 3, middleOf(block) - height / 2, end - axis.x + 3, height];
    const words = blockWords(layout, axis, block);
    const kind = ordered ? "block ordered" : "block";
    yield target(kind, [name, block.value], place, words, { axis, block });
  }
}

function drawTargets({ layout, picture }) {
  const { x = 0, y = 0 } = axesOrigin() ?? {};
  const onAxes = layout.axes.flatMap((axis) => [...axisTargets(layout, axis)]);
  const onRules = picture.parts
    .filter((part) => part.rule)
    .map(({ rule, set, size, ...at }) =>
      target("rule", [], [at.x, at.y, ...size], "", { rule, set }),
    );
  const onPlanes = (layout.scene?.planes ?? []).map((plane) =>
    target("plane", [], [...plane.box, plane.box[2]], "", { plane }),
  );
  const group = shape(
    "g",
    { transform: `translate(${x} ${y})` },
    onAxes,
    onPlanes,
    shape("rect", { id: "ghost" }),
  );
  rebuild(byId("targets"), [group, ...onRules]);
  // One stop for Tab; the arrow keys do the rest.
  const focused = onAxes.find((node) => node === document.activeElement);
  (focused ?? onAxes[0])?.setAttribute("tabindex", 0);
}

// The rules' panels count all the cases, so a change of view only moves them.
function drawPanels(parts) {
  // A set's heading is shortened to fit the width.
  const headings = JSON.stringify(parts.filter((part) => part.name === "set").map((p) => p.marks));
  if (panelsChanged(state.sets, state.theme, shownOptions().palette, headings, parts[0]?.name)) {
    byId("panels").replaceChildren(...parts.map(paintedPart));
  }
  parts.forEach(({ x, y }, at) => {
    byId("panels").children[at].setAttribute("transform", `translate(${x} ${y})`);
  });
}

function drawPicture() {
  const [{ table, sets }, options] = [state, shownOptions()];
  const layOutView = table.scenes[options.view] ? sceneLayout : layOut;
  state.layout = layOutView(table, options, activeSet().rules, shownRows());
  state.picture = pictureOf(table, options, state.layout, sets);
  const { width, height, parts } = state.picture;
  for (const id of [...LAYERS, "targets"]) {
    byId(id).setAttribute("viewBox", `0 0 ${width} ${height}`);
    byId(id).setAttribute("font-family", FONT);
  }
  // First, since a change of focus makes the browser lay out all that is new by then.
  drawTargets(state);
  const layerOf = ({ name }) =>
    LAYERS.includes(name) ? name : LABELLED.includes(name) ? "labels" : "panels";
  for (const id of ["links", "blocks", "labels"]) {
    byId(id).replaceChildren(...parts.filter((part) => layerOf(part) === id).map(paintedPart));
  }
  drawPanels(parts.filter((part) => layerOf(part) === "panels"));
}

function drawOverlay() {
  const { layout, table, draft, traced } = state;
  const dimmed = hasDraft() && !state.onlyMatched;
  byId("sheet").classList.toggle("dimmed", dimmed);
  const pieces = { under: [], over: [] };
  const add = (name, marks) => {
    const { x, y } = axesOrigin();
    for (const [layer, some] of Object.entries(marks)) pieces[layer].push(partAt(name, x, y, some));
  };
  const rows = dimmed && rowsWhere(layout.rows, matches(draft.when, table));
  const isTraced = traced !== null && layout.rows.includes(traced);
  if (layout.given) {
    if (dimmed) add("matched", { under: caseMarks(layout.given, "links", rows) });
    if (dimmed) add("spots", { under: caseMarks(layout.given, "blocks", rows) });
    add("clauses", { over: draftRectangles(layout.given.planes, draft.when) });
    if (isTraced) add("trace", pathMarks(layout.given, traced));
  } else if (axesOrigin()) {
    const roles = rolesOf(draft.when);
    if (dimmed) add("matched", matchMarks(layout, rows, roles));
    add("clauses", { over: clauseMarks(layout, roles) });
    if (isTraced) add("trace", traceMarks(layout, traced));
  }
  for (const [id, parts] of Object.entries(pieces))
    byId(id).replaceChildren(...parts.map(paintedPart));
}

function noticeText({ layout, options, picture }) {
  if (options.view === "rules") return picture.parts.length > 1 ? "" : "There are no rules yet.";
  if (!layout.rows.length) return "No cases are left to show.";
  if (layout.scene) return "";
  if (!layout.axes.length) return "No attributes are chosen.";
  if (layout.wanted === layout.axes.length) return "";
  return `These are the ${layout.axes.length} most telling of ${commas(layout.wanted)} axes. Choose others under Attributes.`;
}

export function drawStage() {
  const { options, sets, active, theme, hideCovered, onlyMatched, draft } = state;
  const rows = [hideCovered, hideCovered && draft.replaces, onlyMatched && draft.when];
  if (pictureChanged(options, sets, active, theme, ...rows)) drawPicture();
  const { width, height } = state.picture;
  Object.assign(byId("sheet").style, {
    width: state.fit ? `min(100%, ${width}px)` : `${width}px`,
    aspectRatio: `${width} / ${height}`,
  });
  byId("notice").textContent = noticeText(state);
  drawOverlay();
}

// Scrolls an attribute's axis into view.
export function reveal(name) {
  const nodes = [...byId("targets").querySelectorAll(".title")];
  const title = nodes.find((node) => meanings.get(node).axis.cut.name === name);
  title?.scrollIntoView({ block: "nearest", inline: "center" });
}

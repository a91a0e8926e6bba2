// The mouse and the finger on the picture: hovering, clicking and dragging.
import { bringInSight, byId } from "../../offline/dom.js";
import { conditionWords } from "../cases/clause_kinds.js";
import { matches } from "../cases/matching.js";
import { CUTS, pairsOf, SIZES } from "../cases/table.js";
import { caseHeights, linkKeys, linksBetween } from "../layout/links.js";
import { BAR } from "../layout/positions.js";
import { rangeClauses, withRange } from "../sidebar/clauses.js";
import { editRule } from "../sidebar/draft_actions.js";
import { change, setParts, state } from "../state.js";
import { canTest, chooseBlock, chooseTitle, moveAxis } from "./actions.js";
import { ranksBetween } from "./extents.js";
import { rectangleParts } from "./planes.js";
import { bundleAt } from "./scenes.js";
import { axesOrigin, meanings } from "./stage.js";
import {
  blockTip,
  bundleTip,
  hideTip,
  linkTip,
  plainTip,
  rangeTip,
  showTip,
  titleTip,
} from "./tooltip.js";

const LEAST_DRAG = 5;
const REACH = 3;
const ROOM_FOR_TITLE = 24;

let gesture = null;
let hovered = null;

// The pointer's place in the axes' own coordinates.
function pointOf(event) {
  const toPicture = byId("targets").getScreenCTM().inverse();
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toPicture);
  const origin = axesOrigin() ?? { x: 0, y: 0 };
  return { x: x - origin.x, y: y - origin.y };
}

const gapAt = (x) => pairsOf(state.layout.axes).find(([a, b]) => x > a.x + BAR && x < b.x) ?? [];

// The thinnest link under the point, since it is drawn on top.
function linkAt({ x, y }) {
  const { layout } = state;
  const [left, right] = gapAt(x);
  if (!left || layout.lines) return null;
  const along = (x - left.x - BAR) / (right.x - left.x - BAR);
  const eased = along * along * (3 - 2 * along);
  const touches = (link) =>
    (left.blocks[link.start].shown || right.blocks[link.end].shown) &&
    Math.abs(link.leftY + (link.rightY - link.leftY) * eased - y) <=
      Math.max((link.cases * layout.caseHeight * SIZES.LINK_SHARE) / 2, 1);
  const [link] = linksBetween(layout, left, right)
    .filter(touches)
    .sort((a, b) => a.cases - b.cases);
  return link ? { left, right, link } : null;
}

function caseAt(point) {
  const { layout, table, draft } = state;
  const preferred = (rows) =>
    rows.find((row) => matches(draft.when, table)[row]) ?? rows[0] ?? null;
  if (layout.given) return preferred(bundleAt(layout, point)?.rows ?? []);
  const [left, right] = gapAt(point.x);
  if (!left) return null;
  if (layout.lines) {
    const [from, to] = [caseHeights(layout, left), caseHeights(layout, right)];
    const along = (point.x - left.x - BAR / 2) / (right.x - left.x);
    const distance = (row) => Math.abs(from(row) + (to(row) - from(row)) * along - point.y);
    const nearest = layout.rows.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    return distance(nearest) <= REACH ? nearest : null;
  }
  const found = linkAt(point);
  if (!found) return null;
  const keyOf = linkKeys(layout, left, right);
  return preferred(layout.rows.filter((row) => keyOf(row) === found.link.key));
}

function hover(event) {
  const meaning = meanings.get(event.target);
  const found = meaning ? null : linkAt(pointOf(event));
  const bundle = state.layout.given && !meaning?.rule && bundleAt(state.layout, pointOf(event));
  const subject =
    meaning?.block ??
    found?.link ??
    bundle?.key ??
    (meaning?.isTitle || meaning?.rule ? meaning : null);
  const isNew = subject !== hovered;
  hovered = subject;
  if (!subject) return hideTip();
  const lines = () => {
    if (found) return linkTip(found);
    if (bundle) return bundleTip(bundle);
    if (meaning.set) return plainTip(`Click to edit ${meaning.rule.id} and see its cases.`);
    if (meaning.rule) return plainTip(`Click to see the cases of ${meaning.rule.id}.`);
    return meaning.block ? blockTip(meaning.axis, meaning.block) : titleTip(meaning.axis);
  };
  showTip(isNew ? lines() : null, event.clientX, event.clientY);
}

// Between two corners.
function showGhost(x0, y0, x1, y1) {
  const [x, y] = [Math.min(x0, x1), Math.min(y0, y1)];
  const [width, height] = [Math.abs(x1 - x0), Math.abs(y1 - y0)];
  for (const [name, value] of Object.entries({ x, y, width, height })) {
    byId("ghost")?.setAttribute(name, value);
  }
}

// Shows what letting go would do, and returns the function that does it.
function dragged({ meaning, start }, event) {
  const { layout, draft } = state;
  const { axis } = meaning;
  const { x, y } = pointOf(event);
  if (meaning.plane) {
    showGhost(start.x, start.y, x, y);
    const [own, all] = [[], draft.when.all].map((old) =>
      rectangleParts(meaning.plane, start, { x, y }, old),
    );
    showTip(rangeTip(conditionWords({ all: own }), all), event.clientX, event.clientY);
    return () => setParts(all);
  }
  if (meaning.isTitle) {
    const at = axis.x + x - start.x;
    showGhost(at - 4, -ROOM_FOR_TITLE, at + BAR + 4, layout.height);
    return () =>
      moveAxis(axis, layout.axes.filter((other) => other !== axis && other.x < at).length);
  }
  showGhost(axis.x - 4, start.y, axis.x + BAR + 4, y);
  const ranks = ranksBetween(layout, axis, start.y, y);
  if (!ranks) return null;
  const parts = withRange(draft.when.all, axis.cut, ...ranks);
  const words = conditionWords({ all: rangeClauses(axis.cut, ...ranks) });
  showTip(rangeTip(words, parts), event.clientX, event.clientY);
  return () => setParts(parts);
}

function isDraggable({ axis, isTitle, plane } = {}) {
  if (plane) return plane.sides.some(([name]) => canTest(CUTS.get(name)));
  return Boolean(isTitle || (axis?.cut.ordered && canTest(axis.cut)));
}

// A finger scrolls the picture, unless it moves along what it can drag. A browser would take that
// for scrolling too, and cancel the pointer.
function holdStill(event) {
  if (!gesture || !isDraggable(gesture.meaning) || !event.cancelable) return;
  const [{ clientX, clientY }, { axis, isTitle }] = [event.touches[0], gesture.meaning];
  const isAcross = Math.abs(clientX - gesture.clientX) > Math.abs(clientY - gesture.clientY);
  gesture.held ||= !axis || isTitle || !isAcross;
  if (gesture.held) event.preventDefault();
}

function move(event) {
  if (!gesture) return byId("targets").contains(event.target) ? hover(event) : undefined;
  const distance = Math.hypot(event.clientX - gesture.clientX, event.clientY - gesture.clientY);
  if (!gesture.moved && distance < LEAST_DRAG) return;
  if (!gesture.moved) hideTip();
  gesture.moved = isDraggable(gesture.meaning);
  if (gesture.moved) gesture.finish = dragged(gesture, event);
}

function click(event) {
  const { axis, block, isTitle, rule, set } = meanings.get(event.target) ?? {};
  if (block) chooseBlock(axis, block, event.shiftKey);
  else if (isTitle) chooseTitle(axis);
  else if (rule) editRule(set, rule);
  else if (!axis) change({ traced: caseAt(pointOf(event)) });
  if (block) bringInSight("scores");
  else if (!axis && !rule && state.traced !== null) bringInSight("trace");
}

export function listenToPointer() {
  const targets = byId("targets");
  let wasDrag = false;
  const end = (finished) => {
    const ended = gesture;
    [gesture, hovered, wasDrag] = [null, null, Boolean(gesture?.moved)];
    if (!ended) return;
    hideTip();
    showGhost(0, 0, 0, 0);
    if (!finished || !ended.finish) return;
    ended.finish();
    bringInSight("scores");
  };
  targets.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const { clientX, clientY } = event;
    gesture = { meaning: meanings.get(event.target), start: pointOf(event), clientX, clientY };
  });
  targets.addEventListener("touchmove", holdStill, { passive: false });
  addEventListener("pointermove", move);
  addEventListener("pointerup", () => end(true));
  addEventListener("pointercancel", () => end(false));
  targets.addEventListener("click", (event) => wasDrag || click(event));
  targets.addEventListener("pointerleave", () => {
    hovered = null;
    hideTip();
  });
}

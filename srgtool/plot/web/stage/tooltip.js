// The counts under the pointer or the keyboard's focus.
import { byId, element } from "../../offline/dom.js";
import { commas, counted, percent, printable } from "../../offline/words.js";
import { matches } from "../cases/matching.js";
import { scoreOf } from "../cases/scores.js";
import { cellText, CUTS, rowsWhere, sumOf } from "../cases/table.js";
import { meanOf } from "../layout/blocks.js";
import { isByMean } from "../layout/classes.js";
import { amountText, liftText } from "../layout/labels.js";
import { nameOf } from "../layout/title.js";
import { cycled } from "../sidebar/clauses.js";
import {
  classText,
  colourOf,
  draftClass,
  hasDraft,
  NO_DRAFT,
  rowsInPlay,
  state,
} from "../state.js";
import { canTest } from "./actions.js";
import { countInBlocks } from "./overlay.js";

const MOST_LINES = 8;

const headline = (text) => element("strong", {}, printable(text));
const remark = (text) => element("p", { class: "quiet" }, printable(text));

const swatch = (colour) =>
  element("span", { class: "swatch", style: `background: ${colourOf(colour)}` });

function classTable(counts, matched) {
  const { classes } = state.layout;
  if (classes.reference === null || isByMean(classes)) return null;
  const numbers = [...counts.keys()].filter((n) => counts[n]).sort((a, b) => counts[b] - counts[a]);
  const rows = numbers.slice(0, MOST_LINES).map((number) => {
    const name = element(
      "td",
      {},
      swatch(classes.colours[number]),
      printable(nameOf(state.table, classes, number)),
    );
    const cells = [commas(counts[number]), percent(counts[number], sumOf(counts))];
    if (matched) cells.push(`${commas(matched[number])} matched`);
    return element(
      "tr",
      {},
      name,
      cells.map((text) => element("td", {}, text)),
    );
  });
  return element("table", {}, rows);
}

function againstBase(block) {
  const { focus, cases, reference } = state.layout.classes;
  if (!focus || !block.hasClass) return null;
  if (focus.label === null) {
    const [own, base] = [meanOf(block), focus.base].map((mean) => amountText(mean, focus.spread));
    return element("p", {}, printable(`Mean of ${reference}: ${own}, against ${base} in all`));
  }
  const lift = liftText(block.total, block.judged, cases[focus.label], focus.judged);
  const base = percent(cases[focus.label], focus.judged);
  return element("p", {}, `${lift} times the base rate of ${base}`);
}

// What the draft would score after a click, so that blocks can be tried without clicking.
function preview(words, parts) {
  const when = { all: parts };
  const name = draftClass(when);
  const { covered, correct, mean } = scoreOf(state.table, when, name, rowsInPlay());
  const measure = mean ? `mean ${mean}` : `${percent(correct, covered)} ${classText(name)}`;
  return remark(`${words}: ${counted(covered, "case")}${covered ? `, ${measure}` : ""}`);
}

export function blockTip(axis, block) {
  const { layout, table, draft } = state;
  const { cut } = axis;
  const rows = hasDraft() && rowsWhere(layout.rows, matches(draft.when, table));
  const matched = rows && countInBlocks(layout, axis, rows)[axis.blocks.indexOf(block)];
  const share = percent(block.cases, layout.rows.length);
  const lines = [
    headline(`${cut.name}: ${block.value}`),
    element("p", {}, `${counted(block.cases, "case")}, ${share} of those shown`),
    classTable(block.counts, matched),
    againstBase(block),
  ];
  if (block.members.length > 1) {
    const names = block.members.slice(0, MOST_LINES).map((value) => cut.values[value]);
    const more = block.members.length > MOST_LINES ? ", …" : "";
    return [...lines, remark(`${names.join(", ")}${more}`), remark("Click to open.")];
  }
  if (!canTest(cut)) return lines;
  const once = cycled(draft.when.all, cut, block.members[0]);
  const twice = cycled(once, cut, block.members[0]);
  return [...lines, preview("The rule after a click", once), preview("After two", twice)];
}

export function titleTip(axis) {
  const { cut, branch, names, purity } = axis;
  const { classes, rows } = state.layout;
  const right = percent(Math.round(purity * rows.length), rows.length);
  const explains = `explains ${percent(Math.round(Math.max(purity, 0) * 1000), 1000)} of the variance`;
  const measure = classes.focus ? explains : `purity ${right}`;
  return [
    headline(cut.name),
    element("p", {}, classes.reference === null ? cut.type : `${cut.type}, ${measure}`),
    branch.length
      ? remark(
          `The most telling of ${names.length} in ${branch.join(" ▸ ")}. Click to open them all.`,
        )
      : remark("Click to flip, or drag to move."),
  ];
}

export function linkTip({ left, right, link }) {
  const { classes } = state.layout;
  const name =
    link.mean === null
      ? printable(nameOf(state.table, classes, link.number))
      : `Mean ${amountText(link.mean, classes.focus.spread)}`;
  return [
    headline(`${left.cut.name}: ${left.blocks[link.start].value}`),
    headline(`${right.cut.name}: ${right.blocks[link.end].value}`),
    element("p", {}, swatch(link.colour), `${name}: ${counted(link.cases, "case")}`),
    remark("Click to trace one of them."),
  ];
}

// The cases of one box or line of a scene: what they have in common, and how they turned out.
export function bundleTip({ trail, rows }) {
  const { classes } = state.layout;
  const spanOfAxis = (name) => {
    const cut = CUTS.get(name);
    const lowest = (sign) =>
      rows.reduce((a, b) => (sign * (cut.ranks[b] - cut.ranks[a]) < 0 ? b : a));
    const ends = new Set([1, -1].map((sign) => cellText(cut, lowest(sign))));
    return headline(`${name}: ${[...ends].join(cut.ordered ? " to " : ", …, ")}`);
  };
  const counts = classes.names.map(() => 0);
  for (const row of rows) counts[classes.codes[row]]++;
  const mean = isByMean(classes)
    ? `, mean ${scoreOf(state.table, NO_DRAFT.when, null, rows).mean}`
    : "";
  return [
    ...trail.axes.map(spanOfAxis),
    element("p", {}, counted(rows.length, "case") + mean),
    classTable(counts),
    remark("Click to trace one of them."),
  ];
}

export function rangeTip(words, parts) {
  const scoreLine = preview(hasDraft() ? "With the rest of the rule" : "The rule", parts);
  return [headline(words), scoreLine];
}

export const plainTip = (text) => [remark(text)];

export function showTip(lines, x, y) {
  const tip = byId("tip");
  if (lines) tip.replaceChildren(...lines.filter(Boolean));
  tip.hidden = false;
  const { width, height } = tip.getBoundingClientRect();
  const left = x + 16 + width > innerWidth ? Math.max(x - 16 - width, 0) : x + 16;
  const top = y + 16 + height > innerHeight ? Math.max(y - 16 - height, 0) : y + 16;
  tip.style.translate = `${left}px ${top}px`;
}

export const hideTip = () => (byId("tip").hidden = true);

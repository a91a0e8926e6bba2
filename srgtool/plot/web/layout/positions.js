// Where each axis and block lies, as plain numbers. Twin of positions.py.
import { commas } from "../../offline/words.js";
import { mostOf, SIZES, sumOf } from "../cases/table.js";
import { chooseAxes } from "./axes.js";
import { meanOf } from "./blocks.js";
import { colouring } from "./classes.js";
import {
  amountText,
  boldWidth,
  liftText,
  roughPercent,
  shortened,
  textWidth,
  wrapped,
} from "./labels.js";
import { ROLE, roleInBlock, rolesOf } from "./panels/rule_roles.js";

export const { BAR, ROW } = SIZES;
export const BADGE_TEXT = 9;
export const FIGURE_GAP = 3;
const MOST_BADGES = 3;

export const badgeWidth = (text) => textWidth(text, BADGE_TEXT, true) + 6;
// A special code or the gap, which has no place on the scale.
export const isApart = (cut, block) => block.members[0] >= cut.placed;

// `rows` are the cases on show, and `rules` those whose ids mark the blocks.
export function layOut(table, options, rules, rows) {
  const classes = colouring(table, options, rows);
  const isEmpty = options.view === "rules" || !rows.length;
  const { axes, wanted } = isEmpty
    ? { axes: [], wanted: 0 }
    : chooseAxes(table, classes, options, rows);
  const lines = options.view === "lines";
  const turned = lines && axes.length > SIZES.MOST_UPRIGHT_TITLES;
  const longest = mostOf(axes.map((axis) => axis.blocks.length));
  const caseHeight = (longest > SIZES.CROWDED ? SIZES.CROWDED_HEIGHT : SIZES.HEIGHT) / rows.length;
  const height = lines
    ? Math.max(SIZES.HEIGHT, (longest + 1) * ROW)
    : Math.ceil(mostOf(axes.map((axis) => sumOf(slotsOf(axis, caseHeight)))) - 1e-6);

  for (const axis of axes) {
    labelAxis(axis, classes, options, rules, turned);
    if (lines) putOnLine(axis, height);
    else stackOnAxis(axis, caseHeight, height);
    axis.width = leastWidth(axis, turned);
  }
  const room = options.width - 2 * SIZES.MARGIN;
  const unused = Math.max(room - sumOf(axes.map((axis) => axis.width)), 0);
  const spare = Math.floor(unused / Math.max(axes.length - 1, 1));
  let x = 0;
  for (const axis of axes) {
    axis.x = x;
    if (axis !== axes.at(-1)) axis.width += spare;
    x += axis.width;
  }
  const width = Math.max(x, room);
  return { classes, axes, wanted, rows, lines, width, height, caseHeight, turned };
}

// For each of an axis's values, its position among the blocks.
export function placesOf(axis) {
  const places = new Uint32Array(axis.cut.values.length);
  axis.blocks.forEach((block, place) => block.members.forEach((value) => (places[value] = place)));
  return places;
}

function badgesOf(block, cut, rules) {
  const badges = [];
  for (const rule of rules) {
    const roles = rolesOf(rule.when).get(cut.name);
    const role = roles ? roleInBlock(roles, block) : ROLE.OTHER;
    const struck = role === ROLE.STRUCK;
    if (role !== ROLE.OTHER) badges.push([(struck ? "not " : "") + shortened(rule.id, 60), struck]);
  }
  if (badges.length <= MOST_BADGES) return badges;
  return [...badges.slice(0, MOST_BADGES - 1), [`+${badges.length - MOST_BADGES + 1}`, false]];
}

function figureOf(block, { focus, cases }) {
  if (!focus || !block.hasClass) return "";
  if (focus.label === null) return `(${amountText(meanOf(block), focus.spread)})`;
  const lift = liftText(block.total, block.judged, cases[focus.label], focus.judged);
  return `(${roughPercent(block.total, block.judged)}${block.highlighted ? `, ×${lift}` : ""})`;
}

function labelAxis(axis, classes, options, rules, turned) {
  const { cut } = axis;
  const ticked = options.view === "lines" && cut.scale;
  for (const block of axis.blocks) {
    block.shown = block.highlighted || !options.only_pure || options.view !== "blocks";
    const labelled = block.shown && !(ticked && !isApart(cut, block));
    block.label = labelled ? shortened(block.value, SIZES.LABEL_WIDTH) : "";
    block.figure = labelled && options.view === "blocks" ? figureOf(block, classes) : "";
    block.badges = labelled ? badgesOf(block, cut, rules) : [];
  }
  axis.flipped = options.flip.has(cut.name);
  const name = cut.title + (axis.flipped ? " ↓" : "");
  axis.title = wrapped(name, SIZES.TITLE_WIDTH, turned ? 1 : 3, true);
  axis.branchTitle = axis.branch.length
    ? `▸ ${shortened(axis.branch.at(-1), SIZES.TITLE_WIDTH)} (${commas(axis.names.length)})`
    : "";
  axis.ticks = [];
}

function slotsOf(axis, caseHeight) {
  return axis.blocks.map((block) => Math.max(block.cases * caseHeight + SIZES.GAP, ROW));
}

function stackOnAxis(axis, caseHeight, height) {
  const slots = slotsOf(axis, caseHeight);
  const gap = (height - sumOf(slots)) / Math.max(slots.length - 1, 1);
  let floor = slots.length > 1 ? height : height - gap / 2;
  axis.blocks.forEach((block, place) => {
    block.height = block.cases * caseHeight;
    block.top = floor - (slots[place] + block.height) / 2;
    floor -= slots[place] + gap;
  });
}

const spanOf = (axis, height) => height - ROW - 2 * ROW * axis.apart.length;

// The y of a number in the lines view.
export function numberHeight(axis, number, height) {
  const [low, high] = [0, -1].map((at) => (axis.cut.scale.ticks.at(at)?.[0] ?? 0) / 2);
  const share = high > low ? (number / 2 - low) / (high - low) : 0.5;
  const rise = ROW / 2 + Math.min(Math.max(share, 0), 1) * spanOf(axis, height);
  return axis.flipped ? rise : height - rise;
}

function putOnLine(axis, height) {
  const { cut, blocks } = axis;
  const { scale } = cut;
  const named = blocks.filter((block) => !isApart(cut, block));
  const values = blocks.map((block) => block.members[0]);
  axis.apart = values.filter((value) => value >= cut.placed).sort((a, b) => b - a);
  for (const block of blocks) {
    if (isApart(cut, block)) {
      const depth = ROW / 2 + 2 * ROW * axis.apart.indexOf(block.members[0]);
      [block.top, block.height] = [axis.flipped ? height - depth : depth, 0];
    } else if (scale) {
      const ranks = [scale.starts[block.members[0]], scale.starts[block.members[0] + 1] - 1];
      const [a, b] = ranks.map((rank) => numberHeight(axis, scale.distinct[rank], height));
      [block.top, block.height] = [Math.min(a, b), Math.abs(a - b)];
    } else {
      const share = named.length > 1 ? named.indexOf(block) / (named.length - 1) : 0.5;
      const rise =
        ROW / 2 + share * spanOf(axis, height) + 2 * ROW * axis.apart.length * axis.flipped;
      [block.top, block.height] = [height - rise, 0];
    }
  }
  if (scale) axis.ticks = scale.ticks.map(([at, text]) => [numberHeight(axis, at, height), text]);
}

export const wordsWidth = ({ label, figure }) =>
  textWidth(label) + (figure ? boldWidth(figure) + FIGURE_GAP : 0);

export function labelWidth(block) {
  return wordsWidth(block) + sumOf(block.badges.map(([text]) => badgeWidth(text) + 2));
}

function leastWidth(axis, turned) {
  const ticks = axis.ticks.map(([, text]) => textWidth(text));
  const labels = mostOf([...ticks, ...axis.blocks.map(labelWidth)]);
  if (turned) return BAR + 3 + labels + (axis.branchTitle ? ROW : 0);
  const titles = mostOf([textWidth(axis.branchTitle), ...axis.title.map(boldWidth)]);
  return Math.max(BAR + labels + SIZES.FREE_RUN, titles + 12, SIZES.LEAST_AXIS_WIDTH);
}

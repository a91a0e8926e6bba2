// The marks of the axes and of what runs between them. Twin of axis_marks.py.
import { mostOf, pairsOf, SIZES } from "../cases/table.js";
import { meanOf, stackingOf } from "./blocks.js";
import { isByMean, shadeOf } from "./classes.js";
import { boldWidth, textWidth } from "./labels.js";
import { lineSegments, linksBetween } from "./links.js";
import { band, box, label, line } from "./marks.js";
import { BADGE_TEXT, badgeWidth, BAR, FIGURE_GAP, ROW, wordsWidth } from "./positions.js";

const HAIR = 0.5;
const LEAST_TICKED = 6;
const BACKGROUND = 0.6;
export const LEAST_BLOCK = 1.2;

export function* linkMarks(layout, options) {
  for (const [left, right] of pairsOf(layout.axes)) {
    if (layout.lines) {
      yield* caseLines(layout, left, right, layout.rows);
      continue;
    }
    for (const link of linksBetween(layout, left, right).toSorted((a, b) => b.cases - a.cases)) {
      const shown = left.blocks[link.start].shown + right.blocks[link.end].shown;
      const tall = link.cases * layout.caseHeight * SIZES.LINK_SHARE;
      const fading = link.colour === "rest" ? BACKGROUND : 1;
      const strength = (shown === 2 ? 0.42 : 0.14) * Math.min(0.4 + tall, 1) * fading;
      const [thickness, colour, opacity] =
        options.view === "frequency"
          ? [1, "muted", Math.min(0.2 + tall / 30, 0.9)]
          : [Math.max(tall, HAIR), link.colour, strength];
      const ends = [left.x + BAR, link.leftY, right.x, link.rightY];
      if (shown) yield band(...ends, thickness, thickness, colour, opacity);
    }
  }
}

export function* caseLines(layout, left, right, rows) {
  const one = Math.min(Math.max(60 / rows.length, 0.03), 0.5);
  const scatter = ([y0, y1, number]) => (y0 * 389 + y1 * 617 + number * 251) % 1009;
  const segments = lineSegments(layout, left, right, rows).sort((a, b) => scatter(a) - scatter(b));
  for (const [y0, y1, number, cases] of segments) {
    const opacity = Math.min(1 - (1 - one) ** cases, 0.8);
    const thickness = Math.min(1 + (10 * cases) / rows.length, 4);
    const colour = layout.classes.colours[number];
    yield line(left.x + BAR / 2, y0, right.x + BAR / 2, y1, colour, { opacity, thickness });
  }
}

export function* blockMarks(layout, options) {
  for (const axis of layout.axes) {
    if (layout.lines) {
      const middle = axis.x + BAR / 2;
      yield line(middle, 0, middle, layout.height, "muted");
      const named = axis.blocks.filter((block) => block.label).map((block) => block.top);
      for (const y of [...axis.ticks.map(([at]) => at), ...named]) {
        yield line(middle - 3, y, middle + 5, y, "ink");
      }
      continue;
    }
    for (const block of axis.blocks) yield* oneBlock(layout, axis.x, block, options.all_classes);
  }
}

function* oneBlock(layout, x, block, allClasses) {
  const height = Math.max(block.height, LEAST_BLOCK);
  const top = block.top + (block.height - height) / 2;
  if (!block.shown) {
    yield box(x, top, BAR, height, "faint", { opacity: 0.6 });
    return;
  }
  let parts = stackingOf(block).map((n) => [layout.classes.colours[n], block.counts[n]]);
  const { focus } = layout.classes;
  if (isByMean(layout.classes)) {
    parts = [[block.hasClass ? shadeOf(focus, meanOf(block)) : "muted", block.cases]];
  } else if (!allClasses && !focus) {
    parts = [parts[0], ["rest", block.cases - block.counts[block.dominant]]];
  }
  let floor = top + height;
  for (const [colour, cases] of parts.filter((part) => part[1])) {
    floor -= (height * cases) / block.cases;
    yield box(x, floor, BAR, (height * cases) / block.cases, colour);
  }
  if (focus && focus.label !== null && block.hasClass && height >= LEAST_TICKED) {
    const y = top + height * (1 - (focus.base * block.judged) / block.cases);
    yield line(x - 2, y, x + BAR + 2, y, "ink", { thickness: 1.2 });
  }
  if (block.highlighted) {
    yield box(x - 2.5, top - 0.5, BAR + 5, height + 1, "frame", { outline: 2, radius: 2 });
  }
}

export function* badgeMarks(x, middle, [text, struck]) {
  const width = badgeWidth(text);
  yield box(x, middle - 6, width, 12, struck ? "paper" : "ink", { radius: 3 });
  if (struck) yield box(x, middle - 6, width, 12, "error", { outline: 1, radius: 3 });
  const colour = struck ? "error" : "paper";
  yield label(x + 3, middle + 3.3, text, { colour, size: BADGE_TEXT, bold: true });
}

export function* plated(x, middle, text, width = textWidth(text)) {
  yield box(x, middle - 6.5, width + 4, 13, "paper", { opacity: 0.8, radius: 3 });
  yield label(x + 2, middle + 4, text);
}

export const labelStart = (layout, axis) => axis.x + BAR + (layout.turned ? -2 : 4);
export const middleOf = (block) => block.top + block.height / 2;

export function* labelMarks(layout) {
  for (const axis of layout.axes) {
    yield* titleMarks(axis, layout.turned);
    const start = labelStart(layout, axis);
    for (const [y, text] of axis.ticks) yield* plated(start, y, text);
    for (const block of axis.blocks.filter(({ label: text }) => text)) {
      yield* plated(start, middleOf(block), block.label, wordsWidth(block));
      if (block.figure) {
        const at = [start + 2 + textWidth(block.label) + FIGURE_GAP, middleOf(block) + 4];
        const bold = block.highlighted;
        yield label(...at, block.figure, { colour: bold ? "ink" : "muted", bold });
      }
      let x = start + wordsWidth(block) + 5;
      for (const badge of block.badges) {
        yield* badgeMarks(x, middleOf(block), badge);
        x += badgeWidth(badge[0]) + 2;
      }
    }
  }
}

function* titleMarks(axis, turned) {
  const lines = axis.title.map((text) => [text, true]);
  if (axis.branchTitle) lines.unshift([axis.branchTitle, false]);
  for (const [number, [text, bold]] of lines.entries()) {
    const style = { colour: bold ? "ink" : "muted", bold, turned };
    if (turned) yield label(axis.x + 12 + number * ROW, -8, text, style);
    else yield label(axis.x, -9 - (lines.length - 1 - number) * ROW, text, style);
  }
}

export function titleHeight({ axes, turned }) {
  if (turned) return mostOf(axes.flatMap((a) => [a.branchTitle, ...a.title]).map(boldWidth)) + 10;
  return mostOf(axes.map((axis) => axis.title.length + (axis.branchTitle ? 1 : 0))) * ROW + 10;
}

// The marks that only the page has: the draft's cases and clauses, and the traced case.
import { pairsOf, SIZES, sumOf } from "../cases/table.js";
import { caseLines, labelStart, LEAST_BLOCK, middleOf } from "../layout/axis_marks.js";
import { countValues, valueTotals } from "../layout/blocks.js";
import { isByMean, shadeOf } from "../layout/classes.js";
import { textWidth } from "../layout/labels.js";
import { caseHeights, classFloors, countLinks, linksBetween, linkSums } from "../layout/links.js";
import { band, box, line } from "../layout/marks.js";
import { isExcluded, ROLE, roleInBlock } from "../layout/panels/rule_roles.js";
import { BAR, labelWidth, placesOf } from "../layout/positions.js";
import { extentsOf, stretchesWhere } from "./extents.js";

// For each block of the axis, how many of `rows` it has in each class.
export function countInBlocks(layout, axis, rows) {
  const counts = countValues(axis.cut, layout.classes, rows);
  return axis.blocks.map((block) =>
    block.counts.map((_, number) => sumOf(block.members.map((value) => counts[value][number]))),
  );
}

// A quantity's colour is that of the matched cases' own mean.
const matchedColour = ({ classes }, number, sum, cases) =>
  isByMean(classes) && !number ? shadeOf(classes.focus, sum / cases) : classes.colours[number];

function* matchedLinks(layout, rows) {
  for (const [left, right] of pairsOf(layout.axes)) {
    if (layout.lines) {
      yield* caseLines(layout, left, right, rows);
      continue;
    }
    const counts = countLinks(layout, left, right, rows);
    const sums = isByMean(layout.classes) ? linkSums(layout, left, right, rows) : [];
    const links = linksBetween(layout, left, right).filter((link) => counts[link.key]);
    for (const link of links.sort((a, b) => counts[b.key] - counts[a.key])) {
      const thickness = Math.max(counts[link.key] * layout.caseHeight * SIZES.LINK_SHARE, 0.9);
      // A link shows more strongly the more it has of the matched cases, however few they are.
      const opacity = Math.min(0.2 + (12 * counts[link.key]) / rows.length, 0.65);
      const ends = [left.x + BAR, link.leftY, right.x, link.rightY];
      const colour = matchedColour(layout, link.number, sums[link.key], counts[link.key]);
      yield band(...ends, thickness, thickness, colour, opacity);
    }
  }
}

// The matched cases go under the labels, and a veil goes over the labels that none of them has.
export function matchMarks(layout, rows, roles) {
  const [under, over] = [[...matchedLinks(layout, rows)], []];
  for (const axis of layout.axes) {
    const { cut } = axis;
    const sums = isByMean(layout.classes) ? valueTotals(cut, cut.values, layout.classes, rows) : [];
    countInBlocks(layout, axis, rows).forEach((counts, place) => {
      const block = axis.blocks[place];
      if (!sumOf(counts) && block.label && !roles.has(axis.cut.name)) {
        const plate = [labelStart(layout, axis), middleOf(block) - 7, labelWidth(block) + 5, 14];
        over.push(box(...plate, "paper", { opacity: 0.6, radius: 3 }));
      }
      if (layout.lines) return;
      classFloors(block, layout.caseHeight).forEach((floor, number) => {
        const tall = Math.max(counts[number] * layout.caseHeight, LEAST_BLOCK);
        const sum = sumOf(block.members.map((value) => sums[value]));
        const colour = matchedColour(layout, number, sum, counts[number]);
        if (counts[number]) under.push(box(axis.x, floor - tall, BAR, tall, colour));
      });
    });
  }
  return { under, over };
}

function* outlined(x, [top, bottom], struck) {
  const grown = Math.max(10 - (bottom - top), 2) / 2;
  const [y0, y1] = [top - grown, bottom + grown];
  yield box(x - 2, y0, BAR + 4, y1 - y0, "ink", { outline: 2, radius: 2 });
  if (!struck) return;
  yield line(x - 2, y0, x + BAR + 2, y1, "ink", { thickness: 1.5 });
  yield line(x - 2, y1, x + BAR + 2, y0, "ink", { thickness: 1.5 });
}

// An outline round what the draft asks for, and a cross through what it excludes.
export function* clauseMarks(layout, roles) {
  for (const axis of layout.axes.filter(({ cut }) => roles.has(cut.name))) {
    const own = roles.get(axis.cut.name);
    if (axis.cut.scale) {
      for (const struck of [false, true]) {
        const test = (rank) =>
          struck ? isExcluded(own.byRank[rank]) : own.byRank[rank] === ROLE.NAMED;
        for (const stretch of stretchesWhere(layout, axis, test)) {
          yield* outlined(axis.x, stretch, struck);
        }
      }
      continue;
    }
    for (const block of axis.blocks) {
      const role = roleInBlock(own, block);
      if (role === ROLE.OTHER) continue;
      yield* outlined(axis.x, [block.top, block.top + block.height], role === ROLE.STRUCK);
      if (role === ROLE.STRUCK && block.label) {
        const [x, y] = [labelStart(layout, axis), middleOf(block) + 0.5];
        yield line(x, y, x + textWidth(block.label) + 4, y, "error", { thickness: 1.5 });
      }
    }
  }
}

function tracedHeight(layout, axis, row) {
  if (layout.lines) return caseHeights(layout, axis)(row);
  const { tops, bottoms } = extentsOf(layout, axis);
  const rank = axis.cut.ranks[row];
  const block = axis.blocks[placesOf(axis)[axis.cut.codes[row]]];
  return axis.cut.scale ? (tops[rank] + bottoms[rank]) / 2 : middleOf(block);
}

export const dotMarks = ([x, y]) => [
  box(x - 5, y - 5, 10, 10, "paper", { radius: 5 }),
  box(x - 3.5, y - 3.5, 7, 7, "ink", { radius: 3.5 }),
];

export function traceMarks(layout, row) {
  const points = layout.axes.map((axis) => [axis.x + BAR / 2, tracedHeight(layout, axis, row)]);
  const stroke = ([a, b], colour, thickness) =>
    layout.lines
      ? line(...a, ...b, colour, { thickness })
      : band(...a, ...b, thickness, thickness, colour);
  const under = pairsOf(points).map((ends) => stroke(ends, "ink", 2));
  return { under, over: points.flatMap(dotMarks) };
}

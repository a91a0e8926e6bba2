// Rules as rectangles in the planes of the paired view: those that it shows, and those dragged.
import { CUTS, SIZES } from "../cases/table.js";
import { badgeMarks } from "../layout/axis_marks.js";
import { shortened } from "../layout/labels.js";
import { box } from "../layout/marks.js";
import { ROLE, rolesOf } from "../layout/panels/rule_roles.js";
import { badgeWidth } from "../layout/positions.js";
import { withRanks } from "../sidebar/clauses.js";
import { classPainter } from "../state.js";
import { canTest } from "./actions.js";

const SLIP = 6; // so far a drag may run into a name's block without taking it

// Where the ranks that a condition lets through lie along a side, or null if it lets all through.
function sideStretches([name, starts, ends], condition) {
  const byRank = rolesOf(condition).get(name)?.byRank;
  const drawn = [...starts.keys()].filter((rank) => starts[rank] < ends[rank]);
  const passing = drawn.filter((rank) => !(byRank?.[rank] >= ROLE.STRUCK));
  if (passing.length === drawn.length) return null;
  const stretches = [];
  for (const rank of passing.sort((a, b) => starts[a] - starts[b])) {
    if (starts[rank] <= stretches.at(-1)?.[1] + 1e-6) stretches.at(-1)[1] = ends[rank];
    else stretches.push([starts[rank], ends[rank]]);
  }
  return stretches;
}

// Left, right, bottom and top, from the plane's lower left corner.
function outlinesOf({ box: [, , size], sides }, when) {
  return (when.any ?? [when]).flatMap((part) => {
    const [across, up] = sides.map((side) =>
      rolesOf(part).has(side[0]) ? sideStretches(side, part) : null,
    );
    if (!across && !up) return [];
    return (across ?? [[0, size]]).flatMap((xs) => (up ?? [[0, size]]).map((ys) => [...xs, ...ys]));
  });
}

function outlineBox({ box: [x, y, size] }, edges, out, colour, outline) {
  const [x0, x1, y0, y1] = edges.map((n) => n - out * (n < 1) + out * (n > size - 1));
  return box(x + x0, y + size - y1, x1 - x0, y1 - y0, colour, { outline, radius: 2 });
}

// Twin of `_rectangles` in views/paired.py, since the rules are edited here.
export function ruleRectangles(plane, rules) {
  const [[left, top, size], paint] = [plane.box, rules.length && classPainter()];
  const [boxes, badges, corners] = [[], [], []];
  for (const rule of rules.slice(0, SIZES.MOST_RECTANGLES)) {
    for (const edges of outlinesOf(plane, rule.when)) {
      boxes.push(outlineBox(plane, edges, 2 * (corners.length % 3), paint(rule.class), 1.6));
      const text = shortened(rule.id, 60);
      const at = [Math.max(edges[1] - badgeWidth(text) - 2, 0), size - edges[3] + 8];
      const covers = ([x, y]) => Math.abs(at[0] - x) < badgeWidth(text) && Math.abs(at[1] - y) < 12;
      while (corners.some(covers)) at[1] += 13;
      corners.push(at);
      badges.push(...badgeMarks(left + at[0], top + at[1], [text, false]));
    }
  }
  return [...boxes, ...badges];
}

export const draftRectangles = (planes, when) =>
  planes.flatMap((plane) =>
    outlinesOf(plane, when).map((e) => outlineBox(plane, e, 0, "ink", 2.5)),
  );

// The clauses for a drag between two points. A side that it spans whole gets none.
export function rectangleParts({ box: [left, top, size], sides }, a, b, parts) {
  const spans = [
    [a.x - left, b.x - left],
    [top + size - a.y, top + size - b.y],
  ];
  return sides.reduce((kept, [name, starts, ends], at) => {
    const [cut, low, high] = [CUTS.get(name), Math.min(...spans[at]), Math.max(...spans[at])];
    const slip = cut.scale ? 0 : Math.min(SLIP, (high - low) / 2);
    const drawn = [...starts.keys()].filter((rank) => starts[rank] < ends[rank]);
    const ranks = drawn.filter((rank) => starts[rank] <= high - slip && ends[rank] >= low + slip);
    return canTest(cut) ? withRanks(kept, cut, ranks.length < drawn.length ? ranks : []) : kept;
  }, parts);
}

// The views that plot/views/ lays out. Their marks are given, and know their cases.
import { pairsOf, textFor } from "../cases/table.js";
import { badgeMarks, plated } from "../layout/axis_marks.js";
import { colouring, isByMean, shadeOf } from "../layout/classes.js";
import { textWidth } from "../layout/labels.js";
import { band, line, partAt } from "../layout/marks.js";
import { state } from "../state.js";
import { dotMarks } from "./overlay.js";
import { ruleRectangles } from "./planes.js";

const SCENE_REACH = 3;
const THINNEST = 0.8;

const isTrail = (part) => Boolean(part.bundles);

// For each of a trail's marks, how many of `rows` it stands for, or the sum of their `amounts`.
function countOwned({ bundles, owners }, { codes, names }, rows, amounts) {
  const sums = new Float64Array(owners.length * names.length);
  for (const row of rows) sums[bundles[row] * names.length + codes[row]] += amounts?.[row] ?? 1;
  return owners.map(([bundle, number]) => sums[bundle * names.length + number]);
}

// A trail's marks, cut down to their shares of `rows`. Few cases show strongly all the same.
function trailMarks(trail, classes, rows) {
  trail.sizes ??= countOwned(trail, classes, state.table.everyRow);
  const sums = isByMean(classes) && countOwned(trail, classes, rows, classes.focus.amounts);
  return countOwned(trail, classes, rows).flatMap((cases, at) => {
    if (!cases) return [];
    const mark = { ...trail.marks[at] };
    if (sums && !trail.owners[at][1]) mark.colour = shadeOf(classes.focus, sums[at] / cases);
    const cut = (length) => Math.max((length * cases) / trail.sizes[at], THINNEST);
    if (mark.kind === "Box") {
      return { ...mark, y: mark.y + mark.height - cut(mark.height), height: cut(mark.height) };
    }
    const opacity = Math.max(mark.opacity, Math.min((30 * cases) / rows.length, 0.7));
    if (mark.kind === "Line") return { ...mark, opacity, thickness: cut(mark.thickness) };
    return { ...mark, opacity, thickness0: cut(mark.thickness0), thickness1: cut(mark.thickness1) };
  });
}

export const caseMarks = ({ parts, classes }, name, rows) =>
  parts.flatMap((part) =>
    isTrail(part) && part.name === name ? trailMarks(part, classes, rows) : [],
  );

// The scene for the cases on show and the rules as they stand.
export function sceneLayout(table, options, rules, rows) {
  const given = table.scenes[options.view];
  given.classes ??= colouring(table, options, table.everyRow);
  // The shades of a quantity keep their meaning, whichever cases are on show.
  const classes = isByMean(given.classes) ? given.classes : colouring(table, options, rows);
  const isWhole = rows.length === table.rows;
  const parts = given.parts.map((part) => {
    if (part.name === "rectangles") {
      return { ...part, marks: given.planes.flatMap((plane) => ruleRectangles(plane, rules)) };
    }
    if (isWhole || !(isTrail(part) || part.name === "figures")) return part;
    return partAt(part.name, 0, 0, isTrail(part) ? trailMarks(part, classes, rows) : []);
  });
  return { classes, rows, axes: [], given, scene: { ...given, parts } };
}

function distanceTo(mark, { x, y }) {
  if (mark.kind === "Box") {
    const [dx, dy] = [x - mark.x, y - mark.y];
    return Math.max(-dx, dx - mark.width, -dy, dy - mark.height, 0);
  }
  const [u, v, u0, v0, u1, v1] = mark.turned
    ? [y, x, mark.y0, mark.x0, mark.y1, mark.x1]
    : [x, y, mark.x0, mark.y0, mark.x1, mark.y1];
  const along = (u - u0) / (u1 - u0);
  if (along < 0 || along > 1) return Infinity;
  const eased = mark.kind === "Line" ? along : along * along * (3 - 2 * along);
  return Math.max(
    Math.abs(v0 + (v1 - v0) * eased - v) - (mark.thickness ?? mark.thickness0) / 2,
    0,
  );
}

// The bundle under the point, with its cases on show. Boxes lie over lines.
export function bundleAt({ given, rows }, point) {
  for (const trail of given.parts.filter(isTrail).toReversed()) {
    const distances = trail.marks.map((mark) => distanceTo(mark, point));
    const least = distances.reduce((a, b) => Math.min(a, b));
    if (least > SCENE_REACH) continue;
    const [bundle] = trail.owners[distances.lastIndexOf(least)];
    const own = rows.filter((row) => trail.bundles[row] === bundle);
    if (own.length) return { key: `${given.parts.indexOf(trail)} ${bundle}`, trail, rows: own };
  }
  return null;
}

// One case's path, with what each step adds.
export function pathMarks({ stations, width }, row) {
  const points = stations.map(({ xs, ys }) => [xs[row], ys[row]]);
  const isDown = stations.some(({ notes }) => notes);
  const stroke = ([a, b], colour, thickness) =>
    isDown
      ? { ...band(...a, ...b, thickness, thickness, colour), turned: true }
      : line(...a, ...b, colour, { thickness });
  const notes = pairsOf(points).flatMap(([a, b], at) => {
    const text = stations[at + 1].notes && textFor(stations[at + 1].notes, row);
    return text ? [...badgeMarks(Math.max(a[0], b[0]) + 8, (a[1] + b[1]) / 2, [text, false])] : [];
  });
  const [x, y] = points.at(-1);
  const verdict = isDown ? textFor(state.table.cards[0].verdicts, row) : "";
  const start = Math.min(x - textWidth(verdict) / 2, width - textWidth(verdict) - 4);
  if (verdict) notes.push(...plated(start, y + 14, verdict));
  const strokes = [
    ["paper", 5],
    ["ink", 2],
  ].flatMap((pen) => pairsOf(points).map((ends) => stroke(ends, ...pen)));
  return { over: [...strokes, ...points.flatMap(dotMarks), ...notes] };
}

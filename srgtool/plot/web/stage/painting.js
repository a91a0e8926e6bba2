// Marks as SVG elements. plot/static/figure.py draws the same marks with matplotlib.
import { shape } from "../../offline/dom.js";
import { colourOf } from "../state.js";

export const FONT = '"DejaVu Sans", Verdana, sans-serif';

// Past this many, thin marks share paths. Those in one path do not darken each other, so the
// lines view, where darkness is density, deals them out to several.
const MOST_SINGLE_MARKS = 500;
const PATHS_A_STYLE = 12;
const BATCH_WIDTH = 76;
const LINKED = ["links", "matched"];

const rounded = (number) => Math.round(number * 100) / 100;

// Between the middles of a band's ends, moved aside at each.
function curve({ turned, x0, y0, x1, y1 }, aside0, aside1, backwards) {
  const [u0, v0, u1, v1] = turned ? [y0, x0, y1, x1] : [x0, y0, x1, y1];
  const third = (u1 - u0) / 3;
  const points = [
    [u0, v0 + aside0],
    [u0 + third, v0 + aside0],
    [u1 - third, v1 + aside1],
    [u1, v1 + aside1],
  ];
  const texts = points.map(([u, v]) =>
    turned ? `${rounded(v)} ${rounded(u)}` : `${rounded(u)} ${rounded(v)}`,
  );
  if (backwards) texts.reverse();
  return `${texts[0]}C${texts.slice(1).join(" ")}`;
}

// A thin band would vanish where it is steep, so it is stroked.
function strokeOf(mark) {
  const { kind, x0, y0, x1, y1 } = mark;
  if (kind === "Line") return [`M${[x0, y0, x1, y1].map(rounded).join(" ")}`, mark.thickness];
  if (kind !== "Band" || Math.max(mark.thickness0, mark.thickness1) > 2) return null;
  return [`M${curve(mark, 0, 0)}`, mark.thickness0];
}

function paintOf(mark, strokeWidth) {
  const [colour, opacity] = [colourOf(mark.colour), rounded(mark.opacity)];
  if (!strokeWidth) return { fill: colour, "fill-opacity": opacity };
  const width = rounded(strokeWidth);
  return { fill: "none", stroke: colour, "stroke-opacity": opacity, "stroke-width": width };
}

function painted(mark) {
  if (mark.kind === "Text") {
    const [x, y] = [rounded(mark.x), rounded(mark.y)];
    const transform = mark.turned && `rotate(-90 ${x} ${y})`;
    const font = { "font-size": mark.size, "font-weight": mark.bold && "bold" };
    return shape("text", { x, y, transform, fill: colourOf(mark.colour), ...font }, mark.text);
  }
  if (mark.kind === "Box") {
    const [x, y, width, height] = [mark.x, mark.y, mark.width, mark.height].map(rounded);
    return shape("rect", { x, y, width, height, rx: mark.radius, ...paintOf(mark, mark.outline) });
  }
  const stroke = strokeOf(mark);
  if (stroke) return shape("path", { d: stroke[0], ...paintOf(mark, stroke[1]) });
  const [half0, half1] = [mark.thickness0 / 2, mark.thickness1 / 2];
  const d = `M${curve(mark, -half0, -half1)}L${curve(mark, half0, half1, true)}Z`;
  return shape("path", { d, ...paintOf(mark, 0) });
}

function paintedInBatches(marks) {
  const batches = new Map();
  const singles = [];
  marks.forEach((mark, at) => {
    const stroke = strokeOf(mark);
    if (!stroke) return singles.push(painted(mark));
    const opacity = 2 ** (Math.round(2 * Math.log2(mark.opacity)) / 2);
    const key = [
      mark.turned ? mark.y0 : Math.floor(mark.x0 / BATCH_WIDTH),
      mark.colour,
      opacity,
      stroke[1].toFixed(1),
      mark.kind === "Line" ? at % PATHS_A_STYLE : 0,
    ].join();
    if (!batches.has(key)) batches.set(key, { d: "", ...paintOf({ ...mark, opacity }, stroke[1]) });
    batches.get(key).d += stroke[0];
  });
  return [...singles, ...[...batches.values()].map((batch) => shape("path", batch))];
}

export function paintedPart({ name, x, y, marks }) {
  const isCrowded = marks.length > MOST_SINGLE_MARKS && LINKED.includes(name);
  const nodes = isCrowded ? paintedInBatches(marks) : marks.map(painted);
  return shape("g", { class: name, transform: `translate(${x} ${y})` }, nodes);
}

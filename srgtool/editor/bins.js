// Cutting numbers and dates into bins: by a start and a length, or on their histogram.
import { element, shape, signButton } from "../plot/offline/dom.js";
import { printable } from "../plot/offline/words.js";
import { isFinitePoint } from "./levels.js";
import { button, edit, hint, input, plainNumber, refuse, tools } from "./scheme.js";
import { countCells, grid } from "./values.js";

const [WIDTH, HEIGHT, MARGIN, BARS, REACH] = [900, 170, 40, 80, 10];
const [DAY, MOST_BINS] = [86_400_000, 500];

// 0.1 + 0.2 as the 0.3 that a cell holds.
const decimal = (number) => Number(number.toPrecision(15));

// A point of a spec is a number, or the text of a date.
function toPoint(spec, number) {
  if (!spec.date) return number;
  return new Date(Math.round(number * DAY)).toISOString().replace(/(T00:00:00)?\.000Z|Z/, "");
}

function toNumber(spec, point) {
  if (!spec.date) return plainNumber(String(point));
  const time = Date.parse(`${point.includes("T") ? point : `${point}T00:00`}Z`);
  return !Number.isNaN(time) && toPoint(spec, time / DAY) === point ? time / DAY : NaN;
}

function edgesOf(spec) {
  const { edges = [], start, width, count = 1 } = spec.bins ?? {};
  const step = (_, at) => decimal(toNumber(spec, start) + (at + 1) * width);
  return width ? Array.from({ length: count - 1 }, step) : edges.map((e) => toNumber(spec, e));
}

function labelsOf(spec) {
  const texts = edgesOf(spec).map((edge) => toPoint(spec, edge));
  return [
    `${spec.date ? "before" : "under"} ${texts[0]}`,
    ...texts.slice(1).map((text, at) => `${texts[at]} to <${text}`),
    `${texts.at(-1)} or ${spec.date ? "later" : "more"}`,
  ];
}

// A bin keeps a name that was given to it, while their number stays. Any other tells its ends.
function setBins(column, spec, bins) {
  const [old, fresh] = [labelsOf(spec), labelsOf({ ...spec, bins })];
  const given = bins && old.length === fresh.length && spec.bins?.names;
  const names = bins?.names ?? (given && given.map((n, at) => (n === old[at] ? fresh[at] : n)));
  // Codes and fitted methods know the bins by their names.
  const stale = { codes: undefined, method: undefined, fitted: undefined };
  const isAlike = names && String(names) === String(spec.bins.names);
  edit(column, { bins: names ? { ...bins, names } : bins, ...(isAlike ? {} : stale) });
}

function setEdges(column, spec, numbers) {
  if (numbers.some(Number.isNaN)) return refuseNumber(spec);
  const edges = [...new Set(numbers)].sort((a, b) => a - b).map((n) => toPoint(spec, n));
  setBins(column, spec, edges.length ? { edges } : undefined);
}

const refuseNumber = (spec) =>
  refuse(spec.date ? "Write a date as 2024-12-31." : "Write a number plainly, as 1200.5.");

function histogram(column, spec, points, [low, high]) {
  const span = high - low || 1;
  const placeOf = (n) => MARGIN + Math.min(Math.max((n - low) / span, 0), 1) * (WIDTH - 2 * MARGIN);
  const isWhole = spec.date || points.every(({ number }) => Number.isInteger(number));
  const step = Math.max(10 ** Math.floor(Math.log10(span / 40)), isWhole ? 1 : 0);
  const bars = isWhole && span < 2 * BARS ? Math.ceil(span) : BARS;
  const heights = new Array(bars + 1).fill(0);
  const barOf = (number) => Math.floor(((number - low) * bars) / span);
  for (const { number, rows } of points) heights[barOf(number)] += rows;
  const [most, pitch] = [Math.max(...heights), (WIDTH - 2 * MARGIN) / bars];
  const bar = (rows, at) => {
    const height = rows && 2 + (rows / most) * (HEIGHT - 50);
    const width = Math.min(pitch - 1, MARGIN - 5);
    return shape("rect", { x: MARGIN + at * pitch, y: HEIGHT - 22 - height, width, height });
  };
  const label = (n, y) => shape("text", { x: placeOf(n), y }, String(toPoint(spec, decimal(n))));
  const cut = (n) => [
    shape("rect", { class: "cut", x: placeOf(n) - 2, y: 20, width: 4, height: HEIGHT - 42 }),
    edges.length <= 12 && label(n, 15),
  ];
  const edges = edgesOf(spec);
  const cuts = shape("g", {}, ...edges.map(cut));
  const pointed = (event) => {
    const box = svg.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * WIDTH;
    const share = Math.min(Math.max((x - MARGIN) / (WIDTH - 2 * MARGIN), 0), 1);
    return [x, decimal(Math.round((low + share * span) / step) * step)];
  };
  let held = null;
  const onpointermove = (event) => {
    if (held === null) return;
    edges[held] = pointed(event)[1];
    cuts.replaceChildren(...edges.flatMap(cut).filter(Boolean));
  };
  const onpointerdown = (event) => {
    const distances = edges.map((edge) => Math.abs(placeOf(edge) - pointed(event)[0]));
    const nearest = Math.min(...distances);
    held = nearest <= REACH ? distances.indexOf(nearest) : edges.length;
    svg.setPointerCapture(event.pointerId);
    if (held === edges.length) onpointermove(event);
  };
  const onpointerup = () => held !== null && setEdges(column, spec, edges);
  const viewBox = `0 0 ${WIDTH} ${HEIGHT}`;
  const pointing = { onpointerdown, onpointermove, onpointerup };
  const marks = [...heights.map(bar), label(low, HEIGHT - 6), label(high, HEIGHT - 6), cuts];
  const svg = shape("svg", { id: "histogram", viewBox, ...pointing }, marks);
  return svg;
}

function evenBins(column, spec, [low, high]) {
  const round = 10 ** Math.floor(Math.log10((high - low) / 2 || 1));
  const usual = { start: toPoint(spec, decimal(Math.floor(low / round) * round)), width: round };
  const given = spec.bins?.width ? spec.bins : usual;
  const [from, length] = [input("Start", given.start), input("Length", given.width)];
  const cutEvenly = () => {
    const [start, width] = [toNumber(spec, from.value.trim()), plainNumber(length.value.trim())];
    const count = Math.max(2, Math.floor(decimal((high - start) / width)) + 1);
    if (Number.isNaN(start)) refuseNumber(spec);
    else if (!(width > 0)) refuse("The length is a number above 0.");
    else if (count > MOST_BINS) refuse(`That makes over ${MOST_BINS} bins. Make them longer.`);
    else setBins(column, spec, { start: toPoint(spec, start), width, count });
  };
  return tools(
    ...["Start at", from, "with a length of", length, spec.date && "days"],
    button("Cut evenly", cutEvenly),
    spec.bins && button("Remove the bins", () => setBins(column, spec, undefined)),
  );
}

function binTable(column, spec, numbers) {
  const edges = edgesOf(spec);
  const counts = [0, ...edges.map(() => 0)];
  let bin = 0;
  for (const { number, rows } of numbers) {
    while (number >= edges[bin]) bin++;
    counts[bin] += rows;
  }
  const names = spec.bins.names ?? labelsOf(spec);
  const row = (rows, at) => {
    const rename = (name) => {
      if (!name || names.includes(name)) refuse("Each bin needs a name of its own.");
      else setBins(column, spec, { ...spec.bins, names: names.with(at, name) });
    };
    const moved = (text) => setEdges(column, spec, edges.with(at - 1, toNumber(spec, text)));
    const join = () => setEdges(column, spec, edges.toSpliced(at - 1, 1));
    const start = at > 0 && [
      input(`Start of bin ${at + 1}`, toPoint(spec, edges[at - 1]), moved),
      signButton("×", `Join bin ${at + 1} to the one before`, join),
    ];
    const name = input(`Name of bin ${at + 1}`, names[at], rename, { class: false });
    const cells = [element("td", {}, name), element("td", {}, start)];
    return element("tr", {}, cells, countCells(rows, Math.max(...counts)));
  };
  return grid("bins", ["Bin", "Starts at", "Rows", ""], counts.slice(0, MOST_BINS).map(row));
}

export function binsPart(column, spec, levels) {
  const turned = (n) => (spec.period ? n - spec.period * Math.floor(n / spec.period) : n);
  const numbers = levels.map(({ number, rows }) => ({ number: turned(number), rows }));
  numbers.sort((a, b) => a.number - b.number);
  const points = numbers.filter(({ number }) => isFinitePoint(number));
  if (!points.length) return [];
  const heading = element("h3", {}, spec.unit ? `Bins, in ${printable(spec.unit)}` : "Bins");
  if (spec.special?.length) return [heading, hint("A column with special codes cannot have bins.")];
  const range = [points[0].number, points.at(-1).number];
  return [
    heading,
    hint("Optional, as rules find their own bounds. Click the chart to cut. Drag to move a cut."),
    histogram(column, spec, points, range),
    evenBins(column, spec, range),
    spec.bins && binTable(column, spec, numbers),
  ];
}

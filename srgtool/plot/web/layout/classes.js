// The classes that colour a picture, and its focus, if it has one. Twin of classes.py.
import { SETTINGS } from "../../offline/host.js";
import { sumOf } from "../cases/table.js";

const LARGEST_AMOUNT = 1e140;

function classColours(palette, count, ordered) {
  const { ramp, colours } = SETTINGS;
  const ramped = ordered && count >= SETTINGS.least_for_ramp && palette === "safe";
  return Array.from({ length: count }, (_, number) =>
    ramped
      ? ramp[Math.floor((number * (ramp.length - 1)) / (count - 1))]
      : colours[palette][number % ramp.length],
  );
}

// A class keeps its colour when its cases are hidden, so classes come from all the cases.
function classesOf(table, reference, palette, rows) {
  const codes = new Uint8Array(table.rows);
  if (reference === null) {
    const colours = classColours(palette, 1, false);
    return { reference, names: ["all cases"], colours, cases: [rows.length], codes, known: 0 };
  }
  const cut = table.cuts.get(reference);
  const numbers = new Uint32Array(cut.values.length);
  for (let row = 0; row < table.rows; row++) numbers[cut.codes[row]] = 1;
  const present = [...numbers.keys()].filter((value) => numbers[value]);
  const gaps = numbers.at(-1);
  present.forEach((value, number) => (numbers[value] = number));
  for (let row = 0; row < table.rows; row++) codes[row] = numbers[cut.codes[row]];
  const cases = present.map(() => 0);
  for (let at = 0; at < rows.length; at++) cases[codes[rows[at]]]++;
  const known = present.length - gaps;
  const colours = classColours(palette, known, cut.ordered);
  if (gaps) colours.push("muted");
  const names = present.map((value) => cut.values[value]);
  return { reference, names, colours, cases, codes, known };
}

export const targetClasses = (table, options) =>
  classesOf(table, table.target.name, options.palette, table.everyRow);

export const isByMean = ({ focus }) => focus?.label === null;

export function shadeOf({ base, low, high }, mean) {
  const reach = mean > base ? high - base : base - low;
  const side = reach > 0 ? Math.min(Math.max((mean - base) / reach, -1), 1) : 0;
  return SETTINGS.shades[Math.floor(((side + 1) * (SETTINGS.shades.length - 1)) / 2 + 0.5)];
}

// The base rate and the mean are those of `rows`, the cases on show.
export function colouring(table, options, rows) {
  const reference = options.view === "frequency" ? null : options.reference;
  const classes = classesOf(table, reference, options.palette, rows);
  const label = classes.names.slice(0, classes.known).indexOf(options.target_class);
  if (label >= 0) return byShare(classes, label, options.all_classes);
  const isQuantity = reference !== null && reference === table.quantity;
  if (!isQuantity || options.view === "lines" || options.purity) return classes;
  return byMean(table.cuts.get(reference), rows) ?? classes;
}

function byShare(classes, label, allClasses) {
  const judged = sumOf(classes.cases.slice(0, classes.known));
  const base = classes.cases[label] / (judged || 1);
  const colours = classes.colours.map((colour, number) =>
    allClasses || number === label || number >= classes.known ? colour : "rest",
  );
  const focus = { label, judged, base, spread: Math.sqrt(base * (1 - base)) };
  return { ...classes, colours, focus };
}

export function byMean({ name, ranks, scale }, rows) {
  const values = Float64Array.from(ranks, (rank) => scale.distinct[rank]);
  const codes = Uint8Array.from(values, (value) => !(Math.abs(value) < LARGEST_AMOUNT));
  const present = Float64Array.from(
    rows.filter((row) => !codes[row]),
    (row) => values[row],
  );
  const judged = present.length;
  if (!judged) return null;
  const base = sumOf(present) / judged;
  const spread = Math.sqrt(sumOf(present.map((value) => (value - base) * (value - base))) / judged);
  const skew = sumOf(present.map((value) => ((value - base) / (spread || 1)) ** 3)) / judged;
  const [least, most] = [Math.min, Math.max].map((pick) => present.reduce((a, b) => pick(a, b)));
  const [low, high] = [Math.max(base - spread, least), Math.min(base + spread, most)];
  const amounts = values.map((value, row) => (codes[row] ? 0 : value));
  const focus = { label: null, amounts, judged, base, spread, skew, low, high };
  const [names, colours] = [
    [name, SETTINGS.missing_label],
    [shadeOf(focus, base), "muted"],
  ];
  const cases = [judged, rows.length - judged];
  return { reference: name, names, colours, cases, codes, known: 1, focus };
}

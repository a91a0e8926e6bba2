// The values of a column under its spec: their counts, their groups and their codes.
import { familyOf, gapsOf, plainNumber, quoted } from "./scheme.js";

const LARGEST = 1e308;

export const isFinitePoint = (number) => Math.abs(number) < LARGEST;

// Each level has its cells and their rows. A level of numbers has its `number` too.
export function levelsOf(column, spec) {
  const numbers = !spec.values && column.numbers[spec.date ? "date" : familyOf(spec.type)];
  const points = spec.values && spec.type === "cyclical";
  const groups = [...(spec.groups ?? [])];
  const owners = new Map(groups.flatMap(([group, members]) => members.map((m) => [m, group])));
  const [levels, gaps] = [new Map(), []];
  const add = (name, cell, more) => {
    if (!levels.has(name)) levels.set(name, { name, cells: new Set(), rows: 0, ...more });
    levels.get(name).cells.add(cell);
    return levels.get(name);
  };
  for (const [cell, name] of spec.values ?? []) add(owners.get(name) ?? name, cell);
  const markers = new Set(gapsOf(spec));
  const sentinels = new Set(spec.date ? [] : [...markers].map(plainNumber));
  const named = points && [...levels.keys()];
  column.cells.forEach((cell, at) => {
    const [rows, number] = [column.counts[at], numbers ? numbers[at] : undefined];
    const name = spec.values?.get(cell) ?? (points ? pointName(column, spec, named, at) : cell);
    const isMarked = markers.has(cell) && !spec.values?.has(cell);
    if (isMarked || number === null || sentinels.has(number)) {
      gaps.push({ cell, rows, isFixed: !cell || number === null || !isMarked });
    } else add(numbers ? number : (owners.get(name) ?? name), cell, { number }).rows += rows;
  });
  const found = [...levels.values()];
  if (numbers) found.sort((a, b) => a.number - b.number);
  else if (!spec.values) found.sort((a, b) => b.rows - a.rows);
  for (const level of numbers ? found : []) [level.name] = level.cells;
  return { levels: found, gaps };
}

// A cycle knows its points in more spellings than it lists.
function pointName(column, spec, names, at) {
  const codes = codesOf(spec, names);
  const number = column.numbers.cyclical?.[at];
  return names.find((name) => Number(codes.get(name)) === number) ?? column.cells[at];
}

export function levelNames(spec) {
  return levelsOf({ cells: [], numbers: {} }, spec).levels.map((level) => level.name);
}

export function codesOf(spec, names) {
  if (spec.codes instanceof Map) return new Map([...spec.codes].map(([n, c]) => [n, String(c)]));
  const each = (code) => new Map(names.map((name, at) => [name, String(code(name, at))]));
  if (spec.codes === "keep") {
    const cells = new Map([...spec.values].map(([cell, name]) => [name, cell]).reverse());
    return each((name) => (spec.groups?.has(name) ? name : cells.get(name)));
  }
  if (spec.codes === "binary") {
    return each((_, at) => (at + 1).toString(2).padStart(names.length.toString(2).length, "0"));
  }
  if (spec.period && spec.period !== names.length) {
    return each((_, at) => at * (spec.period / names.length));
  }
  // Between groups of similar values lies a step that is longer than any within one.
  const alike = [...(spec.similar?.values() ?? [])];
  const step = Math.max(0, ...alike.map((members) => members.length)) + 1;
  const groups = new Map(alike.flatMap((members) => members.map((name) => [name, members])));
  const codes = new Map();
  let next = 1;
  for (const name of names) {
    if (codes.has(name)) continue;
    for (const member of groups.get(name) ?? [name]) codes.set(member, String(next++));
    next += step - 1;
  }
  return codes;
}

// Why srg would refuse these codes, if it would.
export function codesFault(spec, names = levelNames(spec)) {
  if (!spec.codes) return null;
  const codes = codesOf(spec, names);
  const listed = names.map((name) => codes.get(name));
  if (listed.some((code) => !code) || codes.size > names.length) return "Every value needs a code.";
  if (new Set(listed).size < names.length) return "Two values cannot share a code. Merge them.";
  if (spec.similar?.size) return "Similar values get their codes from their groups.";
  if (spec.type === "nominal") return null;
  const numbers = listed.map(plainNumber);
  const at = numbers.findIndex((number, n) => !(number >= (numbers[n - 1] ?? number)));
  return at < 0 ? null : `The code of ${quoted(names[at])} must be a number above those before it.`;
}

// The fields with which a spec stays one that srg takes, after its levels have changed.
export function mended(spec, fields) {
  const next = { ...spec, ...fields };
  const kept = (groups, names) => {
    const left = [...groups].map(([name, members]) => [name, members.filter((m) => names.has(m))]);
    return new Map(left.filter(([, members]) => members.length));
  };
  const more = {};
  if (next.groups) next.groups = more.groups = kept(next.groups, new Set(next.values.values()));
  const { levels } = levelsOf({ cells: [], numbers: {} }, next);
  const names = levels.map((level) => level.name);
  // The members of a group stand together, as those of a scale must.
  more.values = valuesOf(next, levels);
  if (next.similar) next.similar = more.similar = kept(next.similar, new Set(names));
  if (next.codes instanceof Map) {
    const own = names.map((name) => next.codes.get(name));
    const rising = next.type === "ordinal" && !own.includes(undefined);
    if (rising) own.sort((a, b) => a - b);
    next.codes = more.codes = new Map(names.map((name, at) => [name, own[at] ?? ""]));
  }
  const isLost = codesFault(next, names) !== null;
  if (isLost) more.codes = undefined;
  return [{ ...fields, ...more }, isLost ? "The codes no longer fit, so they count from 1." : ""];
}

export const valuesOf = (spec, levels) =>
  new Map(levels.flatMap(({ cells }) => [...cells].map((c) => [c, spec.values.get(c) ?? c])));

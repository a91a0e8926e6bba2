// A picture's title and legend. Twin of title.py.
import { commas, counted, percent } from "../../offline/words.js";
import { SIZES, sumOf } from "../cases/table.js";
import { badgeMarks } from "./axis_marks.js";
import { isByMean, shadeOf, targetClasses } from "./classes.js";
import { floorsOf } from "./frames.js";
import { amountText, classWords, shareText, shortened, textWidth } from "./labels.js";
import { box, label, line } from "./marks.js";
import { badgeWidth } from "./positions.js";

const LEGEND_ROW = 19;

const legendText = (text) => shortened(text, SIZES.LABEL_WIDTH);

// The name of a class of the reference, as it stands beside counts.
export function nameOf(table, classes, number) {
  const isTarget = classes.reference === (table.target?.name ?? table.quantity);
  return classWords(isTarget ? classes.reference : null, classes.names[number]);
}

function classEntries(table, classes, wanted) {
  const { names, colours, cases, known } = classes;
  const bare = names.slice(0, known).some((name, at) => nameOf(table, classes, at) === name);
  const entries = bare ? [["none", "", `${legendText(classes.reference)}:`]] : [];
  const others = cases.filter((_, at) => colours[at] === "rest");
  const pooled = others.length > 1;
  names.forEach((name, at) => {
    if ((pooled && colours[at] === "rest") || (wanted && !wanted.has(name))) return;
    const words = `${legendText(nameOf(table, classes, at))} (${commas(cases[at])})`;
    entries.push(["box", colours[at], words]);
  });
  if (pooled) entries.push(["box", "rest", `other classes (${commas(sumOf(others))})`]);
  return entries;
}

function colourEntries(table, classes, options) {
  const { focus } = classes;
  if (classes.reference === null) {
    return [["box", classes.colours[0], "a value, as tall as its share of the cases"]];
  }
  if (isByMean(classes)) {
    const entry = (mean, words) => [
      "box",
      shadeOf(focus, mean),
      amountText(mean, focus.spread) + words,
    ];
    const entries = [
      ["none", "", `Mean of ${legendText(classes.reference)}:`],
      entry(focus.low, " or less"),
      entry(focus.base, ", as in all cases"),
      entry(focus.high, " or more"),
    ];
    if (options.view !== "blocks") return entries;
    return [...entries, ["plain", "", "( ): a block's mean"], ["frame", "frame", "highest means"]];
  }
  const entries = classEntries(table, classes, null);
  if (options.view !== "blocks") return entries;
  if (focus) {
    const rate = percent(classes.cases[focus.label], focus.judged);
    const name = legendText(nameOf(table, classes, focus.label));
    entries.push(["plain", "", `(%): a block's share of ${name}`]);
    entries.push(["tick", "ink", `base rate, ${rate}`]);
    return [...entries, ["frame", "frame", "highest shares, × the base rate"]];
  }
  if (!options.all_classes) entries.push(["box", "rest", "other classes"]);
  const [purity, size] = floorsOf(classes, options).map(shareText);
  return [...entries, ["frame", "frame", `≥ ${purity} pure, ≥ ${size} of cases`]];
}

function entriesOf(table, options, layout, sets) {
  const predicted = new Set(sets.flatMap((set) => set.rules.map((rule) => rule.class)));
  if (options.view === "rules" && !predicted.size) return [];
  const entries =
    options.view === "rules"
      ? classEntries(table, targetClasses(table, options), predicted)
      : colourEntries(table, layout.classes, options);
  entries.push(...layout.scene.legend);
  if (sets.length) entries.push(["box", "error", "a rule's errors"]);
  if (options.view === "rules") {
    entries.push(["pale", "rest", "other classes"], ["cross", "ink", "excluded"]);
    entries.push(["plain", "", "Pale cases are not matched."]);
  }
  return entries;
}

export function headingOf(table, options, layout, sets, width) {
  let size = counted(table.rows, "case");
  if (layout.rows.length < table.rows) size = `${commas(layout.rows.length)} of ${size}`;
  if (layout.scene.left_out) size += `, ${layout.scene.left_out}`;
  const title = shortened(options.title, width - textWidth(size) - 12, 15, true);
  const after = title ? textWidth(title, 15, true) + 10 : 0;
  const marks = [
    label(0, 12, title, { size: 15, bold: true }),
    label(after, 12, size, { colour: "muted" }),
  ];
  const entries = entriesOf(table, options, layout, sets);
  let [x, y] = [0, entries.length ? 32 : 8];
  for (const [kind, colour, words] of entries) {
    const [bold, isBadge] = [kind === "none", kind === "badge"];
    const swatch = !colour ? 0 : isBadge ? badgeWidth(colour) + 4 : 17;
    if (x && x + swatch + textWidth(words) > width) [x, y] = [0, y + LEGEND_ROW];
    if (isBadge) {
      marks.push(...badgeMarks(x, y, [colour, colour !== "R"]));
    } else if (kind === "cross") {
      marks.push(box(x, y - 6, 12, 12, colour, { outline: 1 }));
      marks.push(line(x, y + 6, x + 12, y - 6, colour), line(x, y - 6, x + 12, y + 6, colour));
    } else if (kind === "tick") {
      marks.push(line(x, y, x + 13, y, colour, { thickness: 1.2 }));
    } else if (colour) {
      const [opacity, outline] = [kind === "pale" ? 0.55 : 1, kind === "frame" ? 2 : 0];
      marks.push(box(x, y - 6, 12, 12, colour, { opacity, outline, radius: 2 }));
    }
    marks.push(label(x + swatch, y + 4, words, { bold }));
    x += swatch + textWidth(words, SIZES.TEXT, bold) + (bold ? 8 : 16);
  }
  return { marks, height: y + 16 };
}

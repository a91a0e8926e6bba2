// The whole picture: heading, legend, axes and the rules' panels. Twin of picture.py.
import { classesOf } from "./axes.js";
import { badgeMarks, blockMarks, labelMarks, linkMarks, titleHeight } from "./axis_marks.js";
import { badgeWidth } from "./positions.js";
import { commas, counted, shareText, shortened, textWidth } from "./lettering.js";
import { box, label, line, partAt } from "./marks.js";
import { sizeOf } from "../cases/matching.js";
import { flowOf } from "./panels/rule_flow.js";
import { panelOf } from "./panels/rule_panel.js";
import { accuracyOf, decisionsOf, defaultOf } from "../cases/scores.js";
import { mostOf, SIZES, sumOf } from "../cases/table.js";

const { MARGIN, PANEL_GAP } = SIZES;
const LEGEND_ROW = 19;
const SET_HEADING = 42;

export function pictureOf(table, options, layout, allSets) {
  const sets = allSets.filter((set) => set.rules.length);
  const panels = panelParts(table, options, sets, layout.width);
  const width = Math.max(layout.width, panels.width);
  const heading = headingOf(table, options, layout, sets, width);
  const parts = [partAt("heading", MARGIN, MARGIN, heading.marks)];
  let y = heading.height + MARGIN;
  if (layout.axes.length) {
    y += titleHeight(layout);
    parts.push(
      partAt("links", MARGIN, y, linkMarks(layout, options)),
      partAt("blocks", MARGIN, y, blockMarks(layout, options)),
      partAt("labels", MARGIN, y, labelMarks(layout)),
    );
    y += layout.height + (sets.length ? MARGIN : 0);
  }
  parts.push(...panels.parts.map((part) => ({ ...part, x: MARGIN + part.x, y: y + part.y })));
  return { width: width + 2 * MARGIN, height: Math.ceil(y + panels.height + MARGIN), parts };
}

export const targetClasses = (table, options) =>
  classesOf(table, table.target.name, options.palette, table.everyRow);

function entriesOf(table, options, layout, sets) {
  const ofRules = options.view === "rules" && table.target;
  const classes = ofRules ? targetClasses(table, options) : layout.classes;
  const short = (text) => shortened(text, SIZES.LABEL_WIDTH);
  const predicted = new Set(sets.flatMap((set) => set.rules.map((rule) => rule.class)));
  const entries = [];
  if (classes.reference === null) {
    entries.push(["box", classes.colours[0], "a value, as tall as its share of the cases"]);
  } else {
    entries.push(["none", "", `${short(classes.reference)}:`]);
    classes.names.forEach((name, at) => {
      if (options.view === "rules" && !predicted.has(name)) return;
      entries.push(["box", classes.colours[at], `${short(name)} (${commas(classes.cases[at])})`]);
    });
  }
  if (options.view === "blocks" && classes.reference !== null) {
    if (!options.all_classes) entries.push(["box", "rest", "other classes"]);
    const [purity, size] = [options.min_purity, options.min_size].map(shareText);
    entries.push(["frame", "frame", `≥ ${purity} pure, ≥ ${size} of cases`]);
  }
  const badges = layout.axes.flatMap((axis) => axis.blocks).flatMap((block) => block.badges);
  if (badges.some(([, struck]) => !struck)) entries.push(["badge", "R", "in a rule"]);
  if (badges.some(([, struck]) => struck)) entries.push(["badge", "not R", "excluded by a rule"]);
  if (sets.length) entries.push(["box", "error", "a rule's errors"]);
  if (options.view === "rules") {
    entries.push(["pale", "rest", "other classes"], ["cross", "ink", "excluded"]);
    entries.push(["plain", "", "Pale cases are not matched."]);
  }
  return entries;
}

function headingOf(table, options, layout, sets, width) {
  let size = counted(table.rows, "case");
  if (layout.rows.length < table.rows) size = `${commas(layout.rows.length)} of ${size}`;
  const title = shortened(options.title, width - textWidth(size) - 12, 15, true);
  const after = title ? textWidth(title, 15, true) + 10 : 0;
  const marks = [
    label(0, 12, title, { size: 15, bold: true }),
    label(after, 12, size, { colour: "muted" }),
  ];
  let [x, y] = [0, 32];
  for (const [kind, colour, words] of entriesOf(table, options, layout, sets)) {
    const [bold, isBadge] = [kind === "none", kind === "badge"];
    const swatch = !colour ? 0 : isBadge ? badgeWidth(colour) + 4 : 17;
    if (x && x + swatch + textWidth(words) > width) [x, y] = [0, y + LEGEND_ROW];
    if (isBadge) {
      marks.push(...badgeMarks(x, y, [colour, colour !== "R"]));
    } else if (kind === "cross") {
      marks.push(box(x, y - 6, 12, 12, colour, { outline: 1 }));
      marks.push(line(x, y + 6, x + 12, y - 6, colour), line(x, y - 6, x + 12, y + 6, colour));
    } else if (colour) {
      const [opacity, outline] = [kind === "pale" ? 0.55 : 1, kind === "frame" ? 2 : 0];
      marks.push(box(x, y - 6, 12, 12, colour, { opacity, outline, radius: 2 }));
    }
    marks.push(label(x + swatch, y + 4, words, { bold }));
    x += swatch + textWidth(words, SIZES.TEXT, bold) + (bold ? 8 : 16);
  }
  return { marks, height: y + 16 };
}

function summaryOf(table, set) {
  const clauses = sumOf(set.rules.map((rule) => sizeOf(rule.when)));
  return (
    `${counted(set.rules.length, "rule")}, ${counted(clauses, "clause")}, ` +
    `accuracy ${accuracyOf(table, set)}; otherwise ${defaultOf(table, set) ?? "unclassified"}`
  );
}

function panelParts(table, options, sets, room) {
  const classes = sets.length && targetClasses(table, options);
  const alone = sets.length === 1;
  const parts = [];
  let [left, height] = [0, 0];
  for (const set of sets) {
    const panels = set.rules.map((rule, at) => {
      const colour = classes.colours[classes.names.indexOf(rule.class)] ?? "muted";
      return { ...panelOf(rule, flowOf(rule, table), decisionsOf(set, table)[at], colour), rule };
    });
    const width = mostOf(
      panels.map((panel) => panel.width),
      alone ? room : 0,
    );
    parts.push(
      partAt("set", left, 0, [
        label(0, 14, shortened(set.name, width, 13, true), { size: 13, bold: true }),
        label(0, 31, shortened(summaryOf(table, set), width), { colour: "muted" }),
      ]),
    );
    let y = SET_HEADING;
    for (const row of panelRows(panels, alone ? width : 0)) {
      const tall = mostOf(row.map((panel) => panel.height));
      let x = left;
      for (const { rule, marks, width: own } of row) {
        const wide = alone ? own : width;
        const frame = box(0, 0, wide, tall, "faint", { outline: 1, radius: 6 });
        parts.push({ ...partAt("rule", x, y, [frame, ...marks]), set, rule });
        x += wide + PANEL_GAP;
      }
      y += tall + PANEL_GAP;
    }
    [left, height] = [left + width + 2 * PANEL_GAP, Math.max(height, y - PANEL_GAP)];
  }
  return { parts, width: Math.max(left - 2 * PANEL_GAP, 0), height };
}

function panelRows(panels, width) {
  const rows = [];
  let x = Infinity;
  for (const panel of panels) {
    if (x + panel.width > width) {
      rows.push([]);
      x = 0;
    }
    rows.at(-1).push(panel);
    x += panel.width + PANEL_GAP;
  }
  return rows;
}

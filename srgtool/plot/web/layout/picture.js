// The whole picture: heading, legend, axes and the rules' panels. Twin of picture.py.
import { counted, percent } from "../../offline/words.js";
import { sizeOf } from "../cases/matching.js";
import { accuracyOf, decisionsOf, defaultOf } from "../cases/scores.js";
import { mostOf, SIZES, sumOf } from "../cases/table.js";
import { blockMarks, labelMarks, linkMarks, titleHeight } from "./axis_marks.js";
import { targetClasses } from "./classes.js";
import { classWords, shortened } from "./labels.js";
import { box, label, partAt } from "./marks.js";
import { flowOf, panelOf } from "./panels/rule_panel.js";
import { headingOf } from "./title.js";

const { MARGIN, PANEL_GAP } = SIZES;
const SET_HEADING = 42;

function parallelScene(layout, options) {
  const { axes, width } = layout;
  if (!axes.length) return { width, height: 0, parts: [], legend: [] };
  const top = titleHeight(layout);
  const parts = [
    partAt("links", 0, top, linkMarks(layout, options)),
    partAt("blocks", 0, top, blockMarks(layout, options)),
    partAt("labels", 0, top, labelMarks(layout)),
  ];
  const badges = axes.flatMap((axis) => axis.blocks).flatMap((block) => block.badges);
  const legend = [];
  if (badges.some(([, struck]) => !struck)) legend.push(["badge", "R", "in a rule"]);
  if (badges.some(([, struck]) => struck)) legend.push(["badge", "not R", "excluded by a rule"]);
  return { width, height: top + layout.height, parts, legend };
}

export function pictureOf(table, options, layout, allSets) {
  const sets = allSets.filter((set) => set.rules.length);
  const scene = layout.scene ?? parallelScene(layout, options);
  const room = Math.min(scene.width, Math.max(options.width, SIZES.PAGE_WIDTH) - 2 * MARGIN);
  const panels = panelParts(table, options, sets, room);
  const isDrawn = scene.parts.some((part) => part.rule);
  const cards = isDrawn ? { width: 0, height: 0, parts: [] } : table.bars[options.palette];
  const width = Math.max(scene.width, panels.width, cards.width);
  const heading = headingOf(table, options, { ...layout, scene }, sets, width);
  let y = heading.height + MARGIN;
  const moved = (part) => ({ ...part, x: MARGIN + part.x, y: y + part.y });
  const parts = [partAt("heading", MARGIN, MARGIN, heading.marks), ...scene.parts.map(moved)];
  y += scene.height + (scene.parts.length && (sets.length || cards.parts.length) ? MARGIN : 0);
  parts.push(...cards.parts.map(moved));
  y += cards.height;
  parts.push(...panels.parts.map(moved));
  return { width: width + 2 * MARGIN, height: Math.ceil(y + panels.height + MARGIN), parts };
}

function summaryOf(table, set) {
  const clauses = sumOf(set.rules.map((rule) => sizeOf(rule.when)));
  const size = `${counted(set.rules.length, "rule")}, ${counted(clauses, "clause")}`;
  const fallback = defaultOf(table, set);
  if (fallback === null) {
    const decided = decisionsOf(set, table).slice(0, -1);
    const [right, cases] = ["correct", "covered"].map((key) => sumOf(decided.map((d) => d[key])));
    const matched = `${counted(cases, "case")} matched, ${percent(right, cases)} right`;
    return `${size}; ${matched}; otherwise unclassified`;
  }
  const otherwise = classWords(table.target.name, fallback);
  return `${size}, accuracy ${accuracyOf(table, set)}; otherwise ${otherwise}`;
}

function panelParts(table, options, sets, room) {
  const classes = sets.length && targetClasses(table, options);
  const alone = sets.length === 1;
  const parts = [];
  let [left, height] = [0, 0];
  for (const set of sets) {
    const panels = set.rules.map((rule, at) => {
      const colour = classes.colours[classes.names.indexOf(rule.class)] ?? "muted";
      const decided = decisionsOf(set, table)[at];
      return { ...panelOf(rule, flowOf(rule, table), decided, colour, options.purity), rule };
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
        parts.push({ ...partAt("rule", x, y, [frame, ...marks]), set, rule, size: [wide, tall] });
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

// One rule drawn on the attributes that it uses. Twin of rule_panel.py.
import { commas, counted, percent } from "../../../offline/words.js";
import { axisOf, conditionWords } from "../../cases/clause_kinds.js";
import { clauseMask, evaluate, matches, remembered } from "../../cases/matching.js";
import { classCounts, classNumber } from "../../cases/scores.js";
import { mostOf, pairsOf, rowsWhere, SIZES, sumOf } from "../../cases/table.js";
import { badgeMarks, plated } from "../axis_marks.js";
import { boldWidth, classWords, liftText, shortened, textWidth, wrapped } from "../labels.js";
import { band, box, label, line } from "../marks.js";
import { badgeWidth, BAR, ROW } from "../positions.js";
import { isExcluded, ROLE, rolesOf } from "./rule_roles.js";

const PAD = 12;
const LEAST_WIDTH = 400;
const OUTCOME_HEIGHT = 56;
const PALE = 0.3;
const [CORRECT, ERROR, MISSED, SPARED] = [0, 1, 2, 3];

const byOutcome = () => [0, 0, 0, 0];
const byRole = (make) => Object.keys(ROLE).map(make);

export const flowOf = remembered((rule, table) => {
  const [{ codes, gap }, wanted] = [table.target, classNumber(table, rule.class)];
  const matched = matches(rule.when, table);
  const tally = (counts, cellOf) => {
    for (let row = 0; row < table.rows; row++) {
      if (codes[row] !== gap) cellOf(counts, row)[2 * !matched[row] + (codes[row] !== wanted)]++;
    }
    return counts;
  };
  const roleAt = ({ cut, byRank }, row) => byRank[cut.ranks[row]];

  const roles = [...rolesOf(rule.when).values()];
  const known = new Set();
  const leaf = (clause) => (known.has(axisOf(clause)) ? clauseMask(clause, table) : null);
  const stages = roles.map((role) => {
    known.add(role.axis);
    const left = classCounts(
      table,
      rowsWhere(table.everyRow, evaluate(rule.when, leaf, table.rows)),
    );
    return {
      attribute: role.axis,
      named: role.named,
      struck: role.struck,
      counts: tally(byRole(byOutcome), (counts, row) => counts[roleAt(role, row)]),
      left: sumOf(left),
      leftCorrect: left[wanted] ?? 0,
    };
  });
  const passes = pairsOf(roles).map(([a, b]) =>
    tally(
      byRole(() => byRole(byOutcome)),
      (counts, row) => counts[roleAt(a, row)][roleAt(b, row)],
    ),
  );
  const name = classWords(table.target.name, rule.class);
  return { label: name, stages, passes, outcomes: tally(byOutcome(), (counts) => counts) };
});

function stepsOf(stage, caseHeight) {
  const words = [stage.named, "any other", `except ${stage.struck}`, stage.struck, "the rest"];
  const steps = [];
  let rise = 0;
  stage.counts.forEach((counts, role) => {
    const unseen = !sumOf(stage.counts[ROLE.EXCEPTED]) && role === ROLE.STRUCK && stage.struck;
    if (!sumOf(counts) && !unseen) return;
    const lines = wrapped(words[role], SIZES.PANEL_LABEL_WIDTH, 4);
    const height = Math.max(sumOf(counts) * caseHeight, role === ROLE.STRUCK ? 10 : 2);
    const slot = Math.max(height, lines.length * ROW);
    steps.push({ role, lines, counts, rise: rise + (slot - height) / 2, height });
    rise += slot + 5;
  });
  return { steps, height: rise };
}

function* stepMarks(step, x, floor, colour) {
  const bottom = floor - step.rise;
  const top = bottom - step.height;
  const paints = [
    [CORRECT, colour, 1],
    [ERROR, "error", 1],
    [MISSED, colour, PALE],
    [SPARED, "rest", 0.55],
  ];
  let y = bottom;
  for (const [outcome, paint, opacity] of paints.filter(([at]) => step.counts[at])) {
    const tall = (step.height * step.counts[outcome]) / sumOf(step.counts);
    y -= tall;
    yield box(x, y, BAR, tall, paint, { opacity });
  }
  if (step.role !== ROLE.OTHER) yield box(x, top, BAR, step.height, "ink", { outline: 1 });
  if (isExcluded(step.role)) yield line(x, bottom, x + BAR, top, "ink", { thickness: 1.3 });
  if (step.role === ROLE.STRUCK) yield line(x, top, x + BAR, bottom, "ink", { thickness: 1.3 });
  for (const [number, text] of step.lines.entries()) {
    const middle = (top + bottom) / 2 + (number - (step.lines.length - 1) / 2) * ROW;
    if (step.role === ROLE.OTHER) yield label(x + BAR + 6, middle + 4, text, { colour: "muted" });
    else yield* plated(x + BAR + 4, middle, text);
    if (step.role === ROLE.STRUCK) {
      yield line(x + BAR + 4, middle + 0.5, x + BAR + 8 + textWidth(text), middle + 0.5, "error");
    }
  }
}

function leftWords(stage, name) {
  return [`${commas(stage.left)} left`, `${percent(stage.leftCorrect, stage.left)} ${name}`];
}

function* flowBands(flow, { stacks, xs, floor, ends, caseHeight, paints }) {
  const covered = flow.outcomes[CORRECT] + flow.outcomes[ERROR];
  const floorsOf = ({ steps }) =>
    new Map(
      steps.map(({ role, rise, counts }) => [
        role,
        [floor - rise, floor - rise - counts[CORRECT] * caseHeight],
      ]),
    );
  const take = (floors, outcome, tall) => (floors[outcome] -= tall) + tall / 2;
  for (const [number, stack] of stacks.entries()) {
    const isLast = number === stacks.length - 1;
    const starts = floorsOf(stack);
    const stops = isLast ? new Map([[0, [...ends]]]) : floorsOf(stacks[number + 1]);
    for (const step of stack.steps) {
      const onward = isLast ? [step.counts] : flow.passes[number][step.role];
      for (const [role, stop] of stops) {
        for (const outcome of [CORRECT, ERROR].filter((at) => onward[role][at])) {
          const tall = onward[role][outcome] * caseHeight;
          const wide = isLast ? (OUTCOME_HEIGHT * onward[role][outcome]) / covered : tall;
          const [y0, y1] = [take(starts.get(step.role), outcome, tall), take(stop, outcome, wide)];
          const run = [xs[number] + BAR, y0, xs[number + 1], y1];
          yield band(...run, Math.max(tall, 1.2), Math.max(wide, 1.2), paints[outcome], 0.55);
        }
      }
    }
  }
}

function scoreLines({ outcomes }, decided, published) {
  const [correct, errors, missed] = outcomes;
  const [covered, inClass, cases] = [correct + errors, correct + missed, sumOf(outcomes)];
  const size = counted(covered, "case");
  const shares = `precision ${percent(correct, covered)}, recall ${percent(correct, inClass)}`;
  const lift = liftText(correct, covered, inClass, cases);
  const own = published
    ? `${size}, ${shares}, coverage ${percent(covered, inClass)}`
    : `${size} (${percent(covered, cases)}), ${shares}, lift ${lift}`;
  if (decided.covered === covered) return [own];
  const wrong = counted(decided.covered - decided.correct, "error");
  return [own, `After the rules before it: ${counted(decided.covered, "case")}, ${wrong}`];
}

export function panelOf(rule, flow, decided, colour, published) {
  const [correct, errors] = flow.outcomes;
  const [covered, total] = [correct + errors, sumOf(flow.outcomes)];
  const caseHeight = SIZES.PANEL_HEIGHT / Math.max(total, 1);
  const [name, badge] = [shortened(flow.label, SIZES.PANEL_LABEL_WIDTH), shortened(rule.id, 60)];
  const stacks = flow.stages.map((stage) => stepsOf(stage, caseHeight));
  const titles = flow.stages.map((s) => wrapped(s.attribute, SIZES.PANEL_LABEL_WIDTH, 2, true));
  const results = [`${commas(correct)} ${name}`, counted(errors, "error")];
  const widths = flow.stages.map((stage, at) =>
    mostOf([
      ...stacks[at].steps.flatMap((s) => s.lines).map((t) => BAR + textWidth(t) + SIZES.FREE_RUN),
      ...titles[at].map((text) => boldWidth(text) + 14),
      ...leftWords(stage, name).map((text) => textWidth(text) + 14),
    ]),
  );
  const scores = scoreLines(flow, decided, published);
  const indent = badgeWidth(badge) + 6;
  const last = BAR + 8 + Math.max(textWidth(results[0]), boldWidth(results[1]), 40);
  const inner = Math.max(
    sumOf(widths) + last,
    LEAST_WIDTH,
    indent + mostOf(scores.map((t) => textWidth(t))),
  );
  const spare = Math.floor((inner - sumOf(widths) - last) / Math.max(widths.length, 1));
  const xs = [0, ...widths].map((_, at) => PAD + sumOf(widths.slice(0, at)) + spare * at);

  const heading = wrapped(`IF ${conditionWords(rule.when)} THEN ${flow.label}`, inner - indent, 6);
  const marks = [...badgeMarks(PAD, PAD + 6, [badge, false])];
  [...heading, ...scores].forEach((text, at) => {
    const paint = at < heading.length ? "ink" : "muted";
    marks.push(label(PAD + indent, PAD + 10 + at * ROW, text, { colour: paint }));
  });
  const titleRows = Math.max(...titles.map((title) => title.length), 1);
  const top = PAD + (heading.length + scores.length + titleRows) * ROW + 12;
  const floor = top + Math.max(...stacks.map((stack) => stack.height), OUTCOME_HEIGHT + 2 * ROW);

  const talls = [correct, errors].map((count) => (OUTCOME_HEIGHT * count) / Math.max(covered, 1));
  const ends = [floor - 6, floor - OUTCOME_HEIGHT - 2 * ROW + 6 + talls[ERROR]];
  const paints = [colour, "error"];
  marks.push(...flowBands(flow, { stacks, xs, floor, ends, caseHeight, paints }));
  flow.stages.forEach((stage, at) => {
    titles[at].forEach((text, number) => {
      const y = top - 4 - (titles[at].length - 1 - number) * ROW;
      marks.push(label(xs[at], y, text, { bold: true }));
    });
    for (const step of stacks[at].steps) marks.push(...stepMarks(step, xs[at], floor, colour));
    leftWords(stage, name).forEach((text, number) => {
      marks.push(label(xs[at], floor + 15 + number * ROW, text, { colour: "muted" }));
    });
  });
  marks.push(label(xs.at(-1), top - 4, "matched", { bold: true }));
  [correct, errors].forEach((count, outcome) => {
    const [tall, wrong] = [Math.max(talls[outcome], 1.2), outcome === ERROR && count > 0];
    const style = { colour: wrong ? "error" : "ink", bold: wrong };
    marks.push(box(xs.at(-1), ends[outcome] - tall, BAR, tall, count ? paints[outcome] : "faint"));
    marks.push(label(xs.at(-1) + BAR + 6, ends[outcome] - tall / 2 + 4, results[outcome], style));
  });
  return { width: inner + 2 * PAD, height: floor + 2 * ROW + PAD, marks };
}

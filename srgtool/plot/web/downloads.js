// The files that the page hands back: the rule set as JSON, and the view as SVG.
import { byId, shape } from "../offline/dom.js";
import { download } from "../offline/host.js";
import { decisionsOf, defaultOf, scoreOf } from "./cases/scores.js";
import { SIZES } from "./cases/table.js";
import { shortened } from "./layout/labels.js";
import { label, partAt } from "./layout/marks.js";
import { conditionWords } from "./layout/panels/rule_words.js";
import { FONT, paintedPart } from "./stage/painting.js";
import { LAYERS } from "./stage/stage.js";
import { activeSet, colourOf, draftClass, hasDraft, state } from "./state.js";

const CAPTION_HEIGHT = 20;

function rulesText(table, set) {
  const decided = decisionsOf(set, table);
  const rules = set.rules.map(({ id, class: name, when }, at) => {
    const { covered, correct } = scoreOf(table, when, name);
    return `    ${JSON.stringify({ id, class: name, covered, correct, decided: decided[at], when })}`;
  });
  const otherwise = defaultOf(table, set);
  const fields = [
    ["format", '"srg-rules"'],
    ["version", table.rules_version],
    ["target", JSON.stringify(table.target.name)],
    ["rules", `[\n${rules.join(",\n")}\n  ]`],
    ["default", JSON.stringify(otherwise)],
    ...(otherwise === null ? [] : [["default_counts", JSON.stringify(decided.at(-1))]]),
    ["scheme", table.scheme],
  ];
  return `{\n${fields.map(([key, text]) => `  "${key}": ${text}`).join(",\n")}\n}\n`;
}

function viewText() {
  const { width } = state.picture;
  const height = state.picture.height + (hasDraft() ? CAPTION_HEIGHT : 0);
  const layers = LAYERS.map((id) => {
    const nodes = [...byId(id).children].map((node) => node.cloneNode(true));
    return shape("g", { opacity: getComputedStyle(byId(id)).opacity }, nodes);
  });
  if (hasDraft()) {
    const words = `Highlighted: IF ${conditionWords(state.draft.when)} THEN ${draftClass()}`;
    const caption = label(0, 0, shortened(words, width - 2 * SIZES.MARGIN));
    layers.push(paintedPart(partAt("caption", SIZES.MARGIN, height - SIZES.MARGIN, [caption])));
  }
  const paper = shape("rect", { width, height, fill: colourOf("paper") });
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  const root = shape(
    "svg",
    { ...size, "font-family": FONT, style: "white-space: pre" },
    paper,
    layers,
  );
  return `${new XMLSerializer().serializeToString(root)}\n`;
}

export function listenToDownloads() {
  byId("download").addEventListener("click", () => {
    download("rules.json", "application/json", rulesText(state.table, activeSet()));
  });
  byId("save").addEventListener("click", () => download("plot.svg", "image/svg+xml", viewText()));
}

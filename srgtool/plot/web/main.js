// Starts the page.
import { listenToBuilder, showBuilder } from "./sidebar/builder.js";
import { listenToControls, showControls } from "./controls.js";
import { byId } from "./dom.js";
import { listenToDownloads } from "./downloads.js";
import { listenToKeyboard } from "./stage/keyboard.js";
import { listenToPointer } from "./stage/pointer.js";
import { listenToRuleList, showRuleList } from "./sidebar/rule_list.js";
import { drawStage } from "./stage/stage.js";
import { change, onChange, setOptions, startingOptions, state } from "./state.js";
import { readTable, SETTINGS } from "./cases/table.js";
import { listenToTrace, showTrace } from "./sidebar/tracing.js";

const SCROLLBAR = 18;

const darkness = matchMedia("(prefers-color-scheme: dark)");
const preferredTheme = () => (darkness.matches ? "dark" : "light");
const stageWidth = () => Math.max(byId("stage").offsetWidth - SCROLLBAR, 400);

function showTheme() {
  const root = document.documentElement;
  if (root.dataset.theme === state.theme) return;
  root.dataset.theme = state.theme;
  for (const [name, colour] of Object.entries(SETTINGS.themes[state.theme])) {
    root.style.setProperty(`--${name}`, colour);
  }
}

async function start() {
  state.theme = preferredTheme();
  showTheme();
  const table = await readTable();
  state.table = table;
  state.options = { ...startingOptions(table), width: stageWidth() };
  state.sets = table.sets.length ? table.sets : [{ name: "Rules", rules: [] }];

  const panels = table.target ? [showBuilder, showRuleList] : [];
  for (const show of [showTheme, drawStage, showControls, showTrace, ...panels]) onChange(show);
  for (const id of ["builder", "rule-set"]) byId(id).hidden = !table.target;
  byId("no-target").hidden = Boolean(table.target);
  listenToControls();
  listenToPointer();
  listenToKeyboard();
  listenToBuilder();
  listenToRuleList();
  listenToTrace();
  listenToDownloads();
  darkness.addEventListener("change", () => change({ theme: preferredTheme() }));
  addEventListener("resize", () => {
    if (stageWidth() !== state.options.width) setOptions({ width: stageWidth() });
  });
  change({});
  // The tests compare what is drawn here with the layout of the static files.
  window.srgState = state;
  document.body.dataset.ready = "";
}

start().catch((error) => {
  byId("notice").textContent =
    `This page could not start. It needs a browser from 2024 or later. (${error})`;
  throw error;
});

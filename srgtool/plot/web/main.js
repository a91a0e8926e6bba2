// Starts the page.
import { byId } from "../offline/dom.js";
import { followSystemTheme, showTheme, startPage } from "../offline/host.js";
import { readTable } from "./cases/table.js";
import { listenToControls, showControls } from "./controls.js";
import { listenToDownloads } from "./downloads.js";
import { listenToBuilder, showBuilder } from "./sidebar/builder.js";
import { listenToRuleList, showRuleList } from "./sidebar/rule_list.js";
import { listenToTrace, showTrace } from "./sidebar/tracing.js";
import { listenToKeyboard } from "./stage/keyboard.js";
import { listenToPointer } from "./stage/pointer.js";
import { drawStage } from "./stage/stage.js";
import { change, onChange, setOptions, startingOptions, state } from "./state.js";

const SCROLLBAR = 18;

const stageWidth = () => Math.max(byId("stage").offsetWidth - SCROLLBAR, 400);

async function start() {
  followSystemTheme((theme) => change({ theme }));
  onChange(() => showTheme(state.theme));
  const table = await readTable();
  state.table = table;
  state.options = { ...startingOptions(table), width: stageWidth() };
  state.sets = table.sets.length ? table.sets : [{ name: "Rules", rules: [] }];

  const panels = table.target ? [showBuilder, showRuleList] : [];
  for (const show of [drawStage, showControls, showTrace, ...panels]) onChange(show);
  for (const id of ["builder", "rule-set"]) byId(id).hidden = !table.target;
  byId("no-target").hidden = Boolean(table.target);
  listenToControls();
  listenToPointer();
  listenToKeyboard();
  listenToBuilder();
  listenToRuleList();
  listenToTrace();
  listenToDownloads();
  addEventListener("resize", () => {
    if (stageWidth() !== state.options.width) setOptions({ width: stageWidth() });
  });
  change({});
  // The tests compare what is drawn here with the layout of the static files.
  window.srgState = state;
}

startPage(start);

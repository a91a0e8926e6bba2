// Starts the page.
import { byId } from "../offline/dom.js";
import { followSystemTheme, showTheme, startPage } from "../offline/host.js";
import { readTable } from "./cases/table.js";
import { listenToControls, showControls } from "./controls.js";
import { listenToDownloads } from "./downloads.js";
import { listenToBuilder, showBuilder } from "./sidebar/builder.js";
import { listenToRuleList, showCards, showRuleList } from "./sidebar/rule_list.js";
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
  state.focuses = new Map([[state.options.reference, state.options.target_class]]);

  const canChoose = Boolean(table.target ?? table.quantity);
  const panels = [canChoose && showBuilder, table.target && showRuleList].filter(Boolean);
  for (const show of [drawStage, showControls, showTrace, ...panels]) onChange(show);
  for (const node of document.querySelectorAll(".for-classes")) node.hidden = !table.target;
  [byId("builder").hidden, byId("no-target").hidden] = [!canChoose, canChoose];
  showCards();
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

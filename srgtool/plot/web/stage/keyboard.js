// The keyboard on the picture. The page's help lists the keys.
import { byId } from "../../offline/dom.js";
import { change, edit, NO_DRAFT, state, undo } from "../state.js";
import { chooseBlock, chooseTitle, flipAxis, moveAxis } from "./actions.js";
import { meanings } from "./stage.js";
import { blockTip, hideTip, showTip, titleTip } from "./tooltip.js";

const middleY = (node) => node.y.baseVal.value + node.height.baseVal.value / 2;

// An axis's title and blocks, from the top.
function stopsOf(axis) {
  const stops = [...byId("targets").querySelectorAll("[role=button]")];
  const own = stops.filter((node) => meanings.get(node).axis === axis);
  return own.sort((a, b) => middleY(a) - middleY(b));
}

function tellOf(node) {
  const { axis, block } = meanings.get(node) ?? {};
  if (!axis || !node.matches(":focus-visible")) return;
  node.scrollIntoView({ block: "nearest", inline: "nearest" });
  const { right, top, height } = node.getBoundingClientRect();
  showTip(block ? blockTip(axis, block) : titleTip(axis), right, top + height / 2);
}

function sideways(node, step, carry) {
  const { axes } = state.layout;
  const { axis, isTitle } = meanings.get(node);
  const place = axes.indexOf(axis) + step;
  if (!axes[place]) return;
  if (carry) return moveAxis(axis, place);
  const [title, ...blocks] = stopsOf(axes[place]);
  const distance = (other) => Math.abs(middleY(other) - middleY(node));
  (isTitle ? title : blocks.reduce((a, b) => (distance(b) < distance(a) ? b : a))).focus();
}

function press(event) {
  const node = event.target;
  const { axis, block } = meanings.get(node) ?? {};
  if (!axis || event.ctrlKey || event.metaKey || event.altKey) return;
  const vertical = (step) => () => stopsOf(axis)[stopsOf(axis).indexOf(node) + step]?.focus();
  const choose = () => (block ? chooseBlock(axis, block, event.shiftKey) : chooseTitle(axis));
  const action = {
    ArrowUp: vertical(-1),
    ArrowDown: vertical(1),
    ArrowLeft: () => sideways(node, -1, event.shiftKey),
    ArrowRight: () => sideways(node, 1, event.shiftKey),
    Enter: choose,
    " ": choose,
    f: () => flipAxis(axis),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
  tellOf(document.activeElement);
}

export function listenToKeyboard() {
  // Chromium makes an SVG element that listens for focus a stop for Tab, so its parent listens.
  const sheet = byId("sheet");
  sheet.addEventListener("keydown", press);
  sheet.addEventListener("focusin", ({ target: node }) => {
    if (!meanings.has(node)) return;
    sheet.querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
    node.setAttribute("tabindex", 0);
    tellOf(node);
  });
  sheet.addEventListener("focusout", hideTip);
  addEventListener("keydown", (event) => {
    if (event.target.matches?.("input:not([type=checkbox]), select")) return;
    if (event.key === "z" && (event.ctrlKey || event.metaKey)) undo();
    if (event.key !== "Escape" || document.querySelector(":popover-open")) return;
    if (state.traced !== null) change({ traced: null });
    else if (state.draft !== NO_DRAFT) edit({ draft: NO_DRAFT });
  });
}

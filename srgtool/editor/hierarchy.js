// The hierarchy. A node is a column's name, or a branch: its name and its nodes.
import { element, signButton } from "../plot/offline/dom.js";
import { printable } from "../plot/offline/words.js";
import { button, commit, editor, hint, input, quoted, refuse, tools } from "./scheme.js";
import { tickBox, view } from "./values.js";

const isBranch = Array.isArray;
const keyOf = (node) => (isBranch(node) ? `branch ${node[0]}` : `column ${node}`);
const isTicked = (node) => view.ticked.has(keyOf(node));
const nodesIn = (nodes) => nodes.flatMap((n) => (isBranch(n) ? [n, ...nodesIn(n[1])] : [n]));

// `changed` gives the nodes that stand in for one. A branch that is left empty goes.
function rebuilt(nodes, changed) {
  const inside = (node) => (isBranch(node) ? [node[0], rebuilt(node[1], changed)] : node);
  return nodes.flatMap(changed).map(inside).filter((node) => !isBranch(node) || node[1].length);
}

function arrange(nodes) {
  const hierarchy = nodes.filter(isBranch);
  if (new Set(hierarchy.map(keyOf)).size < hierarchy.length) {
    return refuse("Two branches at the top cannot share a name.");
  }
  view.ticked.clear();
  view.name = "";
  commit({ hierarchy });
}

export function hierarchyPart() {
  const { hierarchy } = editor.now;
  const placed = new Set(nodesIn(hierarchy));
  const loose = editor.columns.map(({ name }) => name).filter((name) => !placed.has(name));
  const top = [...hierarchy, ...loose];
  const outermost = (nodes) =>
    nodes.flatMap((n) => (isTicked(n) ? [n] : isBranch(n) ? outermost(n[1]) : []));
  const ticked = outermost(top);
  const isFree = (name) => name && ![...placed].some((n) => isBranch(n) && n[0] === name);
  const refuseName = () => refuse("Give the branch a name that no other has.");
  const unticked = (node) => (isTicked(node) ? [] : [node]);
  const create = () =>
    isFree(view.name) ? arrange([...rebuilt(top, unticked), [view.name, ticked]]) : refuseName();
  const item = (node) => {
    if (!isBranch(node)) return element("li", {}, tickBox(keyOf(node), printable(node)));
    const [name, nodes] = node;
    const swapped = (others, rest = (n) => [n]) =>
      rebuilt(top, (n) => (n === node ? others : rest(n)));
    const rename = (text) => (isFree(text) ? arrange(swapped([[text, nodes]])) : refuseName());
    // A null holds the place of the ticked nodes, while they are taken from where they were.
    const emptied = () => swapped([[name, [...nodes, null]]], unticked);
    const take = () => arrange(rebuilt(emptied(), (n) => (n === null ? ticked : [n])));
    const head = tools(
      tickBox(keyOf(node), input(`Name of ${quoted(name)}`, name, rename, { class: false })),
      ticked.length > 0 && !nodesIn(ticked).includes(node) && button("Move here", take),
      signButton("×", `Dissolve ${quoted(name)}`, () => arrange(swapped(nodes))),
    );
    return element("li", {}, head, element("ul", { class: "tree" }, nodes.map(item)));
  };
  const naming = { placeholder: "Name of a new branch", class: false };
  const release = () => arrange([...rebuilt(top, unticked), ...ticked]);
  return [
    element("h2", {}, "Hierarchy"),
    hint("Branches gather related columns, for the levels of srg plot and the groups of srg4."),
    tools(
      "Tick columns or branches to:",
      button("Put in a new branch", create, { disabled: !ticked.length }),
      input(naming.placeholder, view.name, (name) => (view.name = name), naming),
      button("Move to the top", release, { disabled: !ticked.length }),
    ),
    element("ul", { class: "tree" }, top.map(item)),
  ];
}

// Building elements. Text only ever goes in as text, so no name can become markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

export const bringInSight = (id) =>
  byId(id).scrollIntoView({ block: "nearest", inline: "nearest" });

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value !== undefined) node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child || child === 0) node.append(child);
  return node;
}

export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

// A button that shows a sign, and tells its purpose to the pointer and to screen readers.
export function signButton(sign, purpose, onclick, attributes = {}) {
  const naming = { title: purpose, "aria-label": purpose, "data-key": purpose };
  return element("button", { class: "sign", onclick, ...naming, ...attributes }, sign);
}

// The second click of a double click would land on the row that has moved up.
export const removeButton = (purpose, remove) =>
  signButton("×", purpose, (event) => event.detail > 1 || remove());

export function fillSelect(select, choices, chosen) {
  select.replaceChildren(...choices.map(([value, text]) => element("option", { value }, text)));
  select.value = chosen;
}

// The keyboard stays on the control with the same data-key, or else near where it was.
export function rebuild(container, children) {
  const hadFocus = container.contains(document.activeElement);
  const { key } = document.activeElement?.dataset ?? {};
  container.replaceChildren(...children.filter(Boolean));
  if (!hadFocus) return;
  const controls = [...container.querySelectorAll("[data-key]:not(:disabled)")];
  const heir = controls.find((control) => control.dataset.key === key) ?? controls[0];
  (heir ?? container.closest("section"))?.focus({ preventScroll: true });
}

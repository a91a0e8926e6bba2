// What a page asks of the browser: its data, its theme, its downloads and its start.
import { byId, element } from "./dom.js";

export const SETTINGS = JSON.parse(byId("settings").textContent);

export async function inflated(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

export const inflatedJson = async (id) => JSON.parse(new TextDecoder().decode(await inflated(id)));

export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The browser asks before the page is closed or reloaded, as long as `isUnsaved()` holds.
export function guardUnsaved(isUnsaved) {
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
}

// Sets the colours that style sheets use, such as --ink.
export function showTheme(theme) {
  const root = document.documentElement;
  if (root.dataset.theme === theme) return;
  root.dataset.theme = theme;
  for (const [name, colour] of Object.entries(SETTINGS.themes[theme])) {
    root.style.setProperty(`--${name}`, colour);
  }
}

// Calls `listener` with the system's theme: at once, and whenever it changes.
export function followSystemTheme(listener) {
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  const tell = () => listener(darkness.matches ? "dark" : "light");
  darkness.addEventListener("change", tell);
  tell();
}

// A failure is told in the element #notice.
export async function startPage(start) {
  try {
    followSystemTheme(showTheme);
    await start();
    document.body.dataset.ready = "";
  } catch (error) {
    byId("notice").textContent =
      `This page could not start. It needs a browser from 2024 or later. (${error})`;
    throw error;
  }
}

// Text and counts as every page spells them.

// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]/gu;
const ESCAPES = { "\t": "\\t", "\n": "\\n", "\r": "\\r" };

export function printable(text) {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    const [prefix, digits] = code < 256 ? ["\\x", 2] : ["\\u", 4];
    return ESCAPES[character] ?? prefix + code.toString(16).padStart(digits, "0");
  });
}

export function percent(part, whole) {
  if (whole === 0) return "–";
  let tenths = Math.floor((2000 * part + whole) / (2 * whole));
  if (part > 0 && part < whole) tenths = Math.min(Math.max(tenths, 1), 999);
  return `${tenths / 10}%`;
}

export const commas = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
export const counted = (count, noun) => `${commas(count)} ${noun}${count === 1 ? "" : "s"}`;
